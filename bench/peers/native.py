"""The native peers. Each timing runs from rows in memory to their labels."""

import base64
import os
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import faiss
import numpy as np
from serve import serve
from sklearn.cluster import KMeans, kmeans_plusplus
from superkmeans import SuperKMeans
from threadpoolctl import threadpool_info

THREADS = int(os.environ["OMP_NUM_THREADS"])
WARM_UP_ROWS = 2000

# Centres, labels and the number of iterations.
Fit = tuple[np.ndarray, np.ndarray, int]


def fit_sklearn(rows: np.ndarray, start: np.ndarray, iterations: int, algorithm: str) -> Fit:
    model = KMeans(len(start), init=start, n_init=1, max_iter=iterations, tol=0, algorithm=algorithm, copy_x=False)
    model.fit(rows)
    return model.cluster_centers_, model.labels_, model.n_iter_


def fit_intelex(rows: np.ndarray, start: np.ndarray, iterations: int) -> Fit:
    model = IntelKMeans(len(start), init=start, n_init=1, max_iter=iterations, tol=0, copy_x=False, n_jobs=THREADS)
    model.fit(rows)
    if not hasattr(model, "_onedal_estimator"):
        raise RuntimeError("scikit-learn-intelex fell back to scikit-learn")
    return model.cluster_centers_, model.labels_, model.n_iter_


def fit_faiss(rows: np.ndarray, start: np.ndarray, iterations: int) -> Fit:
    model = faiss.Kmeans(
        rows.shape[1],
        len(start),
        niter=iterations,
        min_points_per_centroid=1,
        max_points_per_centroid=len(rows),
        check_input_data_for_NaNs=False,
    )
    model.train(rows, init_centroids=start)
    return model.centroids, model.assign(rows)[1], len(model.obj)


def fit_superkmeans(rows: np.ndarray, start: np.ndarray, iterations: int) -> Fit:
    """It takes no start, so it draws its own random rows, and its pruning is not exact."""
    model = SuperKMeans(
        len(start),
        rows.shape[1],
        hierarchical=False,
        iters=iterations,
        sampling_fraction=1.0,
        max_points_per_cluster=len(rows),
        early_termination=False,
        n_threads=THREADS,
    )
    centers = model.train(rows)
    return centers, model.assign_training_points(rows, centers), iterations


FITS: dict[str, Callable[[np.ndarray, np.ndarray, int], Fit]] = {
    "sklearn-lloyd": partial(fit_sklearn, algorithm="lloyd"),
    "sklearn-elkan": partial(fit_sklearn, algorithm="elkan"),
    "faiss": fit_faiss,
    "superkmeans": fit_superkmeans,
}
PACKAGES = ["scikit-learn", "faiss-cpu", "superkmeans"]
if find_spec("sklearnex"):
    from sklearnex.cluster import KMeans as IntelKMeans

    FITS["intelex"] = fit_intelex
    PACKAGES.append("scikit-learn-intelex")


class Peers:
    def __init__(self) -> None:
        self.rows = np.empty((0, 0))
        self.last_fits: dict[str, Fit] = {}

    def describe(self) -> dict[str, Any]:
        kernels = {pool["architecture"] for pool in threadpool_info() if "architecture" in pool}
        return {"peers": list(FITS), "versions": {name: version(name) for name in PACKAGES}, "blas": sorted(kernels)}

    def load(self, path: str, dimensions: int, precision: str) -> None:
        self.rows = np.fromfile(path, np.float32 if precision == "f32" else np.float64).reshape(-1, dimensions)
        self.last_fits.clear()

    def iterate(self, peer: str, start: list[list[float]], iterations: int, step: int = 1) -> float:
        """The seconds of a fit to every `step`-th row."""
        centers = np.array(start, self.rows.dtype)
        if peer not in self.last_fits:
            FITS[peer](np.vstack([centers, self.rows[:WARM_UP_ROWS]]), centers.copy(), 1)
        # With copy_x=False a peer may centre the rows in place, so it gets a copy, made off the clock.
        rows = self.rows[::step].copy()
        started = time.perf_counter()
        self.last_fits[peer] = FITS[peer](rows, centers, iterations)
        return time.perf_counter() - started

    def last_fit(self, peer: str) -> dict[str, Any]:
        centers, labels, iterations = self.last_fits[peer]
        packed = base64.b64encode(labels.astype(np.int32).tobytes()).decode()
        return {"centers": centers.tolist(), "labels": packed, "iterations": int(iterations)}

    def seed(self, k: int, seed: int) -> dict[str, Any]:
        started = time.perf_counter()
        centers, _ = kmeans_plusplus(self.rows, k, random_state=seed)
        return {"seconds": time.perf_counter() - started, "result": centers.tolist()}

    def default_fit(self, k: int, seed: int) -> dict[str, Any]:
        started = time.perf_counter()
        model = KMeans(k, random_state=seed).fit(self.rows)
        seconds = time.perf_counter() - started
        return {"seconds": seconds, "centers": model.cluster_centers_.tolist(), "cost": model.inertia_}


peers = Peers()
serve({name: getattr(peers, name) for name in vars(Peers) if not name.startswith("_")})
