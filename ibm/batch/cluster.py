"""Workers on a Dask cluster. Inputs and results travel by the network, so no disk is shared."""

import logging
import time
import warnings
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast
from uuid import uuid4

import ibm
from ibm.batch.plan import Plan
from ibm.batch.workers import Result, Work, Workers
from ibm.engine import contract
from ibm.errors import InputError
from ibm.numerals import counted
from ibm.progress import Tracker

if TYPE_CHECKING:
    from distributed import Client
    from distributed import Future as DaskFuture

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2
SILENCE_SECONDS = 120  # after which a scheduler that does not answer counts as lost
LOST = "the cluster's scheduler was lost."


class Cluster(Workers):
    """`scheduler` is an address, or a `distributed.Client`, which is left open."""

    def __init__(self, plan: Plan, scheduler: "str | Client", tracker: Tracker) -> None:
        self._tracker = tracker
        self._futures: list[DaskFuture[object]] = []
        self._counted_at, self._threads = -float("inf"), 0
        with ExitStack() as cleanup:
            self._client = _connect(scheduler, cleanup)
            cleanup.callback(self._cancel)
            try:
                self._refuse_other_dask()
                self._refuse_other_ibm()
                # A task and not scattered data, so that it is made again if its worker is lost.
                light = replace(plan, scenario=replace(plan.scenario))  # without their caches
                self._plan = self._client.submit(_hold, _Box(light), key=f"ibm-plan-{uuid4().hex}")
            except OSError as error:
                raise ConnectionError(LOST) from error
            self._cleanup = cleanup.pop_all()

    def count(self) -> int:
        """Asked again now and then, because a batch queue's workers come and go."""
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            try:
                threads = self._client.nthreads(callback_timeout=SILENCE_SECONDS)
            except Exception as error:  # Dask fails in many ways once the connection has closed
                raise ConnectionError(LOST) from error
            self._threads, self._counted_at = sum(threads.values()), time.monotonic()
            self._tracker.note(_head_count(len(threads), self._threads))
        return max(self._threads, 1)

    def submit(self, work: Work[Result], units: range) -> Future[Result]:
        future = self._client.submit(
            _perform,
            *(work, self._plan, units.start, units.stop, _version()),
            key=f"ibm-{uuid4().hex}",
            priority=-units.start,
        )
        self._futures = [*(other for other in self._futures if not other.done()), future]
        return cast(Future[Result], future)  # Dask's own kind, with the same methods

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        from distributed import KilledWorker

        lost = self._client.status != "running"
        self._cleanup.close()
        if isinstance(error, KilledWorker):
            raise ChildProcessError(
                "one task has killed several of the cluster's workers. They may lack memory: "
                "`ibm check` shows what a worker needs."
            ) from error
        if isinstance(error, CancelledError) or (lost and isinstance(error, Exception)):
            raise ConnectionError(LOST) from error

    def _cancel(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.sync(self._client.cancel, self._futures, callback_timeout=2)

    def _refuse_other_dask(self) -> None:
        """First, because under another Python or Dask even the question of ibm's version fails."""
        found = cast(dict[str, Any], self._client.get_versions())
        ours = _python_and_dask(found["client"])
        _refuse_others({"the scheduler": _python_and_dask(found["scheduler"])}, ours)
        _refuse_others({who: _python_and_dask(has) for who, has in found["workers"].items()}, ours)

    def _refuse_other_ibm(self) -> None:
        def version_there() -> str:  # nested, so that it is sent whole to a machine without ibm
            try:
                from ibm.batch.cluster import _version
            except ImportError:
                return "no usable ibm"
            return _version()

        _refuse_others({"the scheduler": self._client.run_on_scheduler(version_there)}, _version())
        _refuse_others(self._client.run(version_there, on_error="ignore"), _version())


def _head_count(workers: int, threads: int) -> str:
    if not workers:
        return "The cluster has no workers. The run goes on when one joins."
    return f"The cluster has {counted(workers, 'worker')}, with {counted(threads, 'thread')}."


class _Box:
    """Keeps Dask from taking the plan apart in search of futures."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def _hold(box: _Box) -> _Box:
    return box


def _perform(work: Work[Result], box: _Box, start: int, stop: int, version: str) -> Result:
    _refuse_others({"a worker that joined": _version()}, version)  # it has not been asked yet
    return work(box.plan, range(start, stop), None)


def _version() -> str:
    return f"ibm {ibm.__version__} (draws version {contract.DRAWS_VERSION})"


def _python_and_dask(versions: dict[str, dict[str, str]]) -> str:
    packages = versions.get("packages", {})
    python = ".".join(str(packages.get("python")).split(".")[:2])
    return f"Python {python} with distributed {packages.get('distributed')}"


def _refuse_others(found: dict[str, str], ours: str) -> None:
    if faults := [
        f"On the cluster, {who} has {theirs}, but this machine has {ours}. "
        "Install the same version everywhere."
        for who, theirs in found.items()
        if theirs != ours
    ]:
        raise InputError(*faults[:5])


def _connect(scheduler: "str | Client", cleanup: ExitStack) -> "Client":
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            '`scheduler=` needs Dask. In ibm\'s folder, install it with: pip install ".[cluster]"'
        ) from None
    if isinstance(scheduler, Client):
        return scheduler
    if not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(
            f"`scheduler=` is {scheduler!r}, but it must be an address or a Dask Client."
        )
    # Dask logs a traceback for each broken connection. We say in one line what was lost.
    for name in ("distributed", "distributed.client", "tornado"):
        log = logging.getLogger(name)
        cleanup.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # another version's answer can fail in any way
        raise InputError(
            f'`scheduler="{scheduler}"`: no Dask scheduler answered ({error}). '
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786, "
            "and check that it has the same version of Dask."
        ) from None
    cleanup.callback(_close, client)
    return client


def _close(client: "Client") -> None:
    with suppress(OSError):
        client.close(timeout=1)
