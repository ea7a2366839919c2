import pytest
from support import SLOTS, slots, start_cluster, wait_for


@pytest.fixture(scope="session")
def cluster():
    with start_cluster() as session:
        yield session


@pytest.fixture
def spark(cluster):
    wait_for(lambda: slots(cluster) == SLOTS)
    yield cluster
    for setting in ("node", "driver.node", "tasks", "slotTimeout", "port"):
        cluster.conf.unset(f"spark.wasmeans.{setting}")
