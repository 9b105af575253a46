"""How long the app takes to follow a change, with four rules: `python -m benchmarks.app`.

Times are processor seconds, from the edit to the HTML of every part that it changes. The aim is a
second. With `--browser`, they are also timed by the clock in Chromium, from the Enter key.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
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
EDITS = {"a limit": ("rule.2.min", 660.0, 1.0), "the stock": ("weight.b", 3.5, 0.001)}
_fresh = count(1)  # so that no edit is one whose result is already known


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
    edits = start(workspace)
    workspace.wait()
    for _ in range(3):
        workspace.add_rule()
    workspace.edit((edits | RULES).items())
    workspace.wait()


def changes(edit: str) -> Iterator[tuple[str, str]]:
    field, start, step = EDITS[edit]
    return ((field, f"{start + step * next(_fresh):.6g}") for _ in range(ROUNDS))


def processor_seconds(workspace: Workspace, edit: str) -> Iterator[float]:
    for change in changes(edit):
        before, began = workspace.state, time.process_time()
        workspace.edit([change])
        state = workspace.wait()
        for part in PARTS.values():
            if part.depends_on(state) != part.depends_on(before):
                str(TagList(part.view(state)))
        status_of(state)
        if not state.is_answered or state.curves == before.curves:
            raise SystemExit(f"The change was not answered: {state.obstacles}")
        yield time.process_time() - began


def browser_seconds(server: Server, edit: str) -> list[float]:
    from playwright.sync_api import sync_playwright

    from tests.app.browsing import field, launch, settled

    seconds = []
    with sync_playwright() as driver:
        page = launch(driver).new_page()
        page.goto(server.address)
        settled(page)
        page.click("#tab-rules" if edit == "a limit" else "#tab-stock")
        for name, text in changes(edit):
            field(page, name).fill(text)
            began = time.perf_counter()
            page.keyboard.press("Enter")
            page.wait_for_function("() => document.body.dataset.state === 'ready'")
            seconds.append(time.perf_counter() - began)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--browser", action="store_true")
    in_browser = parser.parse_args().browser
    warnings.simplefilter("ignore")
    with Server() as server:
        serving = Thread(target=server.serve)
        serving.start()
        try:
            for start in (published_stock, range_of_mortality, fitted_stock):
                print(start.__doc__)
                with_four_rules(server.workspace, start)
                for edit in EDITS:
                    seconds = median(processor_seconds(server.workspace, edit))
                    line = f"  a change to {edit:10}{seconds:6.2f} s"
                    if in_browser:
                        line += f"{median(browser_seconds(server, edit)):6.2f} s in the browser"
                    print(line, flush=True)
        finally:
            server.stop()
            serving.join()


if __name__ == "__main__":
    main()
