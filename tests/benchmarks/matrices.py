"""`from_matrix` with a million rows and n = 50, as a ratio to Lanczos's method in NumPy with one reorthogonalization.

python tests/benchmarks/matrices.py
"""

import statistics
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import ttrviz as tv

SIDE, N, RUNS = 1_000, 50, 3
SIZE = SIDE**2


def plain_lanczos(A, v):
    Q, a, b = np.empty((N, SIZE)), np.empty(N), np.empty(N)
    w = v
    for k in range(N):
        b[k] = np.linalg.norm(w)
        Q[k] = w / b[k]
        w = A @ Q[k]
        shares = Q[: k + 1] @ w
        a[k] = shares[k]
        w -= shares @ Q[: k + 1]
    return a, b


def ours(A, v):
    r = tv.recurrence(tv.from_matrix(A, v), N)
    return r.a, r.b


def matrices():
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(SIDE, SIDE))
    grid = sparse.kronsum(line, line, "csr")
    yield "tridiagonal", sparse.diags([np.sqrt(np.arange(1.0, SIZE))] * 2, [-1, 1], format="csr")
    yield "Laplacian of a grid", grid
    yield "the same as a LinearOperator", aslinearoperator(grid)
    yield "the same with five outliers", grid + sparse.diags(np.r_[10, 20, 50, 100, 1_000.0, np.zeros(SIZE - 5)])
    scattered = sparse.random_array((SIZE, SIZE), density=5 / SIZE, rng=0, format="csr")
    yield "ten random entries a row", scattered + scattered.T


def seconds(work, A, seed):
    """A new vector for each run, so that no cache answers."""
    v = np.random.default_rng(seed).normal(size=SIZE)
    start = time.perf_counter()
    work(A, v)
    return time.perf_counter() - start


def main():
    tv.recurrence(tv.freud(4), 5)  # It loads the kernels.
    for name, A in matrices():
        runs = [[seconds(work, A, seed) for work in (ours, plain_lanczos)] for seed in range(RUNS)]
        our_time, plain_time = map(statistics.median, zip(*runs))
        print(f"{name:30} {our_time / plain_time:.2f} of the plain time ({our_time:.2f} s, {plain_time:.2f} s)")


if __name__ == "__main__":
    main()
