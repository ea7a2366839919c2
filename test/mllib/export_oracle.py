"""A live Spark of any supported version, which labels files with the pipelines that wasmeans exports."""

import sys
from typing import Any

from pyspark.ml import PipelineModel
from pyspark.ml.linalg import Vectors
from pyspark.sql import SparkSession
from serve import serve

SETTINGS = {
    "spark.master": "local[2]",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "OFF",
    "spark.sql.session.timeZone": "America/New_York",
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
}
spark = SparkSession.builder.config(map=SETTINGS).getOrCreate()


def label(model: str, table: str, options: dict[str, Any], settings: dict[str, str]) -> list[int | None] | str:
    """The predictions for a CSV or Parquet file, or the text of the error."""
    for name, value in settings.items():
        spark.conf.set(name, value)
    try:
        rows = spark.read.load(table, format=table.rpartition(".")[2], **options)
        labelled = PipelineModel.load(model).transform(rows)
        return [row[0] for row in labelled.select(labelled.columns[-1]).collect()]
    except Exception as error:
        return str(error)[:3000]
    finally:
        for name in settings:
            spark.conf.unset(name)


def save_again(model: str, path: str) -> None:
    PipelineModel.load(model).save(path)


def fit(package: str, rows: list[list[float]], params: dict[str, Any]) -> list[list[float]]:
    sys.path.insert(0, package)
    from wasmeans_spark import KMeans

    data = spark.createDataFrame([(Vectors.dense(row),) for row in rows], ["features"])
    return [center.tolist() for center in KMeans(**params).fit(data).clusterCenters()]


serve({"label": label, "save_again": save_again, "fit": fit, "version": lambda: spark.version})
spark.stop()
