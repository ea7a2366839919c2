import logging
import math
from typing import Any

from pyspark import keyword_only
from pyspark.ml import Estimator, clustering
from pyspark.ml.clustering import KMeansModel, _KMeansParams
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.util import DefaultParamsReadable, DefaultParamsReader, DefaultParamsWritable
from pyspark.sql import DataFrame

from ._cluster import Cluster
from ._columns import select_columns
from ._model import attach_summary, build_model
from ._stage import fit_on_cluster
from .errors import WasmeansError

logger = logging.getLogger("wasmeans_spark")

MLLIB_INIT_MODES = ("k-means||", "random")
MLLIB_CLASS = "org.apache.spark.ml.clustering.KMeans"


class _Reader(DefaultParamsReader["KMeans"]):
    """Also reads an estimator that MLlib saved."""

    def load(self, path: str) -> "KMeans":
        if self.loadMetadata(path, self.sc)["class"] != MLLIB_CLASS:
            return super().load(path)
        saved = clustering.KMeans.load(path)
        given = {param.name: saved.getOrDefault(param) for param in saved.params if saved.isSet(param)}
        return KMeans()._resetUid(saved.uid).setParams(**given)


class KMeans(Estimator[KMeansModel], _KMeansParams, DefaultParamsReadable["KMeans"], DefaultParamsWritable):
    """K-means with the parameters of `pyspark.ml.clustering.KMeans`, and the same kind of model.

    `initMode` may also be "auto", a refined start that usually ends at a lower cost, or "k-means++". `effort` is how
    hard "auto" searches. The result depends on the rows, their order and `seed`, never on the partitions. `solver` and
    `maxBlockSizeInMB` have no effect.
    """

    _input_kwargs: dict[str, Any]

    effort: Param[str] = Param(
        Params._dummy(),
        "effort",
        "how hard initMode auto searches: quick, normal or thorough",
        typeConverter=TypeConverters.toString,
    )

    @keyword_only
    def __init__(
        self,
        *,
        featuresCol: str = "features",
        predictionCol: str = "prediction",
        k: int = 2,
        initMode: str = "k-means||",
        initSteps: int = 2,
        effort: str = "normal",
        tol: float = 1e-4,
        maxIter: int = 20,
        seed: int | None = None,
        distanceMeasure: str = "euclidean",
        weightCol: str | None = None,
        solver: str = "auto",
        maxBlockSizeInMB: float = 0.0,
    ) -> None:
        super().__init__()
        # PySpark's default is a string's hash, which differs from process to process.
        self._setDefault(seed=0, effort="normal")
        self.setParams(**self._input_kwargs)

    @classmethod
    def read(cls) -> DefaultParamsReader["KMeans"]:
        return _Reader(cls)

    def setParams(self, **params: object) -> "KMeans":
        """Takes the constructor's keywords. None leaves a parameter as it is."""
        return self._set(**{name: value for name, value in params.items() if value is not None})

    def setFeaturesCol(self, value: str) -> "KMeans":
        return self._set(featuresCol=value)

    def setPredictionCol(self, value: str) -> "KMeans":
        return self._set(predictionCol=value)

    def setK(self, value: int) -> "KMeans":
        return self._set(k=value)

    def setInitMode(self, value: str) -> "KMeans":
        return self._set(initMode=value)

    def setInitSteps(self, value: int) -> "KMeans":
        return self._set(initSteps=value)

    def setEffort(self, value: str) -> "KMeans":
        return self._set(effort=value)

    def getEffort(self) -> str:
        return self.getOrDefault(self.effort)

    def setTol(self, value: float) -> "KMeans":
        return self._set(tol=value)

    def setMaxIter(self, value: int) -> "KMeans":
        return self._set(maxIter=value)

    def setSeed(self, value: int) -> "KMeans":
        return self._set(seed=value)

    def setDistanceMeasure(self, value: str) -> "KMeans":
        return self._set(distanceMeasure=value)

    def setWeightCol(self, value: str) -> "KMeans":
        return self._set(weightCol=value)

    def setSolver(self, value: str) -> "KMeans":
        return self._set(solver=value)

    def setMaxBlockSizeInMB(self, value: float) -> "KMeans":
        return self._set(maxBlockSizeInMB=value)

    def _check_params(self) -> None:
        """What the engine would not refuse itself, but Spark's model would once the work was done."""
        rules = [
            ("k", self.getK() >= 2, "at least 2"),
            ("tol", math.isfinite(self.getTol()), "a finite number"),
            ("solver", self.getSolver() in ("auto", "row", "block"), "auto, row or block"),
            ("maxBlockSizeInMB", self.getMaxBlockSizeInMB() >= 0, "at least 0"),
        ]
        for name, holds, expected in rules:
            if not holds:
                message = f"{name} must be {expected}, not {self.getOrDefault(name)!r}."
                raise WasmeansError("INVALID_OPTION", message)

    def _engine_options(self) -> dict[str, object]:
        shared = ("k", "initMode", "initSteps", "effort", "maxIter", "tol", "distanceMeasure")
        options = {name: self.getOrDefault(name) for name in shared}
        # JavaScript would round a 64-bit number in JSON.
        return {**options, "seed": str(self.getSeed()), "stop": "shift", "empty": "keep"}

    def _fit(self, dataset: DataFrame) -> KMeansModel:
        self._check_params()
        cluster = Cluster.of(dataset)
        weight = self.getWeightCol() if self.isDefined(self.weightCol) else ""
        selection = select_columns(dataset, self.getFeaturesCol(), weight, self.getPredictionCol())
        fit = fit_on_cluster(cluster, selection, self._engine_options())
        for warning in fit["warnings"]:
            logger.warning(warning)
        model = self._copyValues(build_model(cluster.context, self.uid, self.getDistanceMeasure(), fit))
        if self.getInitMode() not in MLLIB_INIT_MODES:
            # Spark refuses to use or save a model with a mode that it does not know.
            model.clear(model.initMode)
        attach_summary(cluster.context, model, dataset, fit)
        return model
