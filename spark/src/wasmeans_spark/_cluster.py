"""What the Spark application allows: its settings and its task slots."""

import time
from dataclasses import dataclass
from typing import Any

from pyspark import SparkContext
from pyspark.sql import DataFrame, SparkSession

from .errors import NO_CONNECT, WasmeansError


def _whole_number(session: SparkSession, setting: str, least: int, default: int) -> int:
    text = session.conf.get(setting, None)
    if text is None:
        return default
    if not (text.isdecimal() and int(text) >= least):
        raise WasmeansError("INVALID_OPTION", f"{setting} must be a whole number of at least {least}, not {text!r}.")
    return int(text)


def _switch(session: SparkSession, setting: str) -> bool | None:
    text = session.conf.get(setting, None)
    if text is None:
        return None
    if text.lower() not in ("true", "false"):
        raise WasmeansError("INVALID_OPTION", f"{setting} must be true or false, not {text!r}.")
    return text.lower() == "true"


def _is_on(setting: str | None) -> bool:
    """Set, and to neither false nor an amount of zero."""
    value = (setting or "").strip().lower()
    return value == "true" or any(digit in value for digit in "123456789")


def _refuse_settings(session: SparkSession) -> None:
    def core(name: str) -> tuple[str, str | None]:
        return name, session.sparkContext._conf.get(name)

    def worker(suffix: str) -> tuple[str, str | None]:
        """The runner of Arrow functions has settings of its own, which fall back on those for all Python workers."""
        name = f"spark.sql.execution.pyspark.udf.{suffix}"
        value, general = session.conf.get(name, None), core(f"spark.python.worker.{suffix}")
        return general if value in (None, general[1]) else (name, value)

    clashes = {
        (core("spark.executor.pyspark.memory"),): (
            "limits address space, of which WebAssembly reserves far more than it uses; "
            "unset it and use spark.executor.memoryOverhead"
        ),
        (worker("killOnIdleTimeout"), worker("idleTimeoutSeconds")): (
            "would end the tasks, which are silent until the fit is over; turn it off"
        ),
        (core("spark.speculation.task.duration.threshold"), core("spark.speculation")): (
            "would start copies of the tasks, which all run until the fit is over; unset it"
        ),
    }
    for settings, consequence in clashes.items():
        if all(_is_on(value) for _, value in settings):
            raise WasmeansError("INVALID_OPTION", f"{settings[0][0]} {consequence}.")


@dataclass(frozen=True)
class Cluster:
    context: SparkContext
    executor_node: str
    driver_node: str
    host: str
    bind_address: str
    port: int
    # 0 means one for each slot.
    tasks: int
    slot_timeout: int
    # None leaves it to the engine.
    sparse: bool | None

    @staticmethod
    def of(dataset: DataFrame) -> "Cluster":
        session = dataset.sparkSession
        if type(session).__module__.startswith("pyspark.sql.connect"):
            raise WasmeansError("INVALID_OPTION", NO_CONNECT)
        if dataset.isStreaming:
            raise WasmeansError("INVALID_DATA", "A streaming DataFrame has no end; fit on a batch of its rows.")
        context = session.sparkContext
        _refuse_settings(session)
        host = context._conf.get("spark.driver.host", "localhost").strip("[]")
        return Cluster(
            context=context,
            executor_node=session.conf.get("spark.wasmeans.node", None) or "node",
            driver_node=session.conf.get("spark.wasmeans.driver.node", None) or "node",
            host=host,
            bind_address=context._conf.get("spark.driver.bindAddress", host).strip("[]"),
            port=_whole_number(session, "spark.wasmeans.port", least=0, default=0),
            tasks=_whole_number(session, "spark.wasmeans.tasks", least=1, default=0),
            slot_timeout=_whole_number(session, "spark.wasmeans.slotTimeout", least=1, default=60),
            sparse=_switch(session, "spark.wasmeans.sparse"),
        )

    @property
    def _scala_context(self) -> Any:  # noqa: ANN401 (py4j has no types)
        return self.context._jsc.sc()

    def slots(self) -> int:
        profile = self._scala_context.resourceProfileManager().defaultResourceProfile()
        return int(self._scala_context.maxNumConcurrentTasks(profile))

    @property
    def is_elastic(self) -> bool:
        """Spark ignores dynamic allocation under a local master."""
        return _is_on(self.context._conf.get("spark.dynamicAllocation.enabled")) and not self._scala_context.isLocal()

    def number(self, setting: str, default: int) -> int:
        return int(self._scala_context.conf().getInt(setting, default))

    def startup_seconds_left(self) -> float:
        """Of the time that Spark allows the executors of a new application to register."""
        if self._scala_context.isLocal():
            return 0
        allowed = self._scala_context.conf().getTimeAsMs("spark.scheduler.maxRegisteredResourcesWaitingTime", "30s")
        return float(self.context.startTime + allowed) / 1000 - time.time()

    def too_few_slots(self, needed: int, found: int) -> WasmeansError:
        remedy = "lower spark.wasmeans.tasks" if found else "check that executors can start"
        return WasmeansError(
            "LIMIT_EXCEEDED",
            f"The fit needs {needed} task slot{'s' * (needed != 1)} at once but had {found} "
            f"after {self.slot_timeout} s; add executors, {remedy} or raise spark.wasmeans.slotTimeout.",
        )

    def running_tasks(self, job_tag: str) -> int:
        """In the last stage of the job with this tag."""
        tracker = self.context.statusTracker()
        jobs = [tracker.getJobInfo(job) for job in self._scala_context.statusTracker().getJobIdsForTag(job_tag)]
        stages = [tracker.getStageInfo(max(job.stageIds)) for job in jobs if job]
        return sum(stage.numActiveTasks for stage in stages if stage)

    def status_lag(self) -> int:
        """The seconds by which `running_tasks` can be out of date: Spark refreshes it on executors' heartbeats."""
        return int(self._scala_context.conf().getTimeAsSeconds("spark.executor.heartbeatInterval", "10s")) + 1
