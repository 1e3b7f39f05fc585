"""Each kind of matrix is recognized in all its guises, and solved without LAPACK's geev."""

import blocktri
import numpy as np
import pytest
from blocktri import _abi, dense
from kinds import KINDS, gaussian, path, resonances, rod, sheet, unitary
from support import assert_same_set


def shuffled(rng, a):
    order = rng.permutation(len(a))
    return a[np.ix_(order, order)]


GUISES = {
    "plain": lambda rng, kind, n: kind(rng, n),
    "shuffled": lambda rng, kind, n: shuffled(rng, kind(rng, n)),
    "transposed": lambda rng, kind, n: kind(rng, n).T,
    "shifted": lambda rng, kind, n: (a := kind(rng, n)) + 0.7 * abs(a).max() * np.eye(len(a)),
    "small units": lambda rng, kind, n: 1.6e-19 * kind(rng, n),
    "large units": lambda rng, kind, n: 3e9 * kind(rng, n),
    "ring": lambda rng, kind, n: kind(rng, n, ring=True),
}
CASES = [
    (name, guise)
    for name in KINDS
    for guise in GUISES
    if guise != "ring" or name.startswith(("Disordered", "Heated", "Lattice", "Masses"))
]
# Terms of these ranks are sought only in larger matrices.
ORDERS = {"Lattice, a lead along an edge": 400, "Unitary + rank 6": 420}
# The double eigenvalues of a ring are ill-conditioned under uneven feedback.
LEFT_TO_LAPACK = {("Heated rod with feedback", "ring")}


@pytest.fixture
def calls(monkeypatch):
    """The library calls that the drivers make, each with its outcome."""
    made, call = [], dense.Call
    monkeypatch.setattr(dense, "Call", lambda *args, **kwargs: made.append(call(*args, **kwargs)) or made[-1])
    return made


@pytest.mark.parametrize(("name", "guise"), CASES)
def test_kind(rng, calls, name, guise):
    a = GUISES[guise](rng, KINDS[name], ORDERS.get(name, 170))
    expected, norm = np.linalg.eigvals(a), np.linalg.norm(a)
    w, left, right = blocktri.eig(a, left=True)
    for values in (w, blocktri.eigvals(a)):
        assert_same_set(values, expected, 1e-10 * abs(expected).max())
    for matrix, values, vectors in ((a, w, right), (a.conj().T, w.conj(), left)):
        assert np.allclose(np.linalg.norm(vectors, axis=0), 1)
        assert np.linalg.norm(matrix @ vectors - vectors * values, axis=0).max() < 1e-12 * norm
    assert [call.outcome.untrusted for call in calls] == [0, 0]
    if (name, guise) not in LEFT_TO_LAPACK:
        assert _abi.BLOCKTRI_METHOD_LAPACK not in [call.outcome.method for call in calls]


def assert_without_lapack(calls):
    assert not any(call.outcome.method == _abi.BLOCKTRI_METHOD_LAPACK or call.outcome.untrusted for call in calls)


def test_equal_leads_are_no_pair_of_lines(rng):
    """The imaginary part is a multiple of a projector, so it satisfies a quadratic equation."""
    report = blocktri.reduce(sheet(rng, 2000, edge=True)).report
    assert (report.matrix_class, report.rank) == ("line", 45)


@pytest.mark.parametrize("ring", [False, True])
def test_long_rod_is_solved_in_pieces(rng, calls, ring):
    n = 750
    a = rod(rng, n)
    if ring:
        a += n**2 * (path(n, ring) - path(n)) + np.diag(rng.uniform(-(n**2), 0, n))
    a = shuffled(rng, a)
    w, v = blocktri.eig(a)
    assert_same_set(w, np.linalg.eigvals(a), 1e-13 * abs(w).max())
    assert np.linalg.norm(a @ v - v * w, axis=0).max() < 1e-14 * np.linalg.norm(a)
    assert_without_lapack(calls)
    assert calls[0].outcome.from_matrix == n


def test_insulated_rod_keeps_its_small_eigenvalue(calls):
    n = 1008
    a = n**2 * (path(n) - np.diag(path(n).sum(axis=1)))
    a[n // 4] -= 0.5
    assert abs(blocktri.eigvals(a).real.max() + 0.5) < 1e-10
    assert calls[0].outcome.fallbacks == 0


def test_uniform_ring_keeps_its_double_eigenvalues():
    """Even feedback moves only the constant mode. Some of the others are also modes of a piece."""
    n = 2000
    a = n**2 * (path(n, ring=True) - 2 * np.eye(n))
    a[n // 4] -= 0.5
    expected = np.r_[-0.5, -((2 * n * np.sin(np.pi * np.arange(1, n) / n)) ** 2)]
    assert abs(np.sort_complex(blocktri.eigvals(a)) - np.sort(expected)).max() < 1e-6


@pytest.mark.parametrize("dtype", [float, complex])
def test_large_hermitian_matrix(rng, calls, dtype):
    """Its eigenvalues alone come from a form with wider blocks."""
    a = resonances(rng, 1201, dtype, channels=0)
    w = blocktri.eigvals(a.real if dtype is float else a)
    assert abs(w - np.linalg.eigvalsh(a)).max() < 1e-13
    assert calls[0].outcome.method == _abi.BLOCKTRI_METHOD_QR


def with_drift(symmetric, places, ratio):
    """The similar matrix whose entries grow by `ratio` for each place that they lead forward."""
    return symmetric * ratio ** np.where(symmetric != 0, places - places[:, None], 0)


def drifting(rng, shape):
    places = np.arange(196)
    symmetric = path(196) + np.diag(rng.uniform(-3, 3, 196))
    if shape == "lattice":
        places = places // 14 + places % 14
        symmetric = np.kron(path(14), np.eye(14)) + np.kron(np.eye(14), path(14))
    if shape == "full":
        symmetric += rng.uniform(0.5, 1) * 0.3 ** abs(places - places[:, None])
    return symmetric, with_drift(symmetric, places, 3.0)


@pytest.mark.parametrize("shape", ["chain", "shuffled chain", "lattice", "full"])
def test_drift_leaves_the_eigenvalues_exact(rng, calls, shape):
    symmetric, a = drifting(rng, shape)
    a = shuffled(rng, a) if shape == "shuffled chain" else a
    w, left, right = blocktri.eig(a, left=True)
    assert_same_set(w, np.linalg.eigvalsh(symmetric), 1e-13)
    for matrix, vectors in ((a, right), (a.T, left)):
        assert np.linalg.norm(matrix @ vectors - vectors * w, axis=0).max() < 1e-13 * np.linalg.norm(a)
    assert_without_lapack(calls)


@pytest.mark.parametrize("defective", [False, True])
def test_large_cluster_of_a_general_matrix(rng, defective):
    """LAPACK's vectors of it are parallel, which only a Jordan chain excuses."""
    t = gaussian(rng, float, 60, 60) + 3 * np.eye(60)
    t[20:] = np.eye(40, 60, k=20) + (1 if defective else 1e-15) * np.eye(40, 60, k=21)
    w, v = blocktri.eig(t)
    assert np.linalg.norm(t @ v - v * w, axis=0).max() < 1e-14 * np.linalg.norm(t)
    assert defective or np.linalg.cond(v) < 100


@pytest.mark.parametrize("kept", [0, 1e-7, 0.5])
def test_small_eigenvalues_of_a_leaky_unitary(rng, kept):
    """They keep their digits, although the inverse that is reduced magnifies rounding."""
    q = np.linalg.qr(gaussian(rng, complex, 260, 4))[0]
    a = unitary(rng, 260) @ (np.eye(260) - (1 - kept) * q @ q.conj().T)
    ours, theirs = (w[np.argsort(abs(w))] for w in (blocktri.eigvals(a), np.linalg.eigvals(a)))
    assert_same_set(ours, theirs, 1e-11)
    assert_same_set(ours[:4], theirs[:4], 1e-13 + 1e-11 * abs(theirs[3]))


@pytest.mark.parametrize("dtype", [float, complex])
def test_large_unitary_matrix(rng, calls, dtype):
    """Its eigenvalues alone come from a form with wider blocks, too."""
    n = 1200
    angles = rng.uniform(0, np.pi, n // 2)
    turns = np.kron(np.diag(np.cos(angles)), np.eye(2)) + np.kron(np.diag(np.sin(angles)), [[0, 1], [-1, 0]])
    q = np.linalg.qr(gaussian(rng, dtype, n, n))[0]
    w = blocktri.eigvals(q @ turns @ q.conj().T)
    assert_same_set(w, np.exp(1j * np.r_[angles, -angles]), 1e-13)
    assert calls[0].outcome.from_matrix == 0
