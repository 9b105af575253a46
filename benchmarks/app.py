"""How long the app takes to follow a change, with four rules: `python -m benchmarks.app`.

Times are processor seconds, from the edit to the HTML of every part that it changes. The aim is a
second. With `--browser`, they are also timed by the clock in Chromium, from the Enter key.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from statistics import median
from threading import Thread

from htmltools import TagList

from ibm.app.server import Server
from ibm.app.views.parts import PARTS, status_of
from ibm.app.workspace import Workspace

ROUNDS = 5
RULES = {
    "rule.1.min": "610",
    "rule.2.min": "685",
    "rule.3.kind": "slot",
    "rule.3.min": "610",
    "rule.3.max": "813",
    "rule.4.kind": "protected",
    "rule.4.min": "500",
    "rule.4.from": "600",
    "rule.4.to": "700",
}


@dataclass(frozen=True)
class TimedEdit:
    """A change that is made again and again.

    Attributes:
        what: What it changes, in words.
        tab: The tab that its field is on.
        field: The name of that field.
        start: The value that it counts up from.
        step: How much it rises each time.
    """

    what: str
    tab: str
    field: str
    start: float
    step: float

    def texts(self) -> list[str]:
        """What to type in each round. No value comes twice, so no result is already known."""
        return [f"{self.start + self.step * next(_steps_taken):.6g}" for _ in range(ROUNDS)]


EDITS = (
    TimedEdit("a limit", "rules", "rule.2.min", start=660.0, step=1.0),
    TimedEdit("the stock", "stock", "weight.b", start=3.5, step=0.001),
)
_steps_taken = count(1)


# Each of these opens a stock, and gives the edits that it needs. Its docstring is printed.


def published_stock(workspace: Workspace) -> dict[str, str]:
    """Varying growth and Beverton-Holt recruitment, at four rates"""
    workspace.open_example("umr_685mm")
    return {"harvest.cf": "10, 20, 30, 40"}


def range_of_mortality(workspace: Workspace) -> dict[str, str]:
    """The same at three natural mortalities"""
    return published_stock(workspace) | {"mortality.cm": "5 to 15"}


def fitted_stock(workspace: Workspace) -> dict[str, str]:
    """The simulated sample's, whose verdicts are worked out for many draws"""
    workspace.open_simulated_sample()
    return {}


def with_four_rules(workspace: Workspace, start: Callable[[Workspace], dict[str, str]]) -> None:
    """Open a stock with `start`, and give it `RULES`."""
    edits = start(workspace)
    workspace.wait()
    for _ in range(3):
        workspace.add_rule()
    workspace.edit((edits | RULES).items())
    workspace.wait()


def processor_seconds(workspace: Workspace, edit: TimedEdit) -> list[tuple[float, float]]:
    """For each round: from the edit to the verdicts, and to the HTML of all that it changes."""
    seconds = []
    for text in edit.texts():
        before = workspace.state
        began = time.process_time()
        workspace.edit([(edit.field, text)])
        while workspace.state.jobs and not workspace.state.is_answered:
            time.sleep(0.02)
        to_verdicts = time.process_time() - began
        state = workspace.wait()
        for part in PARTS.values():
            if part.depends_on(state) != part.depends_on(before):
                str(TagList(part.view(state)))
        status_of(state)
        if not state.is_answered or state.curves == before.curves:
            raise SystemExit(f"The change was not answered: {state.obstacles}")
        seconds.append((to_verdicts, time.process_time() - began))
    return seconds


def browser_seconds(server: Server, edit: TimedEdit) -> list[float]:
    """For each round, by the clock, from the Enter key until the page is ready."""
    from playwright.sync_api import sync_playwright

    from tests.app.browsing import field, launch, settled

    seconds = []
    with sync_playwright() as driver:
        page = launch(driver).new_page()
        page.goto(server.address)
        settled(page)
        page.click(f"#tab-{edit.tab}")
        for text in edit.texts():
            field(page, edit.field).fill(text)
            began = time.perf_counter()
            page.keyboard.press("Enter")
            page.wait_for_function("() => document.body.dataset.state === 'ready'")
            seconds.append(time.perf_counter() - began)
    return seconds


def time_each_stock(server: Server, in_browser: bool) -> None:
    """Print the median time of each edit, for each stock."""
    for start in (published_stock, range_of_mortality, fitted_stock):
        print(start.__doc__)
        with_four_rules(server.workspace, start)
        for edit in EDITS:
            to_verdicts, to_all = zip(*processor_seconds(server.workspace, edit), strict=True)
            line = f"  a change to {edit.what:10}{median(to_verdicts):6.2f} s to the verdicts,"
            line += f"{median(to_all):6.2f} s to all"
            if in_browser:
                line += f"{median(browser_seconds(server, edit)):6.2f} s in the browser"
            print(line, flush=True)


def main() -> None:
    """Serve the app on loopback for as long as the timing takes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--browser", action="store_true")
    in_browser = parser.parse_args().browser
    warnings.simplefilter("ignore")
    with Server() as server:
        serving = Thread(target=server.serve)
        serving.start()
        try:
            time_each_stock(server, in_browser)
        finally:
            server.stop()
            serving.join()


if __name__ == "__main__":
    main()
