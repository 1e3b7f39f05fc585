"""Times blocktri.eigvals beside numpy.linalg.eigvals, which has an OpenBLAS of its own."""

import time

import blocktri
import numpy as np

ORDER = 2000
# Lets the other side's idle threads stop spinning.
PAUSE = 0.3


def best_time(function, a, runs):
    times = []
    for _ in range(runs):
        time.sleep(PAUSE)
        start = time.perf_counter()
        w = function(a)
        times.append(time.perf_counter() - start)
    return min(times), w


def main():
    rng = np.random.default_rng(1)
    print(f"NumPy {np.__version__}, blocktri on {blocktri.simd_target()}")
    for kind in ("hermitian", "unitary", "symmetric"):
        g = rng.standard_normal((ORDER, ORDER + 2))
        g = (g if kind == "symmetric" else (g + 1j * rng.standard_normal(g.shape)) / 2**0.5) / ORDER**0.5
        q = np.linalg.qr(g[:, 2:])[0]
        t = rng.uniform(-1, 1, ORDER)
        a = q * (np.exp(1j * np.pi * t) if kind == "unitary" else t) @ q.conj().T + np.outer(g[:, 0], g[:, 1])
        ours, w = best_time(blocktri.eigvals, a, 3)
        theirs, z = best_time(np.linalg.eigvals, a, 2)
        assert abs(np.subtract.outer(w, z)).min(axis=0).max() < 1e-9
        print(f"{kind}: {ours:.2f} s, peer {theirs:.2f} s, ratio {theirs / ours:.1f}")


if __name__ == "__main__":
    main()
