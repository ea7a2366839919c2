"""Lloyd's algorithm on the bare module, from the first k rows of a CSV of numbers.

Usage: python cluster.py node_modules/wasmeans/dist/kernel.wasm rows.csv 3
"""

import json
import math
import sys

import numpy as np
from numpy.typing import NDArray
from wasmtime import Instance, Module, Store

MAX_STEPS = 300


def cluster(path: str, data: NDArray[np.float64], k: int) -> dict[str, object]:
    store = Store()
    kernel = Instance(store, Module.from_file(store.engine, path), []).exports(store)
    if kernel["version"](store) != 1:
        raise RuntimeError("This example needs version 1 of the interface.")
    n, d = data.shape

    # Lay the arrays out from address 1024 at multiples of 16, and leave 128 bytes after the last.
    sizes = {"rows": n * d * 8, "centers": k * d * 8, "labels": n * 4, "sums": k * (d + 3) * 8}
    sizes["work"] = kernel["workBytes"](store, n, d, k)
    at, end = {}, 1024
    for name, size in sizes.items():
        at[name] = end
        end += math.ceil(size / 16) * 16
    kernel["memory"].grow(store, math.ceil((end + 128) / 65536))

    memory = kernel["memory"].get_buffer_ptr(store)
    rows = np.ndarray((n, d), "<f8", memory, at["rows"])
    centers = np.ndarray((k, d), "<f8", memory, at["centers"])
    labels = np.ndarray(n, "<i4", memory, at["labels"])
    sums = np.ndarray((k, d + 3), "<f8", memory, at["sums"])
    rows[:], centers[:] = data, data[:k]

    def step(first: int, count: int) -> NDArray[np.float64]:
        part, part_labels = at["rows"] + first * d * 8, at["labels"] + first * 4
        status = kernel["step"](store, 8, part, 0, count, d, at["centers"], k, part_labels, at["sums"], at["work"])
        if status != 0:
            raise ValueError(f"step gave status {status}; see docs/runtimes.md.")
        return sums.copy()

    for steps_left in reversed(range(MAX_STEPS)):
        # The halves could as well be on two threads or two machines: their sums merge by addition.
        total = step(0, n // 2) + step(n // 2, n - n // 2)
        weights = total[:, [d]]
        means = np.divide(total[:, :d], weights, out=centers.copy(), where=weights > 0)
        if steps_left == 0 or np.array_equal(means, centers):
            break
        centers[:] = means
    return {"centers": centers.tolist(), "cost": total[:, d + 2].sum(), "labels": labels.tolist()}


if __name__ == "__main__":
    table = np.loadtxt(sys.argv[2], delimiter=",", ndmin=2)
    print(json.dumps(cluster(sys.argv[1], table, int(sys.argv[3]))))
