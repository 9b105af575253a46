"""Workers on a Dask cluster. Inputs and results travel by the network, so no disk is shared."""

import logging
import math
import time
import warnings
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast
from uuid import uuid4

from ibm.batch.plan import Plan
from ibm.batch.workers import Result, Work, Workers
from ibm.engine import contract
from ibm.errors import InputError
from ibm.messages import Command, Message, Option
from ibm.numerals import counted
from ibm.progress import Tracker
from ibm.version import __version__

if TYPE_CHECKING:
    from distributed import Client
    from distributed import Future as DaskFuture

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2
CANCEL_SECONDS = 2
CLOSE_SECONDS = 1
SILENCE_SECONDS = 120  # after which a scheduler that does not answer counts as lost
MOST_MACHINES_NAMED = 5  # of those that have another version
LOST = "the cluster's scheduler was lost."


class Cluster(Workers):
    """The threads of a Dask cluster's workers."""

    def __init__(self, plan: Plan, scheduler: "str | Client", tracker: Tracker) -> None:
        """`scheduler` is an address, or a `distributed.Client`, which is left open."""
        self._tracker = tracker
        self._running: list[DaskFuture[object]] = []
        self._threads = 0
        self._counted_at = -math.inf
        with ExitStack() as cleanup:
            self._client = _connect(scheduler, cleanup)
            cleanup.callback(self._cancel)
            try:
                self._refuse_other_dask()
                self._refuse_other_ibm()
                without_caches = replace(plan, scenario=replace(plan.scenario))
                # A task and not scattered data, so that it is made again if its worker is lost.
                self._plan = self._client.submit(
                    _hold, _BoxedPlan(without_caches), key=f"ibm-plan-{uuid4().hex}"
                )
            except OSError as error:
                raise ConnectionError(LOST) from error
            self._cleanup = cleanup.pop_all()

    def count(self) -> int:
        """The cluster's threads, counted now and then, because a queue's workers come and go."""
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            try:
                threads_by_worker = self._client.nthreads(callback_timeout=SILENCE_SECONDS)
            except Exception as error:  # Dask fails in many ways once the connection has closed
                raise ConnectionError(LOST) from error
            self._threads = sum(threads_by_worker.values())
            self._counted_at = time.monotonic()
            self._tracker.note(_head_count(len(threads_by_worker), self._threads))
        return max(self._threads, 1)

    def submit(self, work: Work[Result], units: range) -> Future[Result]:
        """Send a task to the cluster. Earlier units go first."""
        task = self._client.submit(
            _perform,
            work,
            self._plan,
            units.start,
            units.stop,
            _version(),
            key=f"ibm-{uuid4().hex}",
            priority=-units.start,
        )
        self._running = [earlier for earlier in self._running if not earlier.done()]
        self._running.append(task)
        return cast(Future[Result], task)  # Dask's own kind, with the same methods

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        from distributed import KilledWorker

        is_lost = self._client.status != "running"
        self._cleanup.close()
        if isinstance(error, KilledWorker):
            raise ChildProcessError(
                Message(
                    "one task has killed several of the cluster's workers. They may lack memory: ",
                    Command("check"),
                    " shows what a worker needs.",
                )
            ) from error
        if isinstance(error, CancelledError) or (is_lost and isinstance(error, Exception)):
            raise ConnectionError(LOST) from error

    def _cancel(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.sync(
                    self._client.cancel, self._running, callback_timeout=CANCEL_SECONDS
                )

    def _refuse_other_dask(self) -> None:
        """This goes first: under another Python or Dask, even asking for ibm's version fails."""
        versions = cast(dict[str, Any], self._client.get_versions())
        ours = _python_and_dask(versions["client"])
        _refuse_others({"the scheduler": _python_and_dask(versions["scheduler"])}, ours)
        by_worker = {}
        for address, worker_versions in versions["workers"].items():
            by_worker[address] = _python_and_dask(worker_versions)
        _refuse_others(by_worker, ours)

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


# What runs on the workers.


class _BoxedPlan:
    """Keeps Dask from taking the plan apart in search of other tasks' results."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def _hold(box: _BoxedPlan) -> _BoxedPlan:
    """The task that keeps the plan on the cluster, so that it is sent only once."""
    return box


def _perform(work: Work[Result], box: _BoxedPlan, start: int, stop: int, version: str) -> Result:
    """Do the units from `start` to `stop`, if this worker has the caller's version of ibm."""
    _refuse_others({"a worker that joined": _version()}, version)  # it has not been asked yet
    return work(box.plan, range(start, stop), None)


# The same versions everywhere.


def _version() -> str:
    """What must be the same on two machines for them to draw the same fish."""
    return f"ibm {__version__} (draws version {contract.DRAWS_VERSION})"


def _python_and_dask(versions: dict[str, dict[str, str]]) -> str:
    """What must be the same on two machines for them to understand each other."""
    packages = versions.get("packages", {})
    major_and_minor = str(packages.get("python")).split(".")[:2]
    return f"Python {'.'.join(major_and_minor)} with distributed {packages.get('distributed')}"


def _refuse_others(version_by_machine: dict[str, str], ours: str) -> None:
    faults = []
    for machine, theirs in version_by_machine.items():
        if theirs != ours:
            faults.append(
                f"On the cluster, {machine} has {theirs}, but this machine has {ours}. "
                "Install the same version everywhere."
            )
    if faults:
        raise InputError(*faults[:MOST_MACHINES_NAMED])


# Connecting.


def _connect(scheduler: "str | Client", cleanup: ExitStack) -> "Client":
    """The client for an address, which `cleanup` closes again; or the caller's own client."""
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        advice = ' needs Dask. In ibm\'s folder, install it with: pip install ".[cluster]"'
        raise InputError(Message(Option("scheduler"), advice)) from None
    if isinstance(scheduler, Client):
        return scheduler
    if not (isinstance(scheduler, str) and scheduler.strip()):
        problem = f" is {scheduler!r}, but it must be an address or a Dask Client."
        raise InputError(Message(Option("scheduler"), problem))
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
            Message(
                Option("scheduler", scheduler),
                f": no Dask scheduler answered ({error}). ",
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786, ",
                "and check that it has the same version of Dask.",
            )
        ) from None
    cleanup.callback(_close, client)
    return client


def _close(client: "Client") -> None:
    with suppress(OSError):
        client.close(timeout=CLOSE_SECONDS)
