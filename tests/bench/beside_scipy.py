"""Times models and the reading of a file, each beside what SciPy or NumPy offers, and residues beside their poles."""

import os
import shutil
import subprocess
import tempfile

import blocktri
import numpy as np
import scipy.io
import scipy.linalg as sl
import scipy.sparse as sp
from beside_numpy import best_time


def race(name, ours, peer, agree):
    (mine, x), (theirs, y) = best_time(lambda _: ours(), None, 3), best_time(lambda _: peer(), None, 1)
    assert agree(x, y)
    print(f"{name}: {mine:.3f} s, peer {theirs:.3f} s, ratio {theirs / mine:.2f}", flush=True)


def transmission(length, width):
    n, energies, rng = length * width, np.linspace(-1.9, 1.9, 2000), np.random.default_rng(1)
    across, along = (sp.diags([-1.0, -1.0], [-1, 1], (size, size)) for size in (width, length))
    h = (sp.kronsum(across, along) + sp.diags(rng.uniform(-0.15, 0.15, n))).tocsr()
    levels, channels = np.linalg.eigh(across.toarray())
    leads = channels * np.exp(-1j * np.arccos((energies[:, None, None] - levels) / 2 + 0j)) @ channels.T
    gains, ends = np.kron(np.eye(2), leads), np.eye(n)[:, np.r_[:width, -width:0]]
    band, rows, cols = np.zeros((2 * width + 1, n), complex), *np.indices((width, width))
    entries = h.tocoo()
    band[width + entries.row - entries.col, entries.col] = -entries.data

    def solved(energy, lead):
        whole = band.copy()
        whole[width] += energy
        for first in (0, n - width):
            whole[width + rows - cols, first + cols] -= lead
        return sl.solve_banded((width, width), whole, ends[:, :width], overwrite_ab=True, check_finite=False)[-width:]

    race(
        f"2000 energies on {length} by {width} sites",
        lambda: blocktri.Model(h, ends, ends).response(ends[:, :width], ends[:, width:].T, energies, gains=gains),
        lambda: np.array(list(map(solved, energies, leads))),
        lambda x, y: (np.linalg.norm(x - y, axis=(1, 2)) < 1e-8 * np.linalg.norm(y, axis=(1, 2))).all(),
    )


def motion(n):
    rng = np.random.default_rng(2)
    h, w, b = (rng.standard_normal(shape) / n**0.5 for shape in ((n, n), (n, 2), n))
    a, times = (h + h.T) / 8**0.5 - 1j * w @ w.T, -1j * np.geomspace(0.1, 1000, 200)

    def in_modes():
        values, vectors = np.linalg.eig(a)
        return (np.exp(times[:, None] * values) * np.linalg.solve(vectors, b)) @ vectors.T

    race(
        f"200 times at order {n}",
        lambda: blocktri.reduce(a).evolve(b, times),
        in_modes,
        lambda x, y: abs(x - y).max() < 1e-10,
    )


def residues(n, copies):
    rng, count = np.random.default_rng(3), n // copies
    poles = np.repeat(np.exp(2j * np.pi * (np.arange(count) + rng.random(count) / 2) / count), copies)
    model = blocktri.Model(poles, rng.standard_normal((n, 4)) / n, rng.standard_normal((n, 4)))
    b, c = rng.standard_normal((2, n))
    race(
        f"residues at order {n}, each pole {copies} times, beside the poles alone",
        lambda: model.residues(b, c)[1],
        model.eigvals,
        lambda x, _: abs(x.sum() - c @ b) < 1e-9 * n,
    )


def set_up(n, unit):
    g, h, x = np.random.default_rng(4).standard_normal((3, n, n))
    h = (g + unit * h) + (g + unit * h).conj().T
    race(
        f"the set-up of a model on a dense Hermitian matrix of {h.dtype}, beside eigh",
        lambda: blocktri.Model(h, x[:, :2], x[:, :2]),
        lambda: np.linalg.eigh(h),
        lambda model, found: abs(np.sort(model.eigvals(0).real) - found[0]).max() < 1e-9,
    )


def reading(n):
    command = os.environ["BLOCKTRI_COMMAND"]
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/a.mtx"
        subprocess.run([command, "gallery", "random", str(n), "-o", file], check=True)
        # The command refuses this one once it has read it all.
        longer = shutil.copy(file, file + "x")
        with open(longer, "a") as end:
            end.write("1 2\n")
        race(
            f"reading {os.path.getsize(file) / 1e6:.0f} MB, beside mmread",
            lambda: subprocess.run([command, "eig", longer], capture_output=True, text=True, check=False),
            lambda: scipy.io.mmread(file),
            lambda refusal, _: "more entries" in refusal.stderr,
        )


if __name__ == "__main__":
    transmission(1000, 1)
    transmission(100, 10)
    motion(2000)
    set_up(2000, 0)
    set_up(2000, 1j)
    reading(1500)
    for order, repeats in ((20000, 1), (20000, 2), (1000000, 1), (1000000, 2)):
        residues(order, repeats)
