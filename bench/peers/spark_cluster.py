"""One Spark cluster on loopback with one cached DataFrame, on which MLlib and wasmeans take turns."""

import logging
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyspark
from pyspark.ml import clustering as mllib
from pyspark.ml.functions import array_to_vector
from pyspark.ml.linalg import VectorUDT
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType
from serve import serve

sys.path.insert(0, str(Path(__file__).parents[2] / "spark/src"))
import wasmeans_spark

EXECUTOR_MEGABYTES = 5120
PARQUET_GROUP_ROWS = 20_000


class Stopwatch(logging.Handler):
    """Notes when the estimator says that its rows are resident."""

    resident = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:
            self.resident = time.perf_counter()


class Bench:
    spark: SparkSession
    frame: DataFrame

    def __init__(self) -> None:
        self.stopwatch = Stopwatch()
        logger = logging.getLogger("wasmeans_spark")
        logger.setLevel(logging.INFO)
        logger.addHandler(self.stopwatch)

    def start(self, executors: int) -> str:
        os.environ.update(SPARK_HOME=str(Path(pyspark.__file__).parent), SPARK_SCALA_VERSION="2.13")
        settings: dict[str, Any] = {
            "spark.master": f"local-cluster[{executors},1,{EXECUTOR_MEGABYTES}]",
            "spark.executor.memory": f"{EXECUTOR_MEGABYTES}m",
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.log.level": "ERROR",
            # One partition for each file.
            "spark.sql.files.maxPartitionBytes": "4g",
            "spark.sql.files.openCostInBytes": "4g",
        }
        self.executors = executors
        self.spark = SparkSession.builder.config(map=settings).getOrCreate()
        while self.spark.sparkContext._jsc.sc().getExecutorMemoryStatus().size() <= executors:
            time.sleep(0.1)
        return self.spark.version

    def load(self, path: str, dimensions: int, rows: int) -> None:
        """Caches the first rows of a raw file, as vectors, in one partition for each executor."""
        self.spark.catalog.clearCache()
        values = np.memmap(path, dtype=np.float64, mode="r").reshape(-1, dimensions)[:rows]
        self.folder = tempfile.TemporaryDirectory()
        for index, part in enumerate(np.array_split(values, self.executors)):
            table = pa.table({"row": pa.FixedSizeListArray.from_arrays(np.ravel(part), dimensions)})
            file = f"{self.folder.name}/{index}.parquet"
            pq.write_table(table, file, PARQUET_GROUP_ROWS, compression="none", use_dictionary=False)
        self.frame = self.spark.read.parquet(self.folder.name).select(array_to_vector("row").alias("features")).cache()
        self.frame.count()

    def load_sparse(self, paths: list[str], dimensions: int, rows: int) -> None:
        """The same for the three files of a CSR matrix, as sparse vectors."""
        self.spark.catalog.clearCache()
        values, indices, offsets = (np.fromfile(path, dtype) for path, dtype in zip(paths, ("f8", "i4", "i4")))
        self.folder = tempfile.TemporaryDirectory()
        for index, part in enumerate(np.array_split(np.arange(rows), self.executors)):
            ends = offsets[part[0] : part[-1] + 2]
            fields = [pa.array(np.zeros(len(part), np.int8)), pa.array(np.full(len(part), dimensions, np.int32))]
            fields += [pa.ListArray.from_arrays(ends, array) for array in (indices, values)]
            table = pa.table({"features": pa.StructArray.from_arrays(fields, ["type", "size", "indices", "values"])})
            pq.write_table(table, f"{self.folder.name}/{index}.parquet", PARQUET_GROUP_ROWS)
        self.frame = self.spark.read.schema(StructType().add("features", VectorUDT())).parquet(self.folder.name).cache()
        self.frame.count()

    def fit(self, contender: str, k: int, iterations: int, distance: str) -> dict[str, Any]:
        """`contender` is wasmeans, or one of MLlib's solvers."""
        params: dict[str, Any] = {"k": k, "maxIter": iterations, "tol": 0.0, "seed": 1, "distanceMeasure": distance}
        is_ours = contender == "wasmeans"
        estimator = wasmeans_spark.KMeans(**params) if is_ours else mllib.KMeans(**params, solver=contender)
        began = time.perf_counter()
        model = estimator.fit(self.frame)
        sizes = model.summary.clusterSizes
        ended = time.perf_counter()
        resident = self.stopwatch.resident
        result = {
            "cost": model.summary.trainingCost,
            "iterations": model.summary.numIter,
            "rows": sum(sizes),
            "stages": [resident - began, ended - resident] if is_ours else [],
        }
        return {"seconds": ended - began, "result": result}


if __name__ == "__main__":
    bench = Bench()
    try:
        serve({"start": bench.start, "load": bench.load, "load_sparse": bench.load_sparse, "fit": bench.fit})
    finally:
        bench.spark.stop()
