"""Times scikit-learn's standard silhouette."""

import time

import numpy as np
from serve import serve
from sklearn.metrics import silhouette_score


def score(rows: list[list[float]], labels: list[int]) -> dict[str, float]:
    points, clusters = np.array(rows), np.array(labels)
    began = time.perf_counter()
    result = float(silhouette_score(points, clusters))
    return {"seconds": time.perf_counter() - began, "result": result}


serve({"score": score})
