"""Workers on a Dask cluster. Inputs and results travel by the network, so no disk is shared."""

import time
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any
from uuid import uuid4

import ibm
from ibm.batch.plan import Plan
from ibm.batch.workers import Work, Workers
from ibm.engine import contract
from ibm.errors import InputError, warn

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2


class Cluster(Workers):
    """`scheduler` is an address, or a `distributed.Client`, which is left open."""

    def __init__(self, plan: Plan, scheduler: Any) -> None:
        self._client, self._own_client = _connect(scheduler)
        self._futures: list[Any] = []
        self._counted, self._threads = -float("inf"), 0
        try:
            self._refuse_other_versions()
            if not self._client.nthreads():
                warn("The cluster has no workers yet. The run starts when one joins.")
            # A task and not scattered data, so that it can be made again if its worker is lost.
            light = replace(plan, scenario=replace(plan.scenario))  # without their caches
            self._plan = self._client.submit(_hold, _Box(light), key=f"ibm-plan-{uuid4().hex}")
        except BaseException:
            self._close()
            raise

    def count(self) -> int:
        """Asked again now and then, because a batch queue's workers come and go."""
        if time.monotonic() - self._counted > RECOUNT_SECONDS:
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def submit(self, work: Work, units: range) -> Any:
        future = self._client.submit(
            _perform,
            *(work, self._plan, units.start, units.stop, _version()),
            key=f"ibm-{uuid4().hex}",
            priority=-units.start,
        )
        self._futures = [*(other for other in self._futures if not other.done()), future]
        return future

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        from distributed import KilledWorker

        lost = self._client.status != "running"
        self._close()
        if isinstance(error, KilledWorker):
            raise ChildProcessError(
                "one task has killed several of the cluster's workers. They may lack memory: "
                "`ibm check` shows what a worker needs."
            ) from error
        if isinstance(error, CancelledError) or (lost and isinstance(error, Exception)):
            raise ConnectionError("the cluster's scheduler was lost.") from error

    def _close(self) -> None:
        if self._own_client:
            self._client.close(timeout=1)
        elif self._client.status == "running":
            self._client.cancel(self._futures)

    def _refuse_other_versions(self) -> None:
        def version_there() -> str:  # nested, so that it is sent whole to a worker without ibm
            try:
                from ibm.batch.cluster import _version
            except ImportError:
                return "no usable ibm"
            return _version()

        found = self._client.run(version_there, on_error="ignore")
        found["the scheduler"] = self._client.run_on_scheduler(version_there)
        if faults := [_mismatch(who, v, _version()) for who, v in found.items() if v != _version()]:
            raise InputError(*faults[:5])


class _Box:
    """Keeps Dask from taking the plan apart in search of futures."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def _hold(box: _Box) -> _Box:
    return box


def _perform(work: Work, box: _Box, start: int, stop: int, version: str) -> Any:
    if _version() != version:  # a worker that joined late has not been asked yet
        raise InputError(_mismatch("a worker that joined", _version(), version))
    return work(box.plan, range(start, stop), None)


def _version() -> str:
    return f"ibm {ibm.__version__} (draws version {contract.DRAWS_VERSION})"


def _mismatch(who: str, theirs: str, ours: str) -> str:
    return (
        f"On the cluster, {who} has {theirs}, but this machine has {ours}. "
        "Install the same version everywhere."
    )


def _connect(scheduler: Any) -> tuple[Any, bool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In ibm\'s folder, install it with: pip install ".[cluster]"'
        ) from None
    if isinstance(scheduler, Client):
        return scheduler, False
    if not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler is {scheduler!r}, but it is an address or a Dask Client.")
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False), True
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {scheduler}: no Dask scheduler answered ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
