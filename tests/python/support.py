"""Matrices and checks that the Python tests share."""

import json
import os
import subprocess

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment


def random(rng, dtype, *shape):
    a = rng.standard_normal(shape)
    return a + 1j * rng.standard_normal(shape) if dtype is complex else a


def hermitian_plus_rank_one(rng, dtype, n):
    h = random(rng, dtype, n, n)
    return h + h.conj().T + np.outer(random(rng, dtype, n), random(rng, dtype, n))


def chain(n):
    """M and K of n unequal masses between two walls."""
    return np.diag(1 + np.sin(np.arange(n)) / 2), 100 * (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1))


def first_order(m, d, k):
    n = len(m)
    return np.block([[np.zeros((n, n)), np.eye(n)], [-np.linalg.solve(m, k), -np.linalg.solve(m, d)]])


def assert_same_set(ours, theirs, tolerance=1e-9):
    assert len(ours) == len(theirs)
    distance = abs(np.subtract.outer(ours, theirs))
    assert distance[linear_sum_assignment(distance)].max(initial=0) <= tolerance


def assert_close(ours, theirs, tolerance=1e-10):
    assert np.shape(ours) == np.shape(theirs)
    assert np.linalg.norm(np.ravel(ours - theirs)) <= tolerance * np.linalg.norm(np.ravel(theirs))


def command(*arguments):
    if "BLOCKTRI_COMMAND" not in os.environ:
        pytest.skip("BLOCKTRI_COMMAND does not name the command")
    return subprocess.run([os.environ["BLOCKTRI_COMMAND"], *map(str, arguments)], capture_output=True, text=True)


def answer(*arguments):
    done = command(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments):
    done = command(*arguments)
    assert done.returncode in (1, 2) and not done.stdout
    return done.stderr


def column(table, name=None):
    return np.array([row[name] if name else complex(row["re"], row["im"]) for row in table])
