"""Executors that are not there when the fit begins. These tests need new clusters, so they run first."""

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


def test_dynamic_allocation(expected, caplog):
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.dynamicAllocation.enabled": "true",
        "spark.dynamicAllocation.shuffleTracking.enabled": "true",
        "spark.executor.cores": 1,
    }
    with start_cluster(settings) as spark:
        assert spark.sparkContext._jsc.sc().getExecutorIds().isEmpty()
        assert_same_fit(KMeans(k=3).fit(array_frame(spark, ROWS, 2)), expected)
        assert caplog.messages == ["600 rows are resident in 2 tasks."]

        # The cluster cannot grow to a task for each partition. Only the first fit waits to find that out.
        caplog.clear()
        spark.conf.set("spark.wasmeans.slotTimeout", "1")
        for _ in range(2):
            assert_same_fit(KMeans(k=3).fit(array_frame(spark, ROWS, 3)), expected)
        assert caplog.text.count("Only 2 of 3 tasks got a slot") == 1
        assert caplog.text.count("resident in 2 tasks") == 2


def test_a_new_application(cluster, expected, caplog):
    assert_same_fit(KMeans(k=3).fit(array_frame(cluster, ROWS, 2 * SLOTS)), expected)
    assert caplog.messages == [f"600 rows are resident in {SLOTS} tasks."]


def test_an_executor_that_comes_while_the_rows_are_read(spark, expected, caplog, tmp_path):
    def when_allowed(rows):
        while not (tmp_path / "allowed").exists():
            time.sleep(0.1)
        return rows

    rows = spark.sparkContext.parallelize([(row,) for row in ROWS.tolist()], SLOTS).mapPartitions(when_allowed)
    context = spark.sparkContext._jsc.sc()
    context.conf().set("spark.scheduler.maxRegisteredResourcesWaitingTime", "0s")
    # This also tells the master to start no other.
    assert context.killExecutor(context.getExecutorIds().head())
    wait_for(lambda: slots(spark) == SLOTS // 2)
    with ThreadPoolExecutor(1) as pool:
        fit = pool.submit(KMeans(k=3).fit, spark.createDataFrame(rows, "features array<double>"))
        try:
            wait_for(lambda: our_node_processes("driver"))
            context.requestExecutors(2)
            wait_for(lambda: f"There are now {SLOTS} task slots" in caplog.text)
        finally:
            (tmp_path / "allowed").touch()
        assert_same_fit(fit.result(), expected)
    assert f"resident in {SLOTS} tasks" in caplog.text
