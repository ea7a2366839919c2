from pathlib import Path

import numpy as np
import pytest
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml import clustering as mllib
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.sql import functions as sql
from pyspark.sql.types import StructType
from support import array_frame, assert_same_fit, frame, local_fit, our_node_processes, uneven_rows, vector_frame

from wasmeans_spark import KMeans, _packing
from wasmeans_spark._columns import select_columns
from wasmeans_spark._stage import _stage_of
from wasmeans_spark._task import ResidentTask

ROWS = uneven_rows(6000, 5)
MANY_ROWS = 150_000
LATTICE = [(7919, 1009), (104_729, 613), (31, 257)]
# Two groups of three, whose means and cost are worked out by hand.
POINTS = [(0.0, 0.0), (0.0, 3.0), (3.0, 0.0), (90.0, 0.0), (90.0, 6.0), (96.0, 0.0)]


@pytest.fixture(scope="module")
def expected():
    return local_fit(ROWS, k=7, seed=1)


@pytest.mark.parametrize("partitions", [2, 3, 4, 5])
def test_same_bits_as_a_local_fit(spark, expected, partitions):
    assert_same_fit(KMeans(k=7, seed=1).fit(vector_frame(spark, ROWS, partitions)), expected)
    assert our_node_processes() == []


def test_the_snippet_in_the_docs(spark):
    page = (Path(__file__).parents[2] / "docs/spark.md").read_text(encoding="utf-8")
    names = {"df": vector_frame(spark, ROWS, 2)}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert_same_fit(names["model"], local_fit(ROWS, k=4, seed=1))


def test_more_partitions_than_slots_some_of_them_empty(spark, expected):
    pieces = [ROWS[:1], ROWS[:0], ROWS[1:]]
    first, empty, rest = (vector_frame(spark, piece, count) for piece, count in zip(pieces, (3, 2, 8), strict=True))
    dataset = first.union(empty).union(rest).cache()
    assert dataset.count() == len(ROWS)
    model = KMeans(k=7, seed=1).fit(dataset)
    assert_same_fit(model, expected)
    spark.sparkContext.addJobTag("sizes")
    sizes = model.summary.clusterSizes
    spark.sparkContext.clearJobTags()
    counted = dict(model.summary.predictions.groupBy("prediction").count().collect())
    assert sizes == [counted[cluster] for cluster in range(7)]
    assert list(spark.sparkContext._jsc.sc().statusTracker().getJobIdsForTag("sizes")) == []
    distances = ((ROWS[:, None] - np.array(model.clusterCenters())) ** 2).sum(axis=2)
    assert model.summary.trainingCost == pytest.approx(distances.min(axis=1).sum(), rel=1e-12)


def test_a_cached_partition_is_read_on_its_own_executor(spark, expected):
    dataset = vector_frame(spark, ROWS, 4).cache()
    dataset.count()
    frame = select_columns(dataset, "features", "", "prediction").frame
    stage = _stage_of(frame, ResidentTask("node", "", {}, b"", ""), 4)._jrdd.rdd()
    places = [spark.sparkContext._jsc.sc().getPreferredLocs(stage, index).head().toString() for index in range(4)]
    assert all(place.startswith("executor_") for place in places), places
    assert_same_fit(KMeans(k=7, seed=1).fit(dataset), expected)
    dataset.unpersist()


def test_rows_that_come_from_a_shuffle(spark, expected):
    records = [(place, row) for place, row in enumerate(ROWS.tolist())][::-1]
    dataset = frame(spark, records, "place int, features array<double>", 2).orderBy("place")
    assert_same_fit(KMeans(k=7, seed=1).fit(dataset), expected)


@pytest.mark.parametrize(
    "params",
    [
        {"initMode": "auto"},
        {"initMode": "auto", "effort": "thorough"},
        {"initMode": "random", "seed": -(2**63), "maxIter": 3},
        {"initMode": "k-means++", "tol": 0.05},
        {"distanceMeasure": "cosine", "initSteps": 3},
    ],
    ids=str,
)
def test_params_reach_the_engine(spark, params):
    model = KMeans(k=4, **params).fit(array_frame(spark, ROWS, 3))
    assert_same_fit(model, local_fit(ROWS, k=4, **params))


@pytest.mark.parametrize("effort", ["quick", "normal"])
def test_refined_start_of_more_rows_than_it_samples(spark, effort):
    ids = np.arange(MANY_ROWS)
    rows = np.column_stack([ids * factor % modulus / 7 for factor, modulus in LATTICE])
    columns = [sql.col("id") * factor % modulus / 7 for factor, modulus in LATTICE]
    dataset = spark.range(MANY_ROWS, numPartitions=3).select(sql.array(*columns).alias("features"))
    params = {"k": 5, "initMode": "auto", "effort": effort}
    assert_same_fit(KMeans(**params).fit(dataset), local_fit(rows, **params))


def test_refined_start_of_one_column(spark):
    model = KMeans(k=4, initMode="auto").fit(array_frame(spark, ROWS[:, :1], 3))
    assert_same_fit(model, local_fit(ROWS[:, :1], k=4, initMode="auto"))


def test_float_arrays_with_weights(spark):
    rows, weights = ROWS.astype(np.float32), [place % 4 for place in range(len(ROWS))]
    dataset = frame(spark, list(zip(rows.tolist(), weights, strict=True)), "x array<float>, w int", 3)
    model = KMeans(k=4, featuresCol="x", weightCol="w").fit(dataset)
    assert_same_fit(model, local_fit(rows, k=4, weights=weights))


def test_sparse_and_dense_vectors_together(spark):
    rows = np.where(ROWS[:900] > 2, ROWS[:900], 0.0)
    sparse = [Vectors.sparse(5, np.flatnonzero(row), row[row != 0]) for row in rows]
    records = [(sparse[place] if place % 3 else Vectors.dense(row),) for place, row in enumerate(rows)]
    model = KMeans(k=4).fit(frame(spark, records, StructType().add("features", VectorUDT()), 2))
    assert_same_fit(model, local_fit(rows, k=4))


def topic_vectors(spark, count, dimensions):
    """Rows with a few values each, and a frame of them in which every hundredth is a dense vector if it is short."""
    random = np.random.default_rng(3)
    columns = np.sort([random.choice(12, 4, replace=False) for _ in range(count)]) + 9 * (np.arange(count) % 4)[:, None]
    vectors = [Vectors.sparse(dimensions, row * (dimensions // 40), random.uniform(1, 2, 4)) for row in columns]
    if dimensions < 100:
        vectors[::100] = [Vectors.dense(vector.toArray()) for vector in vectors[::100]]
    return vectors, frame(spark, [(vector,) for vector in vectors], StructType().add("features", VectorUDT()), 5)


@pytest.mark.parametrize("sparse", [None, True])
def test_sparse_vectors_in_either_storage(spark, sparse):
    vectors, dataset = topic_vectors(spark, 3000, 40)
    if sparse:
        spark.conf.set("spark.wasmeans.sparse", "true")
    rows = np.array([vector.toArray() for vector in vectors])
    assert_same_fit(KMeans(k=4).fit(dataset), local_fit(rows, k=4, sparse=bool(sparse)))


def test_wide_sparse_vectors_stay_sparse(spark, caplog):
    """Dense, they would take 48 GB."""
    vectors, dataset = topic_vectors(spark, 30_000, 200_000)
    with caplog.at_level("INFO", "wasmeans_spark"):
        model = KMeans(k=4, initMode="auto").fit(dataset)
    assert "30000 sparse rows are resident" in caplog.text
    labels = np.array([row.prediction for row in model.transform(dataset).select("prediction").collect()])
    assert model.summary.clusterSizes == np.bincount(labels).tolist()
    totals = np.zeros((4, 200_000))
    for vector, label in zip(vectors, labels, strict=True):
        totals[label, vector.indices] += vector.values
    assert np.allclose(totals / np.bincount(labels)[:, None], model.clusterCenters(), atol=1e-3)
    assert len({np.bincount(labels[topic::4]).argmax() for topic in range(4)}) == 4


def test_arrays_cross_as_bytes_or_else_as_they_are(spark, expected, monkeypatch):
    dataset = vector_frame(spark, ROWS, 2)

    def handed_over():
        return dict(select_columns(dataset, "features", "", "prediction").frame.dtypes)["values"]

    assert handed_over() == "binary"
    monkeypatch.setattr(_packing, "UNSAFE_ARRAY", "no.such.Class")
    assert handed_over() == "array<double>"
    assert_same_fit(KMeans(k=7, seed=1).fit(dataset), expected)


def test_fewer_distinct_rows_than_k(spark, caplog):
    model = KMeans(k=3).fit(array_frame(spark, np.array([[0.0], [0.0], [1.0], [1.0]]), 2))
    assert sorted(center[0] for center in model.clusterCenters()) == [0, 1]
    assert model.summary.clusterSizes == [2, 2, 0]
    assert "distinct" in caplog.text


def test_defaults_are_mllibs(spark):
    def defaults(estimator):
        return {param.name: value for param, value in estimator.extractParamMap().items() if param.name != "seed"}

    assert defaults(KMeans()) == {**defaults(mllib.KMeans()), "effort": "normal"}


def test_an_estimator_that_mllib_saved(spark, tmp_path):
    saved = mllib.KMeans(k=7, seed=2**62 + 1, tol=0.5, initMode="random", weightCol="w")
    saved.save(f"{tmp_path}/kmeans")
    loaded = KMeans.load(f"{tmp_path}/kmeans")
    assert (type(loaded), loaded.uid) == (KMeans, saved.uid)
    for param, value in saved.extractParamMap().items():
        assert loaded.getOrDefault(param.name) == value


def test_pipeline_is_saved_loaded_and_fitted(spark, tmp_path):
    table = frame(spark, POINTS, "x double, y double", 2)
    kmeans = KMeans().setK(2).setInitMode("auto").setSeed(2**62 + 1).setPredictionCol("group")
    Pipeline(stages=[VectorAssembler(inputCols=["x", "y"], outputCol="features"), kmeans]).save(f"{tmp_path}/pipeline")
    pipeline = Pipeline.load(f"{tmp_path}/pipeline")
    assert type(pipeline.getStages()[1]) is KMeans
    assert pipeline.getStages()[1].extractParamMap() == kmeans.extractParamMap()

    fitted = pipeline.fit(table)
    model = fitted.stages[1]
    assert type(model) is mllib.KMeansModel
    assert sorted(center.tolist() for center in model.clusterCenters()) == [[1, 1], [92, 2]]
    assert (model.summary.trainingCost, model.summary.clusterSizes) == (60, [3, 3])

    fitted.save(f"{tmp_path}/model")
    low = model.predict(Vectors.dense(0, 0))
    groups = [row.group for row in PipelineModel.load(f"{tmp_path}/model").transform(table).collect()]
    assert groups == [low] * 3 + [1 - low] * 3
