"""Runs a fit: one Spark stage whose tasks stay resident, and beside it the Node process that asks them for passes."""

import logging
import re
import secrets
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from importlib.resources import files
from queue import Empty, SimpleQueue
from typing import Any

from pyspark import RDD, InheritableThread, cloudpickle
from pyspark.sql import DataFrame

from . import _node, _rows, _task, errors
from ._cluster import Cluster
from ._columns import Selection
from ._node import NodeProcess, find_node
from ._slots import POLL_SECONDS, DealAgainError, SlotWatch, count_tasks
from ._task import PORT_PROPERTY, ResidentTask
from .errors import WasmeansError

Event = dict[str, Any]

logger = logging.getLogger("wasmeans_spark")

# How long the tasks of a finished fit may take to end by themselves.
GRACE_SECONDS = 10

# These travel with the task, so the executors need not have this package.
for _module in (_node, _rows, _task, errors):
    cloudpickle.register_pickle_by_value(_module)  # type: ignore[no-untyped-call]

# Two fits at once, as CrossValidator starts them, could each get half the slots and wait for the rest.
_one_fit_at_a_time = threading.Lock()


def _own_error(error: Exception) -> Exception:
    """Finds our one sentence in the Java and Python tracebacks of a failed job."""
    found = re.search(r"WasmeansError: \[([A-Z_]+)\] (.*)", str(error))
    return WasmeansError(found[1], found[2]) if found else error


@contextmanager
def _running(stage: "RDD[Any]", tag: str, port: int, events: SimpleQueue[Event]) -> Iterator[threading.Thread]:
    context = stage.context

    def run_job() -> None:
        try:
            context.addJobTag(tag)
            context.setLocalProperty(PORT_PROPERTY, str(port))
            stage.collect()
        except Exception as error:  # noqa: BLE001 (raised again on the caller's thread)
            events.put({"kind": "jobFailed", "error": _own_error(error)})

    # It inherits the caller's job group, so that cancelling the group cancels the fit.
    job = InheritableThread(run_job, daemon=True)
    job.start()
    try:
        yield job
    finally:
        # A job that has not been submitted yet would miss a single cancellation.
        while job.is_alive():
            context.cancelJobsWithTag(tag)
            job.join(POLL_SECONDS)


def _next_event(events: SimpleQueue[Event], timeout: float | None = None) -> Event:
    try:
        event = events.get(timeout=timeout)
    except Empty:
        return {"kind": "silence"}
    if event["kind"] == "failure":
        raise WasmeansError(event["code"], event["message"])
    if event["kind"] == "jobFailed":
        raise event["error"]
    return event


def _await_result(events: SimpleQueue[Event], watch: SlotWatch) -> Event:
    fitting = False
    while (event := _next_event(events, timeout=1))["kind"] != "result":
        if event["kind"] == "loaded":
            fitting = True
            kind = "sparse rows" if event["sparse"] else "rows"
            logger.info("%d %s are resident in %d tasks.", event["rows"], kind, watch.tasks)
        elif event["kind"] == "lost":
            fitting = False
            watch.restart()
            logger.warning("A task was lost; the fit will start over once Spark has run it again.")
        elif event["kind"] == "progress":
            logger.debug("%s: %s of %s", event["stage"], event["done"], event["total"])
        elif not fitting:
            watch.check_growth()
            watch.check_shortage()
    return event


def _reads_only_a_cache(frame: DataFrame) -> bool:
    plan: Any = frame._jdf.queryExecution().optimizedPlan()
    while plan.nodeName() in ("Project", "Filter"):
        plan = plan.child()
    return bool(plan.nodeName() == "InMemoryRelation")


def _stage_of(frame: DataFrame, task: ResidentTask, most_tasks: int) -> "RDD[Any]":
    """coalesce deals whole partitions to the tasks with no shuffle.

    It keeps a cached partition on its host but not on its executor, and fetching it from another takes several times as
    long as the rest of the hand-over. So a cache with few enough partitions goes without, and needs no ids. Any other
    plan might run a shuffle to count its partitions.
    """
    if _reads_only_a_cache(frame):
        stage = frame.drop("id").mapInArrow(task.run, "unused boolean").rdd
        if stage.getNumPartitions() <= most_tasks:
            return stage
    return frame.coalesce(most_tasks).mapInArrow(task.run, "unused boolean").rdd


def _fit_in(most_tasks: int, cluster: Cluster, selection: Selection, options: Mapping[str, object]) -> Event:
    slots = cluster.slots()
    node = find_node(cluster.driver_node, "the driver", "spark.wasmeans.driver.node")
    script = files("wasmeans_spark").joinpath("engine.cjs").read_bytes()
    task = ResidentTask(cluster.executor_node, cluster.host, selection.storage, script, secrets.token_hex(32))
    stage = _stage_of(selection.frame, task, most_tasks)
    tasks = stage.getNumPartitions()
    address = {"host": cluster.bind_address, "port": cluster.port, "secret": task.secret}
    events: SimpleQueue[Event] = SimpleQueue()
    with closing(NodeProcess(node, script, "driver")) as driver:

        def forward_events() -> None:
            for event in driver.events():
                events.put(event)

        threading.Thread(target=forward_events, daemon=True).start()
        driver.send(
            {"address": address, "tasks": tasks, "options": options, "sparse": cluster.sparse, **selection.storage}
        )
        tag = f"wasmeans-{uuid.uuid4()}"
        watch = SlotWatch(cluster, tag, tasks, slots)
        with _running(stage, tag, _next_event(events)["port"], events) as job:
            try:
                result = _await_result(events, watch)
            except WasmeansError as error:
                # Rows that are too many for the first executors may fit with those that have come since.
                if error.code == "LIMIT_EXCEEDED":
                    watch.check_growth()
                raise
            job.join(GRACE_SECONDS)
            return result


def fit_on_cluster(cluster: Cluster, selection: Selection, options: Mapping[str, object]) -> Event:
    """The engine's result: clusterCenters (float64, in base64), clusterSizes, trainingCost, numIter and warnings."""
    with _one_fit_at_a_time:
        tasks = count_tasks(cluster)
        while True:
            try:
                return _fit_in(tasks, cluster, selection, options)
            except DealAgainError as change:
                tasks = change.tasks
                logger.warning("%s; starting again with that many.", change)
