"""The same results wherever the tasks run, and whatever happens to the workers."""

import os
import socket
import sys
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from gridleeway.core import GridleewayError
from gridleeway.core.progress import Cancelled, silent
from gridleeway.core.screening import executors
from gridleeway.core.screening.assess import assess
from gridleeway.core.screening.executors import cluster_pool, local_pool
from gridleeway.core.screening.run import run_tasks, screen
from support import tasks
from support.outages import essentials, nine_bus_screening

LOOPBACK = {
    "host": "127.0.0.1",
    "scheduler_port": 0,
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
}


def three_outages():
    """A branch, a generator and a split."""
    _, intact, outcomes = nine_bus_screening()
    return intact, {outage: outcomes[outage] for outage in ("5-6", "gen:3", "3-6")}


def test_a_dead_local_worker_loses_nothing(tmp_path):
    intact, expected = three_outages()
    task = partial(tasks.dying, partial(assess, intact), "5-6", tmp_path / "died")
    found = list(run_tasks(task, list(expected), partial(local_pool, 2), silent))
    assert (tmp_path / "died").exists() and len(found) == len(expected)
    assert essentials(found) == essentials(expected.values())


def test_a_task_that_always_kills_its_worker_fails_alone():
    task = partial(tasks.dying, str.upper, "b", None)
    found = list(run_tasks(task, list("abcdef"), partial(local_pool, 2), silent))
    (failed,) = (each for each in found if not isinstance(each, str))
    assert (failed.outage, failed.status) == ("b", "failed")
    assert sorted(each for each in found if each is not failed) == list("ACDEF")


def test_workers_that_never_work_end_the_run():
    with pytest.raises(GridleewayError, match="keep dying"):
        list(run_tasks(partial(tasks.dying, str, "a", None), ["a"] * 9, partial(local_pool, 1), silent))


def test_cancelling_ends_workers_in_the_middle_of_a_task(tmp_path):
    def cancel_once_both_are_busy(stage, share):
        if len(list(tmp_path.iterdir())) == 2:
            raise Cancelled

    task = partial(tasks.endless, tmp_path)
    with pytest.raises(Cancelled):
        list(run_tasks(task, list("abcdef"), partial(local_pool, 2), cancel_once_both_are_busy))
    assert not any(psutil.pid_exists(int(path.name)) for path in tmp_path.iterdir())


def test_a_worker_has_one_blas_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert list(run_tasks(tasks.blas_threads, ["a"], partial(local_pool, 1), silent)) == [{1}]


@pytest.mark.parametrize("own", [None, "7"])
def test_on_macos_a_worker_is_born_with_one_accelerate_thread(monkeypatch, own):
    name = "VECLIB_MAXIMUM_THREADS"
    monkeypatch.setattr(executors, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.delenv(name, raising=False)
    if own:
        monkeypatch.setenv(name, own)
    with local_pool(1) as pool:
        worker = psutil.Process(pool.executor.submit(os.getpid).result())
        assert (worker.environ()[name], os.environ.get(name)) == ("1", own)


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as made:
        yield made


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_also_when_a_worker_is_killed(cluster, tmp_path):
    intact, expected = three_outages()
    there, here = (
        screen(intact, list(expected), quick=True, scheduler=at) for at in (cluster.scheduler_address, None)
    )
    assert essentials(there) == essentials(here)

    task = partial(tasks.dying, partial(assess, intact), "5-6", tmp_path / "died")
    found = list(run_tasks(task, list(expected), partial(cluster_pool, cluster.scheduler_address), silent))
    assert (tmp_path / "died").exists() and len(found) == len(expected)
    assert essentials(found) == essentials(expected.values())


def test_a_client_that_has_lost_its_scheduler_gets_a_sentence(monkeypatch):
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=0, **LOOPBACK) as made, Client(made, set_as_default=False) as client:
        monkeypatch.setattr(executors, "_connected", lambda _: client)
        with pytest.raises(GridleewayError, match="was lost"), cluster_pool(made.scheduler_address) as pool:
            client.close()  # as it does by itself when it cannot connect again
            pool.executor.submit(str)


def test_an_unreachable_scheduler_gets_a_sentence(monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(GridleewayError, match="No Dask scheduler answers at"):
            list(screen(nine_bus_screening()[1], ["4-5"], scheduler=address))


def test_a_missing_dask_gets_a_sentence(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(GridleewayError, match=r"pip install .*\[cluster\]"):
        list(screen(nine_bus_screening()[1], ["4-5"], scheduler="unused"))
