"""Models and structures, beside NumPy and python-control."""

import warnings

import blocktri
import numpy as np
import pytest
import scipy.sparse
from support import assert_close, assert_same_set, chain, first_order, random


@pytest.mark.parametrize("kind", ["diagonal", "sparse", "C", "F"])
def test_a_model_answers(rng, kind):
    n = 60
    d, x, y, gain = (random(rng, complex, *shape) for shape in ((n,), (n, 2), (n, 2), (2, 2)))
    a = np.diag(d) if kind in ("diagonal", "sparse") else np.array(random(rng, complex, n, n), order=kind)
    model = blocktri.Model({"diagonal": d, "sparse": scipy.sparse.diags(d)}.get(kind, a), x, y)
    closed = a + x @ gain @ y.conj().T
    assert_same_set(model.eigvals([2, 3]), np.linalg.eigvals(a + x * [2, 3] @ y.conj().T))
    w, right, left, _ = model.eig(gain, left=True)
    assert_close(closed @ right, right * w)
    assert_close(left.conj().T @ closed, w[:, None] * left.conj().T)
    assert_close(closed @ model.eig(gain, w[:1]).right, model.eig(gain, w[:1]).right * w[0])
    c = random(rng, complex, 3, n)
    exact = c @ np.linalg.solve(20j * np.eye(n) - closed, x)
    assert_close(model.response(x, c, 20j, gain), exact)
    poles, residues = model.residues(x, c, gain)
    assert_close(np.tensordot(1 / (20j - poles), residues, 1), exact)
    assert_same_set(model.sweep([0, gain])[:, 1], w)
    with pytest.raises(ValueError, match="gain"):
        model.eigvals([1, 2, 3])


def test_a_root_locus_and_a_response_agree_with_python_control(rng):
    control = pytest.importorskip("control")
    a, b, c = rng.standard_normal((12, 12)) - 4 * np.eye(12), rng.standard_normal((12, 1)), rng.standard_normal((1, 12))
    system = control.ss(a, b, c, 0)
    gains = np.linspace(0, 3, 7)
    branches = blocktri.Model(a, -b, c.T).sweep(gains)
    for gain, values in zip(gains, branches.T, strict=True):
        assert_same_set(values, control.poles(control.feedback(system, gain)))
    s = 1j * np.geomspace(0.1, 100, 50)
    assert_close(blocktri.reduce(a).response(b[:, 0], c[0], s), system(s))


def test_a_structure_answers():
    n = 80
    m, k = chain(n)
    dampers = np.eye(n)[:, [3, 40]]
    d = 0.01 * m + 1e-3 * k
    structure = blocktri.Structure(m, d, scipy.sparse.csc_matrix(k), dampers)
    assert structure.report.route == "undamped-modes" and structure.report.beta == pytest.approx(1e-3)
    d = d + dampers * [2, 5] @ dampers.T
    assert_same_set(structure.eigvals([2, 5]), np.linalg.eigvals(first_order(m, d, k)))
    frequencies, ratios, s, q = structure.modes([2, 5])
    assert (np.diff(frequencies) >= 0).all() and (s.imag >= 0).all() and (ratios > 0).all()
    assert_close(m @ q * s**2 + d @ q * s, -k @ q)
    receptance = np.linalg.inv(-9 * m + 3j * d + k)[7, 0]
    for power, kind in enumerate(("receptance", "mobility", "accelerance")):
        assert_close(
            structure.response(np.eye(n)[0], np.eye(n)[7], [3j], [2, 5], kind=kind), np.array([receptance * 3j**power])
        )


def test_an_unsymmetric_structure_in_c_order(rng):
    m, d, k = rng.standard_normal((3, 9, 9))
    s, q, _, _ = blocktri.Structure(m, d, k).eig()
    assert_close(m @ q * s**2 + d @ q * s, -k @ q)


def test_chosen_vectors_of_a_partly_defective_level_span_it_or_warn():
    """Feedback between two sites of a torus turns two of the 18 modes at zero into a Jordan pair."""
    ring = np.roll(np.eye(10), 1, 0) + np.roll(np.eye(10), -1, 0)
    h, sites = np.kron(ring, np.eye(10)) + np.kron(np.eye(10), ring), np.eye(100)
    model, outcome = blocktri.Model(h, sites[0], sites[25]), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = model.eig(0.7, model.eigvals(0.7), outcome=outcome)
    span = np.linalg.matrix_rank(found.right[:, abs(found.values) < 1e-4], 1e-6)
    assert span >= 17 or outcome["untrusted"] > 0
