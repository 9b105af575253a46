"""Dask, with real worker processes on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

import ibm
from ibm.batch import cluster
from ibm.results.parts import PartWriter

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

ON_LOOPBACK = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}


@pytest.fixture(scope="module")
def client(unbroken):  # which has compiled the engine, so that the workers need not
    with (
        distributed.LocalCluster(n_workers=2, **ON_LOOPBACK) as local,
        distributed.Client(local) as client,
    ):
        yield client


def test_a_lost_worker_costs_only_its_tasks(
    client, full, unbroken, tmp_path, monkeypatch, many_parts, assert_same
):
    killed = []

    def add(self, units, tables, add=PartWriter.add):
        if units.start == 5:
            holder = next(a for k, (a, *_) in client.who_has().items() if "ibm-plan" in k)
            killed.append(psutil.Process(client.run(os.getpid)[holder]))
            killed[0].kill()
        add(self, units, tables)

    monkeypatch.setattr(PartWriter, "add", add)
    ibm.run(full, out=tmp_path, scheduler=client)
    assert killed[0].pid not in client.run(os.getpid).values()
    assert_same(tmp_path, unbroken)


def test_an_address_on_the_command_line(client, cli, small, tmp_path, assert_same):
    settings = ("--set", "recruitment.r0=400", "--set", "run.years=24", "--replicates", 6)
    address = client.scheduler.address
    done = cli("run", "umr_685mm", *settings, "--scheduler", address, "--out", "a", "--no-report")
    assert done.returncode == 0, done.stderr
    assert_same(tmp_path / "a", ibm.run(small, out=tmp_path / "b").folder)


def test_a_worker_of_another_version_is_refused(client, small, tmp_path, monkeypatch):
    def set_version(version):
        from ibm.batch import cluster

        cluster.__version__ = version

    client.run(set_version, "0.0.1")
    try:
        with pytest.raises(ibm.InputError, match=r"tcp://127.0.0.1.* has ibm 0.0.1"):
            ibm.run(small, out=tmp_path / "out", scheduler=client)
        assert not (tmp_path / "out").exists()
        monkeypatch.setattr(cluster.Cluster, "_refuse_other_ibm", lambda _: None)
        with pytest.raises(ibm.InputError, match=r"a worker that joined has ibm 0.0.1"):
            ibm.run(small, out=tmp_path / "out", scheduler=client)
    finally:
        client.run(set_version, ibm.__version__)


@pytest.mark.parametrize("package", ["python", "distributed"])
def test_the_schedulers_version_is_checked_first(client, small, tmp_path, monkeypatch, package):
    versions = client.get_versions()
    versions["scheduler"]["packages"][package] = "2.7.1"
    monkeypatch.setattr(client, "get_versions", lambda: versions)
    monkeypatch.setattr(client, "run_on_scheduler", lambda _: 1 / 0)  # as unpickling would fail
    with pytest.raises(ibm.InputError, match=r"the scheduler has .*2\.7.*, but this machine has"):
        ibm.run(small, out=tmp_path, scheduler=client)


SCHEDULER = f"""
import time, distributed
cluster = distributed.LocalCluster(n_workers=0, **{ON_LOOPBACK})
print(cluster.scheduler_address, flush=True)
time.sleep(300)
"""
WORKER = ("-m", "distributed.cli.dask_worker", "--host=127.0.0.1", "--nthreads=1", "--no-nanny")


def test_losing_the_last_worker_and_then_the_scheduler_is_said_in_plain_lines(tmp_path, unbroken):
    with ExitStack() as processes:

        def start(*arguments):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
            process = subprocess.Popen([sys.executable, *arguments], text=True, **pipes)
            processes.enter_context(process)
            processes.callback(process.kill)
            return process

        def wait_for(process, words):
            said = []
            for line in process.stdout:
                if words in line:
                    return line.strip()
                said.append(line)
            pytest.fail(f"It ended without {words!r}:\n{''.join(said)}")

        scheduler = start("-c", SCHEDULER)
        address = wait_for(scheduler, "tcp://")
        worker = start(*WORKER, "--no-dashboard", "--dashboard-address=127.0.0.1:0", address)
        wait_for(worker, "Registered to")
        job = ("umr_685mm", "--replicates=100000", "--scheduler", address, "--out", tmp_path)
        run = start("-m", "ibm", "run", *job)
        wait_for(run, "The cluster has 1 worker, with 1 thread.")
        worker.kill()
        wait_for(run, "The cluster has no workers. The run goes on when one joins.")
        scheduler.kill()
        said = run.communicate(timeout=200)[0]
    assert run.returncode == 1
    assert "Traceback" not in said
    assert "What was finished is kept" in said
    assert said.strip().endswith("Stopped: the cluster's scheduler was lost.")


def test_a_scheduler_that_does_not_answer(small, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ibm.InputError, match="no Dask scheduler answered"):
            ibm.run(small, out=tmp_path, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
