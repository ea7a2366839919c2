"""Executors that are not there when the fit begins. These tests start their own clusters, so they must run first."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import (
    SLOTS,
    array_frame,
    assert_same_fit,
    local_fit,
    our_node_processes,
    slots,
    start_cluster,
    uneven_rows,
    wait_for,
)

from wasmeans_spark import KMeans

ROWS = uneven_rows(600, 3)


@pytest.fixture(scope="module")
def expected():
    return local_fit(ROWS, k=3)


@pytest.fixture(autouse=True)
def _log_tasks(caplog):
    caplog.set_level(logging.INFO, "wasmeans_spark")


def test_a_new_application_and_a_late_executor(expected, caplog, tmp_path):
    def when_allowed(rows):
        while not (tmp_path / "allowed").exists():
            time.sleep(0.1)
        return rows

    settings = {"spark.cores.max": SLOTS, "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s"}
    with start_cluster(settings) as spark, ThreadPoolExecutor(1) as pool:
        dataset = array_frame(spark, ROWS, 2 * SLOTS)
        assert_same_fit(KMeans(k=3).fit(dataset), expected)
        assert caplog.messages == [f"600 rows are resident in {SLOTS} tasks."]

        caplog.clear()
        context = spark.sparkContext._jsc.sc()
        context.conf().set("spark.scheduler.maxRegisteredResourcesWaitingTime", "0s")
        # This also tells the master to start no other.
        assert context.killExecutor("0")
        wait_for(lambda: slots(spark) == SLOTS // 2)
        fit = pool.submit(
            KMeans(k=3).fit, spark.createDataFrame(dataset.rdd.mapPartitions(when_allowed), dataset.schema)
        )
        try:
            wait_for(lambda: our_node_processes("driver"))
            context.requestExecutors(2)
            wait_for(lambda: f"There are now {SLOTS} task slots" in caplog.text)
        finally:
            (tmp_path / "allowed").touch()
        assert_same_fit(fit.result(), expected)
        assert f"resident in {SLOTS} tasks" in caplog.text


def test_dynamic_allocation(expected, caplog):
    settings = {
        "spark.dynamicAllocation.enabled": "true",
        "spark.dynamicAllocation.shuffleTracking.enabled": "true",
        "spark.executor.cores": SLOTS // 2,
    }
    with start_cluster(settings) as spark:
        assert spark.sparkContext._jsc.sc().getExecutorIds().isEmpty()
        assert_same_fit(KMeans(k=3).fit(array_frame(spark, ROWS, SLOTS)), expected)
        assert caplog.messages == [f"600 rows are resident in {SLOTS} tasks."]

        # The cluster cannot grow to a task for each partition. Only the first fit waits to find that out.
        caplog.clear()
        spark.conf.set("spark.wasmeans.slotTimeout", "2")
        for _ in range(2):
            assert_same_fit(KMeans(k=3).fit(array_frame(spark, ROWS, 2 * SLOTS)), expected)
        assert caplog.text.count(f"Only {SLOTS} of {2 * SLOTS} tasks got a slot") == 1
        assert caplog.text.count(f"resident in {SLOTS} tasks") == 2
