"""Stopping, threads, processes and executors."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import joblib
import numpy as np
import pytest

import dsi
from dsi._runtime import cores as machine
from dsi._runtime.clock import Clock
from dsi._runtime.executors import pool_size

METHODS = ["auto", "exact", "dsi", "sweep"]


@pytest.fixture(scope="module")
def graph():
    return dsi.dsbm(500, 0.02, 0.02, 0.1).largest_component()


@pytest.fixture(scope="module")
def alone(graph):
    return solve(graph)


def solve(graph, **options):
    return dsi.min_conductance(graph, min_balance=0.2, **{"workers": 2} | options)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_still_gives_a_true_cut(method):
    large = dsi.dsbm(20_000, 0.001, 0.001, 0.1).largest_component()
    cut = dsi.min_conductance(large, method=method, time_limit=0)
    assert (cut.status, cut.optimal) == ("time_limit", False)
    assert cut.conductance == dsi.conductance(large, cut.mask)


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_stops_the_run_or_raises_through_it(graph, alone, method):
    seen = []
    cut = dsi.min_conductance(graph, method=method, callback=lambda cut: not seen.append(cut))
    assert [x.status for x in (*seen, cut)] == ["running", "stopped"]
    assert cut.conductance == seen[0].conductance == dsi.conductance(graph, cut.mask)
    with pytest.raises(ZeroDivisionError):
        dsi.min_conductance(graph, method=method, workers=2, callback=lambda _: 1 / 0)
    assert solve(graph) == alone


def test_watching_changes_nothing(graph, alone):
    seen = []
    assert solve(graph, callback=seen.append) == alone
    assert [x.conductance for x in seen] == list(alone.history)[-len(seen) :]


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_raises_and_the_users_handler_stays(graph, alone, workers):
    def mine(*_):
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, mine)
    alarm = signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            solve(graph, method="exact", workers=workers, time_limit=60)
        assert signal.getsignal(signal.SIGINT) is mine
    finally:
        signal.signal(signal.SIGINT, before)
        signal.signal(signal.SIGALRM, alarm)
    assert solve(graph) == alone


def test_many_threads_on_one_graph(graph, alone):
    fresh = pickle.loads(pickle.dumps(graph))
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(solve, [fresh] * 6)) == [alone] * 6


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_solving_after_fork(graph, alone):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(solve, [graph] * 2).get(60) == [alone] * 2


@pytest.mark.long
def test_joblibs_read_only_memory_maps(graph, alone):
    parallel = joblib.Parallel(n_jobs=2, max_nbytes=1)
    whole, plain = parallel(
        joblib.delayed(dsi.min_conductance)(x, min_balance=0.2) for x in (graph, graph.to_scipy())
    )
    assert whole == alone
    assert (plain.mask == alone.mask).all()


def test_nothing_is_printed_or_changed(graph, capfd):
    def state():
        random = pickle.dumps(np.random.get_state())
        return (
            random,
            np.geterr(),
            list(warnings.filters),
            dict(os.environ),
            sys.getrecursionlimit(),
        )

    before = state()
    for method in METHODS:
        dsi.min_conductance(graph, method=method, time_limit=0.3)
    assert state() == before
    assert capfd.readouterr() == ("", "")


class Counting(Executor):
    def __init__(self, inner):
        self.inner, self.sent = inner, 0

    def submit(self, function, *args):
        self.sent += 1
        return self.inner.submit(function, *args)


@pytest.mark.long
def test_the_standard_executors_give_the_same_cut():
    small = dsi.dsbm(60, 0.12, 0.12, 0.2).largest_component()
    expected = solve(small)
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(3, spawn)):
        with pool:
            executor = Counting(pool)
            assert solve(small, executor=executor, workers=3) == expected
            assert executor.sent >= 3


@pytest.mark.long
def test_dask_with_a_worker_lost_in_mid_run(graph, alone, tmp_path):
    from distributed import Client, LocalCluster

    def die_once(marker, function, *args):
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            return function(*args)
        os._exit(1)

    class Unlucky(Counting):
        def submit(self, function, *args):
            return super().submit(die_once, tmp_path / f"lost-{id(self)}", function, *args)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        starts = Unlucky(client.get_executor())
        assert solve(graph, executor=starts) == alone
        graphs = Unlucky(client.get_executor())
        cuts = [graphs.submit(dsi.min_conductance, x) for x in (graph, [[0, 1], [3, 0]])]
        assert [x.result(60).conductance for x in cuts] == [
            dsi.min_conductance(graph).conductance,
            0.25,
        ]
    assert len(list(tmp_path.glob("lost-*"))) == 2


@pytest.mark.long
def test_a_dask_client_serves_as_the_executor(graph, alone):
    from distributed import Client, LocalCluster, get_task_stream

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=1, threads_per_worker=3, **options) as cluster,
        Client(cluster) as client,
        get_task_stream(client) as stream,
    ):
        assert pool_size(client) == 3
        assert solve(graph, executor=client, workers=None) == alone
    assert stream.data


def test_time_in_a_queue_counts_against_the_deadline(monkeypatch):
    sent, now = pickle.dumps(Clock(100)), time.time()
    for delay, remaining in ((0, 100), (70, 30), (200, -100), (-500, 100)):
        monkeypatch.setattr(time, "time", lambda delay=delay: now + delay)
        assert pickle.loads(sent).remaining() == pytest.approx(remaining, abs=5)
    assert pickle.loads(pickle.dumps(Clock())).remaining() == np.inf


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", {"cpu.max": "max 100000\n"}, np.inf),
        ("0::/a/b", {"a/b/cpu.max": "400000 100000", "a/cpu.max": "200000 100000"}, 2),
        ("0::/of/the/host", {"cpu.max": "50000 100000"}, 0.5),
        (
            "5:memory:/x\n4:cpu,cpuacct:/docker/1",
            {"cpu,cpuacct/cpu.cfs_quota_us": "300000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            3,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, np.inf),
        ("4:cpuacct,cpu:/", {"cpu/cpu.cfs_quota_us": "2", "cpu/cpu.cfs_period_us": "1"}, 2),
        ("", {}, np.inf),
    ],
)
def test_a_containers_quota_limits_the_workers(tmp_path, monkeypatch, membership, files, cores):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert machine.cpu_quota(tmp_path / "membership", tmp_path) == cores
    monkeypatch.setattr(machine, "_own_quota", lambda: cores)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert machine.usable_cpus() == min(np.ceil(cores), 64)


@pytest.mark.parametrize("reports", [1, 10, 30])
def test_python_exits_cleanly_while_daemon_threads_solve(reports):
    code = f"""
import threading, dsi, networkx as nx
from multiprocessing.pool import ThreadPool
graph = dsi.Graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(150, 150)))
heard = threading.Semaphore(0)
def solve(seed):
    dsi.min_conductance(graph, rng=seed, workers=2, callback=lambda _: heard.release())
ThreadPool(8).map_async(solve, range(1000))
for _ in range({reports}):
    heard.acquire()
"""
    assert subprocess.run([sys.executable, "-c", code], timeout=100).returncode == 0


def test_a_thread_that_cannot_start_only_costs_time(monkeypatch):
    graph = dsi.dsbm(100, 0.1, 0.01, 0.3)
    expected = dsi.cluster(graph, 4, workers=2)

    def refuse(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("_thread.start_new_thread", refuse)
    assert dsi.cluster(graph, 4, workers=2) == expected
