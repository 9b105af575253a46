"""`ibm.run` and `ibm.open_results`, and the results that they return."""

import os
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ibm.api.verdicts import write_verdicts
from ibm.display.document import Document
from ibm.display.text import document_text
from ibm.numerals import counted
from ibm.progress import OnProgress
from ibm.report.brief.brief import brief_of
from ibm.results.reading import StoredRun
from ibm.scenario import Source

if TYPE_CHECKING:
    from distributed import Client


class Results(StoredRun):
    """A run's tables. Each is read from its files when it is asked for.

    Printing the results shows their answer. `folder` is the folder as it was named, and `path`
    the same as an absolute path.
    """

    def __str__(self) -> str:
        return document_text(Document(brief_of(self).first_screen))

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        extent = counted(self.record.replicates, "replicate")
        if self.record.cases > 1:
            extent += f" of {self.record.cases:,} cases"
        return f"<Results in {self.folder}: {extent}{state}>"

    def _repr_html_(self) -> str:
        """The answer, as a notebook shows it."""
        from ibm.display.html import fragment_html  # with jinja2, which printing does without

        return fragment_html(Document(brief_of(self).first_screen))


def run(
    scenario: Source,
    settings: Mapping[str, object] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: "str | Client | None" = None,
    overwrite: bool = False,
    progress: bool | OnProgress = False,
    stop: threading.Event | None = None,
) -> Results:
    """Simulate every case and replicate, store them in a folder, and open the results.

    Args:
        scenario: A path, a bundled scenario's name, a dictionary, or what `load` returned.
        settings: Keys to lay over it, dotted or nested.
        out: The folder. One that holds part of this run is added to. The default is a folder
            in `results/`, named after the inputs.
        replicates: Replaces `run.replicates`.
        seed: Replaces `run.seed`.
        workers: How many threads do the work. The default is one a core.
        scheduler: A Dask cluster's address, or a `Client`, to do the work instead.
        overwrite: Whether to replace another run in `out`.
        progress: True shows a bar. A function is called instead, with an object whose `done`
            and `total` count the replicates of all cases, and whose `note` is the latest news.
        stop: Setting this event, from another thread, ends the run early. What is finished is
            kept and returned, with `complete` False. The same call goes on from there.

    >>> import ibm
    >>> small = {"recruitment.r0": 200, "run.years": 10}
    >>> results = ibm.run("umr_685mm", small, replicates=2, out="small_run")
    >>> results.complete, len(results.annual)
    (True, 20)
    """
    from ibm.batch.job import run_job  # with numba, which opening results does without

    stored = run_job(
        scenario,
        settings,
        conclude=write_verdicts,
        out=out,
        replicates=replicates,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
        progress=progress,
        stop=stop,
    )
    results = Results(stored.folder, stored.record)
    results.scenario = stored.scenario  # whose theory has just been worked out for the verdicts
    return results


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Open what `ibm run` stored. An unfinished run opens too, with a warning.

    Args:
        folder: The run's folder, the one that holds `run.json`.

    >>> import ibm
    >>> small = {"recruitment.r0": 200, "run.years": 10}
    >>> _ = ibm.run("umr_685mm", small, replicates=2, out="to_open")
    >>> len(ibm.open_results("to_open").table("annual", year=10))
    2
    """
    return Results.in_folder(folder)
