"""Chooses the columns that go to the tasks."""

from dataclasses import dataclass

from pyspark.errors import AnalysisException
from pyspark.ml.linalg import VectorUDT
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType, DataType, DoubleType, FloatType, NumericType

from ._packing import pack_arrays
from .errors import WasmeansError


@dataclass(frozen=True)
class Selection:
    frame: DataFrame
    storage: dict[str, object]


def _type_of(dataset: DataFrame, column: str, param: str) -> DataType:
    try:
        return dataset.select(column).schema[0].dataType
    except AnalysisException:
        columns = ", ".join(dataset.columns)
        message = f"{param} is {column!r}, which does not name one column; choose among {columns}."
        raise WasmeansError("INVALID_OPTION", message) from None


def _without_nulls(array: Column, kind: ArrayType) -> Column:
    """A null element becomes NaN, which the task refuses. A search is quick, and gives null if it meets one."""
    if not kind.containsNull:
        return array
    nan = sql.lit(float("nan")).cast(kind.elementType)
    is_whole = ~sql.array_contains(array, nan)
    return sql.when(is_whole, array).otherwise(sql.transform(array, lambda value: sql.coalesce(value, nan)))


def select_columns(dataset: DataFrame, features: str, weight: str, prediction: str) -> Selection:
    if prediction in dataset.columns:
        message = f"The DataFrame already has a column {prediction!r}; drop it or choose another predictionCol."
        raise WasmeansError("INVALID_OPTION", message)
    # The id holds a row's partition and its place there, which keeps the order when a task reads several partitions.
    columns = [sql.monotonically_increasing_id().alias("id")]
    kind = _type_of(dataset, features, "featuresCol")
    element = kind.elementType if isinstance(kind, ArrayType) else None
    if isinstance(kind, VectorUDT):
        # Unlike vector_to_array's result, the stored fields keep a sparse vector small.
        vector = sql.unwrap_udt(features)
        # Every column costs Spark's Arrow writer time in each row, so a sparse vector's size follows its indices.
        indices = sql.concat(vector["indices"], sql.array(vector["size"]))
        columns += [indices.alias("indices"), vector["values"].alias("values")]
    elif isinstance(kind, ArrayType) and isinstance(element, FloatType | DoubleType):
        columns.append(_without_nulls(sql.col(features), kind).alias("values"))
    else:
        raise WasmeansError(
            "INVALID_DATA",
            f"Column {features!r} is of type {kind.simpleString()}; "
            "make it a pyspark.ml vector, as VectorAssembler does, or an array of float or double.",
        )
    if weight:
        weight_kind = _type_of(dataset, weight, "weightCol")
        if not isinstance(weight_kind, NumericType):
            message = f"Column {weight!r} is of type {weight_kind.simpleString()}; cast the weights to a number."
            raise WasmeansError("INVALID_DATA", message)
        columns.append(sql.col(weight).cast("double").alias("weight"))
    precision = "f32" if isinstance(element, FloatType) else "f64"
    frame = dataset.select(*columns)
    packed = pack_arrays(frame)
    if packed is None and isinstance(kind, VectorUDT):
        # Spark's Arrow writer takes quadratic time over a run of null lists, which is what dense vectors have here.
        frame = frame.withColumn("indices", sql.coalesce("indices", sql.array().cast("array<int>")))
    return Selection(frame if packed is None else packed, {"precision": precision, "weighted": bool(weight)})
