"""Clusters a column of text as a pandas user would: `text.py <csv> <column> <k>` prints JSON."""

import json
import sys

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfVectorizer

path, column, k = sys.argv[1], sys.argv[2], int(sys.argv[3])
frame = pd.read_csv(path, engine="pyarrow")
rows = TfidfVectorizer(sublinear_tf=True, min_df=2, max_df=0.5).fit_transform(frame[column].fillna(""))
labels = KMeans(n_clusters=k, n_init=1, random_state=0, copy_x=False).fit(rows).labels_
# The cosine cost of these clusters: a row has unit length, so a cluster's cosines add up to the length of its sum.
sums = (rows[labels == cluster].sum(axis=0) for cluster in range(k))
cost = rows.shape[0] - sum(float(np.linalg.norm(total)) for total in sums)
print(json.dumps({"terms": rows.shape[1], "cost": cost}))
