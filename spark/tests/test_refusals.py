import math
import subprocess
import sys

import pytest
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.sql.types import StructType
from support import SLOTS, frame, our_node_processes, wait_for

from wasmeans_spark import KMeans, WasmeansError

GOOD = [([1.0, 2.0], 1.0), ([3.0, 4.0], 1.0), ([5.0, 6.0], 1.0)]


def weighted(spark, records=GOOD):
    return frame(spark, records, "features array<double>, w double", 2)


def assert_refused(estimator, dataset, code, pattern):
    with pytest.raises(WasmeansError, match=pattern) as caught:
        estimator.fit(dataset)
    assert caught.value.code == code
    assert "\n" not in caught.value.message
    wait_for(lambda: not our_node_processes())


@pytest.mark.parametrize(
    ("record", "pattern"),
    [
        ((None, 1.0), "has null for its features"),
        (([1.0, math.nan], 1.0), "has null or NaN at index 1"),
        (([None, 1.0], 1.0), "has null or NaN at index 0"),
        (([1.0, -math.inf], 1.0), "has an infinite value at index 1"),
        (([1.0], 1.0), "differs in length from earlier rows, which have 2 features"),
        (([1.0, 2.0], None), "has a null, NaN, infinite or negative weight"),
        (([1.0, 2.0], -1.0), "has a null, NaN, infinite or negative weight"),
    ],
)
def test_a_bad_row_is_named(spark, record, pattern):
    dataset = weighted(spark, [*GOOD, record])
    assert_refused(KMeans(weightCol="w"), dataset, "INVALID_DATA", f"Row 2 of partition 1 {pattern}")


def test_a_bad_value_of_a_cached_sparse_vector_is_named(spark):
    vectors = [Vectors.sparse(50, [3, 41], [1.0, float("inf") if place == 1900 else 2.0]) for place in range(2000)]
    dataset = frame(spark, [(vector,) for vector in vectors], StructType().add("features", VectorUDT()), 1).cache()
    with pytest.raises(WasmeansError, match="Row 1,901 of partition 0 has an infinite value at index 41"):
        KMeans().fit(dataset)
    dataset.unpersist()


def test_a_null_vector(spark):
    dataset = frame(spark, [(Vectors.dense(1, 2),), (None,)], StructType().add("features", VectorUDT()), 1)
    assert_refused(KMeans(), dataset, "INVALID_DATA", "Row 2 of partition 0 has null for its features")


def test_partitions_of_different_widths(spark):
    dataset = weighted(spark, [GOOD[0], ([1.0], 1.0)])
    assert_refused(KMeans(), dataset, "INVALID_DATA", "Partition 1 has rows of 1 feature but partition 0 has rows of 2")


def test_no_rows(spark):
    assert_refused(KMeans(), weighted(spark, []), "INVALID_DATA", "no rows")
    assert_refused(KMeans(), weighted(spark).limit(0), "INVALID_DATA", "no rows")


def test_what_only_a_pass_can_find(spark):
    assert_refused(
        KMeans(distanceMeasure="cosine"), weighted(spark, [*GOOD, ([0.0, 0.0], 1.0)]), "INVALID_DATA", "ow 4"
    )
    assert_refused(KMeans(weightCol="w"), weighted(spark, [([1.0], 0.0), ([2.0], 0.0)]), "INVALID_DATA", "weight")


@pytest.mark.parametrize(
    ("params", "code", "pattern"),
    [
        ({"k": 1}, "INVALID_OPTION", "k must be at least 2, not 1"),
        ({"initMode": "best"}, "INVALID_OPTION", 'initMode must be .*, not "best"'),
        ({"effort": "most"}, "INVALID_OPTION", 'effort must be .*, not "most"'),
        ({"tol": math.nan}, "INVALID_OPTION", "tol must be a finite number"),
        ({"featuresCol": "x"}, "INVALID_OPTION", "featuresCol is 'x'.*features, w"),
        ({"predictionCol": "w"}, "INVALID_OPTION", "already has a column 'w'"),
        ({"featuresCol": "w"}, "INVALID_DATA", "'w' is of type double"),
        ({"weightCol": "features"}, "INVALID_DATA", "cast the weights"),
    ],
)
def test_bad_params(spark, params, code, pattern):
    assert_refused(KMeans(**params), weighted(spark), code, pattern)


@pytest.mark.parametrize(("setting", "place"), [("node", "the executor"), ("driver.node", "the driver")])
def test_no_node(spark, tmp_path, setting, place):
    spark.conf.set(f"spark.wasmeans.{setting}", f"{tmp_path}/node")
    assert_refused(KMeans(), weighted(spark), "WORKER_FAILED", f"There is no .* on {place}.*spark.wasmeans.{setting}")


def test_an_old_node(spark, tmp_path):
    node = tmp_path / "node"
    node.write_text("#!/bin/sh\necho v18.19.0\n")
    node.chmod(0o755)
    spark.conf.set("spark.wasmeans.driver.node", str(node))
    assert_refused(KMeans(), weighted(spark), "WORKER_FAILED", "v18.19.0.*Node 20 or later")


def test_too_few_slots(spark):
    spark.conf.set("spark.wasmeans.tasks", str(SLOTS + 1))
    spark.conf.set("spark.wasmeans.slotTimeout", "1")
    assert_refused(KMeans(), weighted(spark), "LIMIT_EXCEEDED", f"needs {SLOTS + 1} task slots at once but had {SLOTS}")


def test_an_idle_timeout_that_kills(spark):
    prefix = "spark.sql.execution.pyspark.udf"
    spark.conf.set(f"{prefix}.killOnIdleTimeout", "true")
    try:
        assert len(KMeans().fit(weighted(spark)).clusterCenters()) == 2
        spark.conf.set(f"{prefix}.idleTimeoutSeconds", "30")
        assert_refused(KMeans(), weighted(spark), "INVALID_OPTION", f"{prefix}.killOnIdleTimeout would end the tasks")
    finally:
        spark.conf.unset(f"{prefix}.killOnIdleTimeout")
        spark.conf.unset(f"{prefix}.idleTimeoutSeconds")


def test_the_connect_client_alone():
    # These modules are what pyspark-client leaves out.
    absent = ["py4j", "pyspark.core", "pyspark.mllib"]
    script = f"import sys; sys.path = {sys.path}; sys.modules.update(dict.fromkeys({absent})); import wasmeans_spark"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
    assert "[INVALID_OPTION] Spark Connect" in printed.splitlines()[-1]


def test_a_limit_on_address_space(spark):
    settings = spark.sparkContext._conf
    settings.set("spark.executor.pyspark.memory", "2g")
    try:
        assert_refused(
            KMeans(), weighted(spark), "INVALID_OPTION", "spark.executor.pyspark.memory limits address space"
        )
    finally:
        settings.set("spark.executor.pyspark.memory", "0")
