import multiprocessing
import threading
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from distributed import Client, LocalCluster

import core
from core.running import execution
from core.samplers import SamplerOptions
from core.samplers.sampling import exact_job

SDE = core.SDE(core.TwoValued(2, -1))
RUNS = [(SDE, {}), (SDE, {"method": "rejection"}), (core.SDE(core.Formula("-x - 1", "-x + 1"), T=0.2), {})]
N = 70_000


def assert_same_everywhere(**where):
    for sde, settings in RUNS:
        here, there = core.sample(sde, N, rng=7, **settings), core.sample(sde, N, rng=7, **settings, **where)
        np.testing.assert_array_equal(there.values, here.values)
        assert there.acceptance == here.acceptance
    np.testing.assert_array_equal(core.euler(SDE, N, 5, 7, **where).values, core.euler(SDE, N, 5, 7).values)
    np.testing.assert_array_equal(core.paths(SDE, [1, 2], N, 7, **where), core.paths(SDE, [1, 2], N, 7))


def test_threads_give_the_same_values():
    assert_same_everywhere(workers=3)


def test_executors_give_the_same_values_and_stay_open():
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes,
    ):
        for executor in (threads, processes):
            assert_same_everywhere(executor=executor)
            assert executor.submit(abs, -1).result() == 1


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_a_dask_cluster_gives_the_same_values(client):
    assert_same_everywhere(executor=client.get_executor())
    np.testing.assert_array_equal(core.sample(SDE, N, 7, executor=client).values, core.sample(SDE, N, 7).values)


def test_closing_a_stream_on_dask_spares_the_next_run_with_its_seed(client):
    executor, expected = client.get_executor(), core.sample(SDE, 10**6, rng=7).values
    for _ in range(3):
        stream = core.stream(SDE, 10**6, rng=7, executor=executor)
        next(stream)
        stream.close()
        np.testing.assert_array_equal(core.sample(SDE, 10**6, rng=7, executor=executor).values, expected)


def test_closing_a_stream_on_dask_spares_its_running_twin(client):
    closed, twin = (core.stream(SDE, 2 * 10**6, rng=7, executor=client.get_executor(), workers=8) for _ in range(2))
    first, _ = next(twin), next(closed)
    closed.close()
    values = np.concatenate([chunk.values for chunk in (first, *twin)])
    np.testing.assert_array_equal(values, core.sample(SDE, 2 * 10**6, rng=7).values)


def test_an_executor_that_cancels_the_chunks_ends_the_run():
    with ThreadPoolExecutor(1) as executor:
        busy = threading.Event()
        executor.submit(busy.wait)
        threading.Timer(0.2, executor.shutdown, kwargs={"wait": False, "cancel_futures": True}).start()
        try:
            with pytest.raises(CancelledError):
                core.sample(SDE, 10, executor=executor)
        finally:
            busy.set()


def test_sample_is_the_stream_drained():
    chunks = list(core.stream(SDE, 4 * N, rng=7, method="rejection"))
    assert len(chunks) > 2
    np.testing.assert_array_equal(
        np.concatenate([chunk.values for chunk in chunks]), core.sample(SDE, 4 * N, 7, method="rejection").values
    )


def test_neighbouring_seeds_and_chunks_share_no_values():
    values = np.concatenate([core.sample(SDE, N, rng=seed).values for seed in range(4)])
    assert np.unique(values).size == values.size


def test_rng_takes_what_numpy_takes():
    expected = core.sample(SDE, 5, rng=7).values
    for rng in (np.random.default_rng(7), np.random.SeedSequence(7), np.random.PCG64(7), [7], np.int32(7)):
        np.testing.assert_array_equal(core.sample(SDE, 5, rng=rng).values, expected)
    generator = np.random.default_rng(7)
    assert core.sample(SDE, 1, generator).values != core.sample(SDE, 1, generator).values


@pytest.mark.parametrize("slices", [None, 10_000])
def test_a_stopped_chunk_ends_at_its_next_pause(slices):
    class StopsSoon:
        asked = 0

        def is_set(self):
            self.asked += 1
            return self.asked > 3

    task = next(exact_job(SDE, 1000, 1, SamplerOptions(method="rejection", slices=slices)).tasks())
    with pytest.raises(InterruptedError):
        execution._run(replace(task, size=10**6), StopsSoon())


def test_closing_a_stream_ends_its_threads():
    before = set(threading.enumerate())
    stream = core.stream(SDE, 10**12, rng=1, method="rejection", workers=2)
    next(stream)
    assert set(threading.enumerate()) - before
    stream.close()
    assert not set(threading.enumerate()) - before
