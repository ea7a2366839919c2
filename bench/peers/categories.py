"""Clusters a table with categories as a pandas user would: `categories.py <csv> <k> <numbers>` prints JSON."""

import json
import sys
import time

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

path, k, numbers = sys.argv[1], int(sys.argv[2]), sys.argv[3].split(",")
started = time.perf_counter()
names = pd.read_csv(path, nrows=0).columns
frame = pd.read_csv(path, engine="pyarrow", dtype={name: "category" for name in names if name not in numbers})
frame[numbers] = (frame[numbers] - frame[numbers].mean()) / frame[numbers].std(ddof=0)
rows = np.ascontiguousarray(pd.get_dummies(frame).to_numpy(dtype=np.float64))
model = KMeans(n_clusters=k, n_init=1, random_state=0, copy_x=False).fit(rows)
result = {"columns": rows.shape[1], "cost": model.inertia_}
print(json.dumps({"seconds": time.perf_counter() - started, "result": result}))
