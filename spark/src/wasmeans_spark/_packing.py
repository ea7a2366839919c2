"""Has Spark hand over each array of numbers as one run of bytes.

Spark's Arrow writer takes an array element by element, which is most of the time of a fit, and a binary value in one
copy. No SQL function gives an array's bytes, so this builds the expression from Catalyst's own classes.
"""

import logging
import struct
from typing import Any

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType

logger = logging.getLogger("wasmeans_spark")

# For each type of element: the method of ArrayData that copies it out, the class of that copy, and log2 of its size.
ELEMENTS = {"double": ("toDoubleArray", "[D", 3), "float": ("toFloatArray", "[F", 2), "int": ("toIntArray", "[I", 2)}
UNSAFE_ARRAY = "org.apache.spark.sql.catalyst.expressions.UnsafeArrayData"
UTF8_STRING = "org.apache.spark.unsafe.types.UTF8String"

# py4j has no types.
Java = Any


class _Catalyst:
    def __init__(self, frame: DataFrame) -> None:
        jvm: Java = frame.sparkSession._jvm
        self.jvm = jvm
        self.spark = jvm.org.apache.spark
        self.expressions = self.spark.sql.catalyst.expressions

    def type(self, name: str) -> Java:
        return self.spark.sql.types.DataType.fromDDL(name)

    def object_type(self, name: str) -> Java:
        return self.spark.sql.types.ObjectType(self.spark.util.Utils.classForName(name, True, False))

    def call(self, target: Java, method: str, result: Java, *arguments: Java) -> Java:
        """A method of an expression's value, or a static one of the class that `target` names. Null gives null."""
        given, nothing = (self.jvm.PythonUtils.toSeq(list(items)).toList() for items in (arguments, ()))
        objects = self.expressions.objects
        if not isinstance(target, str):
            return objects.Invoke(target, method, result, given, nothing, True, True, True)
        owner = self.object_type(target).cls()
        return objects.StaticInvoke(
            owner, result, method, given, nothing, True, True, True, self.jvm.scala.Option.empty()
        )

    def bytes_of(self, array: Java, element: str) -> Column:
        """An UnsafeArrayData is a header and then the elements, and UTF8String can copy out any range of memory."""
        method, copy_class, shift = ELEMENTS[element]
        integer, long = self.type("int"), self.type("long")
        copy = self.call(array, method, self.object_type(copy_class))
        unsafe = self.call(UNSAFE_ARRAY, "fromPrimitiveArray", self.object_type(UNSAFE_ARRAY), copy)
        count = self.call(array, "numElements", integer)
        header = self.call(UNSAFE_ARRAY, "calculateHeaderPortionInBytes", integer, count)
        offset = self.call(
            "java.lang.Math",
            "addExact",
            long,
            self.call(unsafe, "getBaseOffset", long),
            self.call("java.lang.Integer", "toUnsignedLong", long, header),
        )
        base = self.call(unsafe, "getBaseObject", self.object_type("java.lang.Object"))
        size = self.expressions.ShiftLeft(count, self.expressions.Literal(shift, integer))
        text = self.call(UTF8_STRING, "fromAddress", self.object_type(UTF8_STRING), base, offset, size)
        return Column(self.spark.sql.classic.ExpressionUtils.column(self.call(text, "getBytes", self.type("binary"))))


def _packed(frame: DataFrame) -> DataFrame:
    catalyst = _Catalyst(frame)
    attributes: Java = frame._jdf.queryExecution().analyzed().output()
    columns = []
    for place, field in enumerate(frame.schema):
        if isinstance(field.dataType, ArrayType):
            element = field.dataType.elementType.simpleString()
            columns.append(catalyst.bytes_of(attributes.apply(place), element).alias(field.name))
        else:
            columns.append(sql.col(field.name))
    return frame.select(*columns)


def pack_arrays(frame: DataFrame) -> DataFrame | None:
    """With each array, which must hold no null, as its bytes. None where this Spark's classes differ."""
    session = frame.sparkSession
    # Before version 4 nothing limits the bytes of a batch, and a column of binary values holds only 2 GiB.
    if session.version.startswith("3."):
        return None
    try:
        # Spark evaluates this on the driver, with no job.
        trial = _packed(session.sql("SELECT * FROM VALUES (array(1.5D, -2D), array(3F), array(4, 5, 6)) AS t(a, b, c)"))
        if tuple(trial.collect()[0]) == (struct.pack("2d", 1.5, -2), struct.pack("f", 3), struct.pack("3i", 4, 5, 6)):
            return _packed(frame)
    except (Py4JError, PySparkException, TypeError) as error:
        logger.debug("Arrays cannot be packed: %s", error)
    return None
