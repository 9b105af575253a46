"""Dask, with real worker processes on loopback."""

import os
import socket

import psutil
import pytest

import ibm
from ibm.batch import cluster
from ibm.results.parts import PartWriter

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(unbroken):  # which has compiled the engine, so that the workers need not
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as local,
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
        import ibm

        ibm.__version__ = version

    client.run(set_version, "0.0.1")
    try:
        with pytest.raises(ibm.InputError, match=r"tcp://127.0.0.1.* has ibm 0.0.1"):
            ibm.run(small, out=tmp_path / "out", scheduler=client)
        assert not (tmp_path / "out").exists()
        monkeypatch.setattr(cluster.Cluster, "_refuse_other_versions", lambda _: None)
        with pytest.raises(ibm.InputError, match=r"a worker that joined has ibm 0.0.1"):
            ibm.run(small, out=tmp_path / "out", scheduler=client)
    finally:
        client.run(set_version, ibm.__version__)


def test_a_scheduler_that_does_not_answer(small, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ibm.InputError, match="no Dask scheduler answered"):
            ibm.run(small, out=tmp_path, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
