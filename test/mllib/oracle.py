"""Answers from a live Spark, for the tests to compare with and for record.mjs to keep."""

import json
from typing import Any

from pyspark.ml import Pipeline, PipelineModel, Transformer
from pyspark.ml.clustering import KMeans, KMeansModel
from pyspark.ml.evaluation import ClusteringEvaluator
from pyspark.ml.feature import StandardScaler, StringIndexer, VectorAssembler
from pyspark.ml.linalg import Vector, Vectors
from pyspark.mllib import clustering as rdd_clustering
from pyspark.mllib import linalg as rdd_linalg
from pyspark.mllib.common import _py2java
from pyspark.sql import DataFrame, SparkSession
from serve import serve

Rows = list[list[float]]
Answer = dict[str, Any]

STAGES = {stage.__name__: stage for stage in (KMeans, StandardScaler, StringIndexer, VectorAssembler)}

spark = (
    SparkSession.builder.master("local[2]")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.log.level", "ERROR")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.sql.adaptive.enabled", "false")
    .config("spark.sql.codegen.wholeStage", "false")
    .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
    .getOrCreate()
)
context = spark.sparkContext


def vector(row: list[float], sparse: bool) -> Vector:
    return Vectors.sparse(len(row), {i: x for i, x in enumerate(row) if x}) if sparse else Vectors.dense(row)


def table(rows: Rows, columns: list[str] | None, sparse: bool = False) -> DataFrame:
    """One column a name, or with no names a single vector column, `features`."""
    if columns:
        return spark.createDataFrame([[float(x) for x in row] for row in rows], columns)
    return spark.createDataFrame([(vector(row, sparse),) for row in rows], ["features"])


def labels_of(predictions: DataFrame, column: str = "prediction") -> list[int]:
    return [row[0] for row in predictions.select(column).collect()]


def centers_of(model: KMeansModel) -> Rows:
    return [center.tolist() for center in model.clusterCenters()]


def fit(rows: Rows, partitions: int, params: dict[str, Any], weights: list[float] | None = None) -> Answer:
    """A seeded spark.ml fit."""
    records = [(Vectors.dense(row), float(weights[i]) if weights else 1.0) for i, row in enumerate(rows)]
    # PySpark splits a range as Scala splits any sequence, but a list by batches.
    numbered = context.parallelize(range(len(rows)), partitions)
    data = spark.createDataFrame(numbered.map(records.__getitem__), table(rows[:1], None).schema.add("w", "double"))
    estimator = KMeans(**{**params, "seed": int(params["seed"])}, weightCol="w")
    model = estimator.fit(data.cache())
    labels = labels_of(model.summary.predictions)
    measure = "cosine" if estimator.getDistanceMeasure() == "cosine" else "squaredEuclidean"
    evaluator = ClusteringEvaluator(distanceMeasure=measure, weightCol="w")
    answer = {
        "initialCenters": centers_of(estimator.fit(data, {estimator.maxIter: 0})),
        "clusterCenters": centers_of(model),
        "labels": labels,
        "trainingCost": model.summary.trainingCost,
        "numIter": model.summary.numIter,
        "clusterSizes": model.summary.clusterSizes,
        "silhouette": evaluator.evaluate(model.summary.predictions) if len(set(labels)) > 1 else None,
    }
    data.unpersist()
    return answer


def fit_from(rows: Rows, params: dict[str, Any]) -> Answer:
    """A spark.mllib fit from given centres, through the JVM, since the Python wrapper has no cosine and no cost."""
    package = context._jvm.org.apache.spark.mllib.clustering
    start = _py2java(context, [rdd_linalg.Vectors.dense(center) for center in params["initialCenters"]])
    data = _py2java(context, context.parallelize([rdd_linalg.Vectors.dense(row) for row in rows], 2)).cache()
    estimator = package.KMeans().setK(len(params["initialCenters"])).setInitialModel(package.KMeansModel(start))
    estimator.setMaxIterations(params.get("maxIter", 20)).setEpsilon(float(params.get("tol", 1e-4)))
    model = estimator.setDistanceMeasure(params.get("distanceMeasure", "euclidean")).run(data.rdd())
    return {
        "clusterCenters": [list(center.toArray()) for center in model.clusterCenters()],
        "labels": list(model.predict(data).collect()),
        "trainingCost": model.trainingCost(),
        "numIter": model.numIter(),
    }


def save(path: str, rows: Rows, stages: list[Any], columns: list[str] | None = None, sparse: bool = False) -> None:
    """Fits stages, each a class name and its params, and saves them: as a PipelineModel if there are several."""
    built = [STAGES[name](**params) for name, params in stages]
    estimator = Pipeline(stages=built) if len(built) > 1 else built[0]
    estimator.fit(table(rows, columns, sparse)).save(path)


def save_rdd_model(path: str, rows: Rows, k: int) -> None:
    rdd_clustering.KMeans.train(context.parallelize(rows, 2), k, seed=1).save(context, path)


def save_in_old_layout(path: str, rows: Rows, k: int) -> None:
    """What Spark 1.6 wrote, and later ones still read: every centre in one row."""
    centers = [rdd_linalg.Vectors.dense(row) for row in rows[:k]]
    spark.createDataFrame([(centers,)], ["clusterCenters"]).coalesce(1).write.parquet(f"{path}/data")
    metadata = {"class": "org.apache.spark.ml.clustering.KMeansModel", "timestamp": 0, "sparkVersion": "1.6.3"}
    line = json.dumps({**metadata, "uid": "kmeans_0", "paramMap": {"k": k}})
    context.parallelize([line], 1).saveAsTextFile(f"{path}/metadata")


def save_estimator(path: str, params: dict[str, Any]) -> None:
    KMeans(**{**params, "seed": int(params["seed"])}).save(path)


def predict(path: str, kind: str, rows: Rows, columns: list[str] | None = None) -> list[int]:
    """The labels that a saved model gives once Spark has loaded it."""
    if kind == "rdd":
        # The JVM's own model: the Python wrapper predicts with numpy.
        loaded = context._jvm.org.apache.spark.mllib.clustering.KMeansModel.load(context._jsc.sc(), path)
        return [loaded.predict(_py2java(context, rdd_linalg.Vectors.dense(row))) for row in rows]
    model: Transformer = PipelineModel.load(path) if kind == "pipeline" else KMeansModel.load(path)
    data = table(rows, columns)
    if kind == "pipeline":
        labelled = model.transform(data)
        return labels_of(labelled, labelled.columns[-1])
    return labels_of(model.setFeaturesCol("features").setPredictionCol("prediction").transform(data))


def params_of(path: str) -> Answer:
    model = KMeansModel.load(path)
    return {param.name: str(value) for param, value in model.extractParamMap().items()}


def version() -> str:
    return spark.version


CALLS = (fit, fit_from, save, save_rdd_model, save_in_old_layout, save_estimator, predict, params_of, version)
serve({call.__name__: call for call in CALLS})
spark.stop()
