"""PySpark's KMeans, fitted by the wasmeans engine on the executors."""

import pyspark

from .errors import NO_CONNECT, WasmeansError

# The package pyspark-client has only Spark Connect, and lacks modules that the imports below need.
if not hasattr(pyspark, "SparkContext"):
    raise WasmeansError("INVALID_OPTION", f"{NO_CONNECT} That needs the package pyspark, not pyspark-client.")

from pyspark.ml.clustering import KMeansModel

from .estimator import KMeans

__all__ = ["KMeans", "KMeansModel", "WasmeansError"]
