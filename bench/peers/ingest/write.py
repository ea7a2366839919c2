"""`write.py <file> <start.csv> <kind> <rows> <columns> <k>` writes overlapping groups, and their first k rows."""

import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def as_lists(matrix: np.ndarray) -> pa.Table:
    offsets = np.arange(0, matrix.size + 1, matrix.shape[1], dtype=np.int32)
    return pa.table({"embedding": pa.ListArray.from_arrays(offsets, matrix.ravel())})


def main(path: str, start: str, kind: str, rows: str, columns: str, k: str) -> None:
    shape, form = kind.split(".")
    random = np.random.default_rng(1)
    matrix = random.standard_normal((int(rows), int(columns)), np.float32 if shape == "lists" else np.float64)
    groups = random.standard_normal((5 * int(k), int(columns))).astype(matrix.dtype) / 2
    for index, group in enumerate(groups):
        matrix[index :: len(groups)] += group
    if shape != "lists":
        # Half of a table's columns are measured to three decimals, and so get a dictionary or pack well.
        matrix[:, ::2] = matrix[:, ::2].round(3)
    np.savetxt(start, matrix[: int(k)], delimiter=",")
    if form == "npy":
        with open(path, "wb") as file:
            np.save(file, matrix)
    elif kind == "lists.parquet":
        pq.write_table(as_lists(matrix), path, row_group_size=len(matrix))
    else:
        frame = pd.DataFrame(matrix).add_prefix("x") if shape != "lists" else pd.DataFrame({"embedding": matrix.tolist()})
        if shape == "mixed":
            frame.loc[random.random(len(frame)) < 0.02, "x3"] = None
            frame["plan"] = random.choice(["basic", "pro", "team"], len(frame))
            frame["seen"] = pd.date_range("2020-01-01", periods=len(frame), freq="min")
        writers = {
            "parquet": frame.to_parquet,
            "zstd": lambda path: frame.to_parquet(path, compression="zstd"),
            "feather": frame.to_feather,
            "jsonl": lambda path: frame.to_json(path, orient="records", lines=True),
            "csv": lambda path: frame.to_csv(path, index=False),
        }
        writers[form](path)


if __name__ == "__main__":
    main(*sys.argv[1:])
