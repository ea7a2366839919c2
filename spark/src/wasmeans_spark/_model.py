"""Builds Spark's own model from fitted centres. Its constructors are package-private in Scala, public in bytecode."""

import base64
from contextlib import suppress
from typing import Any

import numpy as np
from py4j.java_gateway import JavaObject, JVMView
from py4j.protocol import Py4JError
from pyspark import SparkContext
from pyspark.errors import PySparkException
from pyspark.ml.clustering import KMeansModel
from pyspark.ml.functions import array_to_vector
from pyspark.ml.wrapper import JavaWrapper
from pyspark.mllib.common import _py2java
from pyspark.mllib.linalg import DenseVector
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType


def build_model(context: SparkContext, uid: str, distance_measure: str, fit: dict[str, Any]) -> KMeansModel:
    jvm: Any = context._jvm
    spark = jvm.org.apache.spark
    rows = np.frombuffer(base64.b64decode(fit["clusterCenters"])).reshape(len(fit["clusterSizes"]), -1)
    # The list crosses in one call, and only the plain constructor takes a list.
    vectors = _py2java(context, [DenseVector(center) for center in rows])
    centers = spark.mllib.clustering.KMeansModel(vectors).clusterCenters()
    parent = spark.mllib.clustering.KMeansModel(centers, distance_measure, float(fit["trainingCost"]), fit["numIter"])
    return KMeansModel(spark.ml.clustering.KMeansModel(uid, parent))


def _preset_sizes(jvm: JVMView, summary: JavaObject, sizes: list[int]) -> None:
    """Fills a lazy value that would cost a job over all the rows. If Spark lays it out otherwise, it stays lazy."""
    with suppress(Py4JError, PySparkException):
        fields = summary.getClass().getSuperclass()
        value, is_known = fields.getDeclaredField("clusterSizes"), fields.getDeclaredField("bitmap$0")
        value.setAccessible(True)
        is_known.setAccessible(True)
        value.set(summary, JavaWrapper._new_java_array(sizes, jvm.long))
        is_known.setBoolean(summary, True)


def attach_summary(context: SparkContext, model: KMeansModel, dataset: DataFrame, fit: dict[str, Any]) -> None:
    features = model.getFeaturesCol()
    kind = dataset.select(features).schema[0].dataType
    if isinstance(kind, ArrayType) and kind.containsNull:
        # Spark's model refuses a type that allows null elements, though the fit has found none.
        dataset = dataset.withColumn(features, array_to_vector(sql.col(features)))
    jvm: Any = context._jvm
    summary = jvm.org.apache.spark.ml.clustering.KMeansSummary(
        model.transform(dataset)._jdf,
        model.getPredictionCol(),
        features,
        model.getK(),
        fit["numIter"],
        float(fit["trainingCost"]),
    )
    _preset_sizes(jvm, summary, fit["clusterSizes"] + [0] * (model.getK() - len(fit["clusterSizes"])))
    java_model: Any = model._java_obj
    java_model.setSummary(jvm.scala.Some(summary))
