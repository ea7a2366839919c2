"""k-means-constrained, for the sizes suite."""

import time

import numpy as np
from k_means_constrained import KMeansConstrained
from serve import serve


def fit(path: str, dimensions: int, k: int, seed: int) -> dict[str, object]:
    """One balanced start. The cost is of its labels against their own means, which is the least that they can cost."""
    rows = np.fromfile(path).reshape(-1, dimensions)
    least, most = len(rows) // k, -(-len(rows) // k)
    model = KMeansConstrained(k, size_min=least, size_max=most, n_init=1, random_state=seed)
    started = time.perf_counter()
    labels = model.fit(rows).labels_
    seconds = time.perf_counter() - started
    clusters = (rows[labels == cluster] for cluster in range(k))
    cost = sum(float(((cluster - cluster.mean(axis=0)) ** 2).sum()) for cluster in clusters)
    return {"seconds": seconds, "result": {"cost": cost, "iterations": int(model.n_iter_)}}


serve({"fit": fit})
