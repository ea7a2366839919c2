"""FAISS and SuperKMeans with their defaults. Each timing runs from rows in memory to the labels of all of them."""

import os
import time

import faiss
import numpy as np
from serve import serve
from superkmeans import SuperKMeans

THREADS = int(os.environ["OMP_NUM_THREADS"])
WARM_UP_ROWS = 2000
WARM_UP_CLUSTERS = 16


def with_faiss(rows: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    model = faiss.Kmeans(rows.shape[1], k)
    model.train(rows)
    return model.centroids, model.assign(rows)[1]


def with_superkmeans(rows: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    model = SuperKMeans(k, rows.shape[1], n_threads=THREADS)
    centers = model.train(rows)
    return centers, model.assign_training_points(rows, centers)


def default_fit(peer: str, path: str, dimensions: int, k: int) -> dict[str, float]:
    """The seconds of a fit, and its cost on all the rows in float64."""
    train = {"faiss": with_faiss, "superkmeans": with_superkmeans}[peer]
    rows = np.fromfile(path, np.float32).reshape(-1, dimensions)
    train(rows[:WARM_UP_ROWS], WARM_UP_CLUSTERS)
    started = time.perf_counter()
    centers, labels = train(rows, k)
    seconds = time.perf_counter() - started
    return {"seconds": seconds, "result": float(np.square(rows - centers[labels]).sum(dtype=np.float64))}


serve({"default_fit": default_fit})
