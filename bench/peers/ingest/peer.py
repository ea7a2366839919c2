"""`peer.py <pandas|pandas-pyarrow|polars|numpy> <file> [k [centres.csv iterations]]` reads, clusters and prints JSON."""

import importlib
import json
import os
import sys
import time
from types import ModuleType

import numpy as np


def read_frame(pandas: ModuleType, path: str) -> np.ndarray:
    """A file of write.py, by the quickest way known with pandas. Lists stay float32, which scikit-learn prefers."""
    form = os.path.splitext(path)[1]
    if form == ".csv":
        cells = pandas.read_csv(path, engine="pyarrow")["embedding"]
        return np.stack([np.fromstring(cell[1:-1], np.float32, sep=",") for cell in cells])
    if form == ".jsonl":
        frame = pandas.read_json(path, lines=True, engine="pyarrow")
    else:
        frame = pandas.read_feather(path) if form == ".feather" else pandas.read_parquet(path)
    if "embedding" in frame:
        return np.stack(frame["embedding"].to_numpy(), dtype=np.float32)
    return (frame.select_dtypes("number").dropna() if "plan" in frame else frame).to_numpy()


def read(library: str, path: str) -> tuple[np.ndarray, float]:
    """The numeric columns as a matrix, and the seconds that took once the library was loaded."""
    name, _, engine = library.partition("-")
    module = importlib.import_module(name)
    started = time.perf_counter()
    if name == "numpy":
        matrix = np.load(path)
    elif name == "pandas" and os.path.basename(path).startswith(("table-", "mixed-", "lists-")):
        matrix = read_frame(module, path)
    elif name == "pandas":
        matrix = module.read_csv(path, engine=engine or "c").select_dtypes("number").to_numpy(dtype=np.float64)
    else:
        matrix = module.read_csv(path).select(module.selectors.numeric().cast(module.Float64)).to_numpy(order="c")
    return matrix, time.perf_counter() - started


def main(library: str, path: str, k: str = "", centres: str = "", iterations: str = "") -> None:
    matrix, seconds = read(library, path)
    result: dict[str, float] = {"seconds": seconds, "bytes": os.path.getsize(path)}
    if k:
        from sklearn.cluster import KMeans

        start = {"init": np.loadtxt(centres, delimiter=","), "max_iter": int(iterations), "tol": 0} if centres else {}
        model = KMeans(int(k), n_init=1, random_state=0, copy_x=False, **start).fit(matrix)
        result.update(trainingCost=float(model.inertia_), numIter=int(model.n_iter_))
    print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
