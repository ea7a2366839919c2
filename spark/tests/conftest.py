import pytest
from support import SLOTS, slots, start_cluster, wait_for


@pytest.fixture(scope="session")
def cluster():
    settings = {"spark.cores.max": SLOTS, "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s"}
    with start_cluster(settings) as session:
        yield session


@pytest.fixture
def spark(cluster):
    wait_for(lambda: slots(cluster) == SLOTS)
    yield cluster
    for setting in ("node", "driver.node", "tasks", "slotTimeout", "port", "sparse"):
        cluster.conf.unset(f"spark.wasmeans.{setting}")
