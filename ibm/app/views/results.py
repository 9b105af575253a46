"""The right pane: the answer, the simulation, and the files."""

from collections.abc import Iterable, Sequence

import numpy as np
from htmltools import Tag, TagChild, TagList, tags

from ibm.app import downloads
from ibm.app.answer import Numbers, Words
from ibm.app.draft import Note
from ibm.app.pictures import Picture
from ibm.app.state import State
from ibm.app.views.controls import button, tick
from ibm.app.wording import in_percent, in_plain_words
from ibm.display.tables import Cell, Table
from ibm.scenario.populate import population_of

SIGNS = {"pass": "✓", "fail": "✗"}


def obstacles(notes: list[Note], has_old_answer: bool) -> Tag | None:
    if not notes:
        return None
    items = []
    for note in notes:
        link = button(note.label, data_go=note.field).add_class("link") if note.field else None
        words = "" if note.tone == "needed" and link else f"{': ' if link else ''}{note.text}"
        items.append(tags.li(link, words))
    has_fault = any(note.tone == "fault" for note in notes)
    if has_old_answer:
        title = "The answer below is out of date. It waits for:"
    else:
        title = "The answer will appear here. It waits for:"
    return tags.div(
        tags.b(title), tags.ul(items), class_="callout fail" if has_fault else "callout"
    )


def words(said: Words) -> Tag:
    headline = tags.p(_sign(said.tone), in_plain_words(said.headline), class_="headline")
    return tags.div(
        tags.div(
            headline,
            tags.p(" ".join(map(in_plain_words, said.sentences))),
            tags.p(in_plain_words(said.abbreviations), class_="soft"),
            class_=f"callout {said.tone}",
        ),
        cautions("Cautions", [in_plain_words(caution) for caution in said.cautions]),
        class_="stack",
    )


def cautions(title: str, sentences: Sequence[str]) -> Tag | None:
    if not sentences:
        return None
    return tags.div(
        tags.b(title), tags.ul([tags.li(each) for each in sentences]), class_="callout doubt"
    )


def choices(numbers: Numbers) -> Tag | None:
    groups = [
        ("show.rate", "Fishing rate", numbers.rates, numbers.chosen.rate),
        ("show.facts", "Show for", numbers.facts, numbers.chosen.facts),
    ]
    rows = [
        tags.div(
            tags.b(title),
            [tick("radio", name, in_percent(label), label == chosen, label) for label in labels],
            class_="row",
            role="radiogroup",
            aria_label=title,
        )
        for name, title, labels, chosen in groups
        if len(labels) > 1
    ]
    return tags.div(rows, class_="row choices") if rows else None


def table(given: Table) -> Tag:
    columns = zip(*given.rows, strict=True)
    numeric = [place > 0 and all(map(_is_number, cells)) for place, cells in enumerate(columns)]

    def row(cells: list[Cell], heading: bool = False) -> Tag:
        return tags.tr(
            [
                (tags.th if heading or not place else tags.td)(
                    _sign(cell.tone),
                    in_percent(cell.text),
                    tags.small(in_percent(cell.detail)) if cell.detail else None,
                    scope="col" if heading else None if place else "row",
                    class_=f"{cell.tone} {'number' if numeric[place] else ''}".strip() or None,
                )
                for place, cell in enumerate(cells)
            ]
        )

    grid = tags.table(
        tags.caption(in_percent(given.title)),
        tags.thead(row(given.header, heading=True)) if given.header else None,
        tags.tbody([row(each) for each in given.rows]),
    )
    note = tags.p(given.note, class_="soft") if given.note else None
    return tags.div(tags.div(grid, class_="scroll"), note)


def figures(pictures: Iterable[Picture]) -> Tag:
    items = [
        tags.figure(
            tags.h3(each.title),
            image(each),
            tags.figcaption(in_percent(each.caption)) if each.caption else None,
        )
        for each in pictures
    ]
    return tags.div(items, class_="figures")


def image(picture: Picture) -> Tag:
    return tags.img(src=picture.address, alt=f"Figure: {picture.title}")


def run_controls(state: State) -> Tag:
    """The button keeps its id when it becomes Cancel, and so keeps the keyboard's focus."""
    run = state.run
    about = tags.p(
        "The answer so far is for an average year. A simulation follows every fish through good "
        "and bad years, and adds the risk, the change from today and Lee's plot."
    )
    if run and run.is_going:
        label = "Stopping…" if run.is_stopping else "Cancel"
        controls = TagList(
            button(label, id="run", data_action="cancel", aria_disabled=_yes(run.is_stopping)),
            tags.progress(id="progress", aria_label="Simulation's progress"),
            tags.span(id="progress-words", class_="soft"),
        )
    else:
        start = button(
            "Simulate",
            main=True,
            id="run",
            data_action="simulate",
            aria_disabled=_yes(not state.is_ready),
        )
        controls = TagList(start, tags.span(size_of_run(state), class_="soft"))
    ending = tags.p(run.ending, class_="callout", role="status") if run and run.ending else None
    hints = [tags.p(hint, class_="soft") for hint in hints_for_run(state)]
    return tags.div(about, tags.div(controls, class_="row"), ending, hints, class_="stack")


def hints_for_run(state: State) -> list[str]:
    """FAMS's inputs leave out all that a simulation is for."""
    if not (scenario := state.draft.scenario):
        return []
    populations = [population_of(model) for _, model in scenario.typical().case_blocks]
    years = [(each.recruitment.sigma, each.recruitment.strong_year_chance) for each in populations]
    fish = [(each.females.growth.linf_cv, each.females.growth.k_cv) for each in populations]
    hints = {
        "Every year is alike here. For good and bad years, give sigma under Advanced.": years,
        "Every fish grows alike here. Lee's plot needs a CV of L∞, under The stock.": fish,
    }
    return [
        hint
        for hint, spreads in hints.items()
        if not any(np.any(x) for pair in spreads for x in pair)
    ]


def size_of_run(state: State) -> str:
    scenario = state.draft.scenario
    if not (scenario and state.is_ready):
        return "First complete the inputs: “The answer” lists what it waits for."
    run = scenario.run
    cases = "One case" if len(scenario) == 1 else f"{len(scenario):,} cases"
    return f"{cases}, with {run.replicates:,} replicates of {run.years:,} years."


def simulated(state: State) -> Tag | None:
    if not (state.run and (shown := state.run.shown)):
        return None
    stale = tags.p(
        "These results are out of date: the inputs have changed. Simulate again.",
        class_="callout fail only-stale",
    )
    tables = [table(each) for each in shown.words.tables]
    body = tags.div(words(shown.words), figures(shown.pictures), tables, class_="stack simulated")
    return tags.div(stale, body)


def files(state: State) -> Tag:
    if state.is_simulated:
        source = "The report and the workbook hold the simulation's results."
    else:
        source = (
            "The report and the workbook hold the deterministic answer. "
            "Simulate these inputs first, and they hold the risk too."
        )
    if not state.is_ready:
        source = "First complete the inputs: “The answer” lists what it waits for."
    offers = [
        ("report.html", "Report", "One page, to mail or to print.", state.is_ready),
        (
            "results.xlsx",
            "Workbook",
            "For Excel: the answer, every table, and the inputs.",
            state.is_ready,
        ),
        (
            "scenario.toml",
            "Scenario file",
            "All your inputs. Save it to come back to them: the app keeps nothing once it stops. "
            "“ibm run” gives the same numbers from it.",
            state.is_ready,
        ),
    ]
    if state.sample and state.sample.fit:
        offers += [
            ("sample.html", "Sample's report", "Every estimate and fit.", True),
            ("sample.xlsx", "Sample's workbook", "The same estimates, for Excel.", True),
        ]
    rows = [
        [_download(name, label, is_ready, main=name == "report.html"), tags.span(about)]
        for name, label, about, is_ready in offers
    ]
    pictures = [
        [
            tags.span(each.title),
            _download(f"{each.name}.png", "PNG", aria_label=f"{each.title}, as PNG"),
            _download(f"{each.name}.svg", "SVG", aria_label=f"{each.title}, as SVG"),
        ]
        for each in downloads.figures(state)
    ]
    return tags.div(
        tags.p(source),
        tags.div(rows, class_="files"),
        [tags.h3("Figures"), tags.div(pictures, class_="files small")] if pictures else None,
        class_="stack",
    )


def _download(
    name: str, label: str, is_ready: bool = True, main: bool = False, aria_label: str | None = None
) -> Tag:
    return button(
        label,
        main,
        id=f"save-{name}",
        data_download=name,
        aria_disabled=_yes(not is_ready),
        aria_label=aria_label,
    )


def _sign(tone: str) -> TagChild:
    return tags.span(SIGNS.get(tone, "?"), class_="sign", aria_hidden="true") if tone else None


def _is_number(cell: Cell) -> bool:
    return not any(map(str.isalpha, cell.text))


def _yes(is_so: bool) -> str | None:
    return "true" if is_so else None
