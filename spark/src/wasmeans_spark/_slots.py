"""How many tasks a fit uses. They must all run at once, and executors come and go."""

import math
import time

from ._cluster import Cluster

POLL_SECONDS = 0.2
# Executors that were started together register within about this time of each other.
SETTLE_SECONDS = 3
# Dealing the rows again wastes what was read. Waiting for this much growth bounds how often that happens.
GROWTH = 1.5
# Spark counts partitions in 32 bits.
MAX_TASKS = 2**31 - 1

# By application, the slots that dynamic allocation gave when it could not give all, so that later fits do not wait.
_granted: dict[str, int] = {}


def _slots_of(cluster: Cluster, executors: int) -> int:
    return executors * max(1, cluster.number("spark.executor.cores", 1) // cluster.number("spark.task.cpus", 1))


def _expected_slots(cluster: Cluster) -> int:
    """0 if the settings do not say, as when an application takes every core of a standalone cluster."""
    if str(cluster.context.master).startswith(("spark://", "local-cluster")):
        return cluster.number("spark.cores.max", 0) // cluster.number("spark.task.cpus", 1)
    return _slots_of(cluster, cluster.number("spark.executor.instances", 0))


def _await_slots(cluster: Cluster, needed: int) -> int:
    deadline = time.monotonic() + cluster.slot_timeout
    while (slots := cluster.slots()) < needed:
        if time.monotonic() > deadline:
            raise cluster.too_few_slots(needed, slots)
        time.sleep(POLL_SECONDS)
    return slots


def _settled_slots(cluster: Cluster) -> int:
    """Spark starts an application before all its executors have registered, and a standalone cluster before any."""
    slots, since = _await_slots(cluster, 1), time.monotonic()
    expected = _expected_slots(cluster)
    while cluster.startup_seconds_left() > 0:
        if slots >= expected if expected else time.monotonic() - since > SETTLE_SECONDS:
            break
        time.sleep(POLL_SECONDS)
        if (now := cluster.slots()) > slots:
            slots, since = now, time.monotonic()
    return _await_slots(cluster, 1)


def count_tasks(cluster: Cluster) -> int:
    """The most tasks to deal the partitions to."""
    if cluster.is_elastic:
        # Tasks that wait are what makes Spark ask for executors.
        allowed = _slots_of(cluster, cluster.number("spark.dynamicAllocation.maxExecutors", MAX_TASKS))
        wanted = _granted.get(cluster.context.applicationId, min(allowed, MAX_TASKS))
        return cluster.tasks or max(wanted, cluster.slots())
    if cluster.tasks:
        _await_slots(cluster, cluster.tasks)
    return cluster.tasks or _settled_slots(cluster)


class DealAgainError(Exception):
    """The partitions should go to another number of tasks."""

    def __init__(self, tasks: int, reason: str) -> None:
        super().__init__(reason)
        self.tasks = tasks


class SlotWatch:
    """While the rows are read, notices executors that come late, and tasks that wait for others that get no slot."""

    def __init__(self, cluster: Cluster, job_tag: str, tasks: int, slots: int) -> None:
        """`slots` is how many there were when the number of tasks was chosen."""
        self.tasks = tasks
        self._cluster = cluster
        self._job_tag = job_tag
        self._patience = cluster.slot_timeout + cluster.status_lag()
        self._enough_to_grow = math.inf if cluster.tasks else GROWTH * max(tasks, slots)
        self.restart()

    def restart(self, running: int = 0) -> None:
        self._running = running
        self._since = time.monotonic()

    def check_growth(self) -> None:
        if (slots := self._cluster.slots()) >= self._enough_to_grow:
            raise DealAgainError(slots, f"There are now {slots} task slots")

    def check_shortage(self) -> None:
        cluster = self._cluster
        running = cluster.running_tasks(self._job_tag)
        if running != self._running:
            self.restart(running)
        # With none running the job holds no slot, and waits its turn like any other.
        elif 0 < running < self.tasks and time.monotonic() - self._since > self._patience:
            if cluster.tasks:
                raise cluster.too_few_slots(self.tasks, running)
            _granted[cluster.context.applicationId] = running
            raise DealAgainError(running, f"Only {running} of {self.tasks} tasks got a slot")
