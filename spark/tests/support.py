import json
import logging
import os
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pyspark
from pyspark.ml.functions import array_to_vector
from pyspark.sql import SparkSession

SLOTS = 4
MLLIB_DEFAULTS = {"initMode": "k-means||", "maxIter": 20, "tol": 1e-4, "stop": "shift", "empty": "keep", "seed": 0}


def start_cluster(further_settings):
    """Two executor processes on loopback. They cannot import wasmeans_spark."""
    os.environ.update(SPARK_HOME=str(Path(pyspark.__file__).parent), SPARK_LOCAL_IP="127.0.0.1")
    os.environ.setdefault("SPARK_SCALA_VERSION", "2.12" if pyspark.__version__.startswith("3.") else "2.13")
    # These JVMs are too short-lived for the optimising compiler to pay.
    java_options = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.master": f"local-cluster[2,{SLOTS // 2},1024]",
        # The settings of a JVM's first session become the defaults of later ones.
        "spark.dynamicAllocation.enabled": "false",
        "spark.executor.cores": SLOTS // 2,
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": java_options,
        "spark.executor.extraJavaOptions": java_options,
        "spark.executor.heartbeatInterval": "2s",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.locality.wait": "0",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "700",
    }
    return SparkSession.builder.config(map={**settings, **further_settings}).getOrCreate()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "The condition never came to hold."
        time.sleep(0.05)


def slots(spark):
    return spark.sparkContext._jsc.sc().defaultParallelism()


def uneven_rows(count, dimensions, seed=0):
    """Overlapping and heavy-tailed, so that sums in another order would differ in their last bits."""
    random = np.random.default_rng(seed)
    return random.normal(size=(count, dimensions)) * random.lognormal(size=(count, 1)) + random.integers(
        4, size=(count, 1)
    )


def frame(spark, records, schema, partitions):
    """The records in order, cut into exactly this many partitions."""
    return spark.createDataFrame(spark.sparkContext.parallelize(records, partitions), schema)


def array_frame(spark, rows, partitions, element="double"):
    return frame(spark, [(row,) for row in rows.tolist()], f"features array<{element}>", partitions)


def vector_frame(spark, rows, partitions):
    return array_frame(spark, rows, partitions).select(array_to_vector("features").alias("features"))


def local_fit(rows, **options):
    options = {**MLLIB_DEFAULTS, **options}
    request = {
        "rows": rows.tolist(),
        "precision": rows.dtype.name,
        "options": {**options, "seed": str(options["seed"])},
    }
    script = Path(__file__).with_name("local-fit.mjs")
    return json.loads(subprocess.check_output(["node", script], input=json.dumps(request).encode()))


def assert_same_fit(model, expected):
    assert np.array(model.clusterCenters()).tobytes() == np.array(expected["clusterCenters"], dtype=float).tobytes()
    assert (model.summary.trainingCost, model.summary.numIter) == (expected["trainingCost"], expected["numIter"])


def process_field(pid, name):
    """From /proc, or None if the process has gone."""
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
        return next(line.split()[1] for line in lines if line.startswith(f"{name}:"))


def is_alive(pid):
    return process_field(pid, "State") not in (None, "Z")


def ancestors(pid):
    while pid := int(process_field(pid, "PPid") or 0):
        yield pid


def our_node_processes(role=""):
    """Those that descend from this test run."""
    pids = [int(path.name) for path in Path("/proc").glob("[0-9]*")]
    named = [pid for pid in pids if (process_field(pid, "Name") or "").startswith(f"wasmeans-{role}"[:15])]
    return [pid for pid in named if os.getpid() in ancestors(pid) and is_alive(pid)]


@contextmanager
def in_mid_fit(action):
    """Calls `action` once, after the third Lloyd pass. Yields the list of everything that the fit logs."""
    messages = []

    class Hook(logging.Handler):
        acted = False

        def emit(self, record):
            messages.append(record.getMessage())
            if not self.acted and messages[-1].startswith("clustering: 3 of"):
                self.acted = True
                action()

    logger, hook = logging.getLogger("wasmeans_spark"), Hook()
    logger.setLevel(logging.DEBUG)
    logger.addHandler(hook)
    try:
        yield messages
    finally:
        logger.removeHandler(hook)
        logger.setLevel(logging.NOTSET)
    assert hook.acted
