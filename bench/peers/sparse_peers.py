"""scikit-learn and sparsekmeans, for the sparse suite."""

import contextlib
import sys
import time

import numpy as np
from scipy.sparse import csr_matrix
from serve import serve
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits


def load(paths: list[str], dimensions: int, k: int) -> tuple[csr_matrix, np.ndarray]:
    """The rows, and the suite's start."""
    values, indices, offsets = (np.fromfile(path, dtype) for path, dtype in zip(paths, ("f8", "i4", "i4")))
    rows = csr_matrix((values, indices, offsets), shape=(len(offsets) - 1, dimensions))
    return rows, rows[:k].toarray() * (0.1 + np.arange(k)[:, None] * 1e-6)


def scikit_learn(paths: list[str], dimensions: int, k: int, iterations: int, threads: int) -> dict[str, float]:
    rows, start = load(paths, dimensions, k)
    with threadpool_limits(threads):
        started = time.perf_counter()
        model = KMeans(k, init=start, n_init=1, max_iter=iterations, tol=0).fit(rows)
        return {"seconds": time.perf_counter() - started, "result": float(model.inertia_)}


def sparse_kmeans(paths: list[str], dimensions: int, k: int, iterations: int, threads: int) -> dict[str, float]:
    """It takes no start, so its own is replaced. Its cost is measured afterwards."""
    from graphblas import Matrix
    from sparsekmeans import LloydKmeans

    rows, start = load(paths, dimensions, k)
    model = LloydKmeans(n_clusters=k, n_threads=threads, max_iter=iterations, tol=0)
    centers = Matrix.from_dense(start, missing_value=0)
    model._initialize_centroids = lambda _: centers
    with contextlib.redirect_stdout(sys.stderr):
        started = time.perf_counter()
        model.fit(rows)
        seconds = time.perf_counter() - started
    means = model.centroids.to_dense(fill_value=0)
    nearest = ((means**2).sum(axis=1) - 2 * (rows @ means.T)).min(axis=1)
    return {"seconds": seconds, "result": float(nearest.sum() + (rows.data**2).sum())}


serve({"scikit-learn": scikit_learn, "sparsekmeans": sparse_kmeans})
