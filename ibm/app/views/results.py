"""The right pane: the answer, the simulation, and the files."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from htmltools import HTML, Tag, TagList, tags

from ibm.app import downloads
from ibm.app.answer import FACTS_FIELD, RATE_FIELD, BriefOnPage, NumbersShown
from ibm.app.draft import FieldNote
from ibm.app.drawing import Drawing
from ibm.app.simulation import ResultsShown, Simulation, populations_of
from ibm.app.state import State
from ibm.app.views.controls import button, link, small_print, stack, tick
from ibm.app.wording import AppWording
from ibm.display.html import table_html
from ibm.display.tables import SIGNS, Table, Tone
from ibm.messages import joined
from ibm.model.population import Population

NOT_READY = "First complete the inputs: “The answer” lists what it waits for."


# The answer.


def obstacles(state: State) -> Tag | None:
    """What the answer waits for."""
    notes = state.obstacles
    if not notes:
        return None
    if state.answer:
        title = "The answer below is out of date. It waits for:"
    else:
        title = "The answer will appear here. It waits for:"
    items = [_obstacle(note) for note in notes]
    has_fault = any(note.tone == "fault" for note in notes)
    classes = "callout fail" if has_fault else "callout"
    return tags.div(tags.b(title), tags.ul(items), class_=classes)


def _obstacle(note: FieldNote) -> Tag:
    if not note.field:
        return tags.li(note.text)
    to_field = link(note.label, data_go=note.field)
    if note.tone == "needed":
        return tags.li(to_field)
    return tags.li(to_field, f": {note.text}")


def sentences(brief: BriefOnPage) -> Tag:
    """The headline, and what follows it."""
    say = brief.wording.say
    first_screen = brief.first_screen
    return tags.div(
        tags.p(_sign(first_screen.tone), say(first_screen.headline), class_="headline"),
        [tags.p(say(sentence)) for sentence in first_screen.sentences],
        small_print(say(joined([first_screen.subtitle, first_screen.abbreviations]))),
        class_=f"callout {first_screen.tone}",
    )


def doubts(brief: BriefOnPage) -> Tag:
    """What could change the verdict: the tipping points, and then the cautions."""
    first_screen = brief.first_screen
    tipping = table(first_screen.tipping, brief.wording) if first_screen.tipping else None
    return stack(tipping, cautions("Cautions", first_screen.cautions, brief.wording))


def _sign(tone: Tone) -> Tag | None:
    if not tone:
        return None
    return tags.span(SIGNS[tone], class_="sign", aria_hidden="true")


def cautions(title: str, messages: Sequence[str], wording: AppWording) -> Tag | None:
    """A list on a yellow ground, if there is anything to put in it."""
    if not messages:
        return None
    items = [tags.li(wording.say(message)) for message in messages]
    return tags.div(tags.b(title), tags.ul(items), class_="callout doubt")


def choice_of_conditions(shown: NumbersShown) -> Tag | None:
    """The radio buttons that pick a fishing rate and a set of facts, where there are several."""
    chosen = shown.conditions
    rates = _radios(RATE_FIELD, "Fishing rate", shown.rate_labels, chosen.rate, shown.wording)
    facts = _radios(FACTS_FIELD, "Show for", shown.facts_labels, chosen.facts, shown.wording)
    if not (rates or facts):
        return None
    return tags.div(rates, facts, class_="row choices")


def _radios(
    name: str, title: str, labels: Mapping[str, str], chosen: str, wording: AppWording
) -> Tag | None:
    if len(labels) < 2:
        return None
    radios = []
    for value, label in labels.items():
        radios.append(tick("radio", name, wording.say(label), value == chosen, value))
    return tags.div(tags.b(title), radios, class_="row", role="radiogroup", aria_label=title)


def numbers(shown: NumbersShown) -> Tag:
    """The table of every rule under the chosen conditions."""
    return table(shown.table, shown.wording)


def tables(brief: BriefOnPage) -> list[Tag]:
    """The tables that go with the sentences."""
    return [table(brief_table, brief.wording) for brief_table in brief.tables]


def table(contents: Table, wording: AppWording) -> Tag:
    """A table as the report has it. The renderer escapes its text, and `app.css` gives its look."""
    return tags.div(HTML(table_html(contents, wording)))


def figures(drawings: Iterable[Drawing]) -> Tag:
    """Side by side, each with its title and its caption."""
    grid = tags.div(class_="figures")
    for drawing in drawings:
        caption = tags.figcaption(drawing.caption) if drawing.caption else None
        grid.append(tags.figure(tags.h3(drawing.title), image(drawing), caption))
    return grid


def image(drawing: Drawing) -> Tag:
    """A figure alone."""
    return tags.img(src=drawing.address, alt=f"Figure: {drawing.title}")


# The simulation.


def run_controls(state: State) -> Tag:
    """The button keeps its id when it becomes Cancel, and so keeps the keyboard's focus."""
    about = tags.p(
        "The answer so far is for an average year. A simulation follows every fish through good "
        "and bad years, and adds the risk and Lee's plot."
    )
    latest = state.simulation
    controls = _cancel_button(latest) if latest and latest.is_going else _start_button(state)
    ending = None
    if latest and latest.ending:
        ending = tags.p(latest.ending, class_="callout", role="status")
    hints = [small_print(hint) for hint in _hints(state)]
    return stack(about, tags.div(controls, class_="row"), ending, hints)


def _start_button(state: State) -> TagList:
    start = button("Simulate", main=True, enabled=state.is_ready, id="run", data_action="simulate")
    return TagList(start, tags.span(_size_of_run(state), class_="soft"))


def _cancel_button(going: Simulation) -> TagList:
    label = "Stopping…" if going.is_stopping else "Cancel"
    return TagList(
        button(label, enabled=not going.is_stopping, id="run", data_action="cancel"),
        tags.progress(id="progress", aria_label="Simulation's progress"),
        tags.span(id="progress-words", class_="soft"),
    )


def _size_of_run(state: State) -> str:
    scenario = state.draft.scenario
    if not (scenario and state.is_ready):
        return NOT_READY
    cases = "One case" if len(scenario) == 1 else f"{len(scenario):,} cases"
    return f"{cases}, with {scenario.run.replicates:,} replicates of {scenario.run.years:,} years."


def _hints(state: State) -> list[str]:
    """FAMS's inputs leave out all that a simulation is for, so say how to put it in."""
    if not state.draft.scenario:
        return []
    populations = populations_of(state.draft.scenario)
    hints = []
    if not any(_years_differ(population) for population in populations):
        hints.append("Every year is alike here. For good and bad years, give sigma under Advanced.")
    if not any(population.females.growth.varies for population in populations):
        hints.append("Every fish grows alike here. Lee's plot needs a CV of L∞, under The stock.")
    return hints


def _years_differ(population: Population) -> bool:
    recruitment = population.recruitment
    return bool(np.any(recruitment.sigma) or np.any(recruitment.strong_year_chance))


def simulated(shown: ResultsShown) -> Tag:
    """A simulation's results, under a warning that shows only once the inputs have changed."""
    stale = tags.p(
        "These results are out of date: the inputs have changed. Simulate again.",
        class_="callout fail only-stale",
    )
    brief = shown.on_page
    first_table = brief.first_screen.table
    results = stack(
        sentences(brief),
        table(first_table, brief.wording) if first_table else None,
        doubts(brief),
        figures(shown.drawings),
        tables(brief),
    )
    return tags.div(stale, results.add_class("simulated"))


# The files.


def files(state: State) -> Tag:
    """Step 5: a button for each file that can be taken away."""
    is_ready = state.is_ready
    offers = [
        _download(downloads.REPORT, "Report", enabled=is_ready, main=True),
        tags.span("One page, to mail or to print."),
        _download(downloads.WORKBOOK, "Workbook", enabled=is_ready),
        tags.span("For Excel: the answer, every table, and the inputs."),
        _download(downloads.SCENARIO, "Scenario file", enabled=is_ready),
        tags.span(
            "All your inputs. Save it to come back to them: the app keeps nothing once it stops. "
            "“ibm run” gives the same numbers from it."
        ),
    ]
    if state.sample and state.sample.fit:
        offers += [
            _download(downloads.SAMPLES_REPORT, "Sample's report"),
            tags.span("Every estimate and fit."),
            _download(downloads.SAMPLES_WORKBOOK, "Sample's workbook"),
            tags.span("The same estimates, for Excel."),
        ]
    return stack(
        tags.p(_what_the_files_hold(state)),
        tags.div(offers, class_="files"),
        _figure_files(downloads.figures(state)),
    )


def _what_the_files_hold(state: State) -> str:
    if not state.is_ready:
        return NOT_READY
    if state.is_simulated:
        return "The report and the workbook hold the simulation's results."
    return (
        "The report and the workbook hold the deterministic answer. "
        "Simulate these inputs first, and they hold the risk too."
    )


def _figure_files(drawings: list[Drawing]) -> TagList | None:
    if not drawings:
        return None
    grid = tags.div(class_="files small")
    for drawing in drawings:
        grid.append(tags.span(drawing.title))
        for ending in downloads.FIGURE_ENDINGS:
            label = ending.upper()
            spoken_label = f"{drawing.title}, as {label}"
            grid.append(_download(f"{drawing.name}.{ending}", label, spoken_label=spoken_label))
    return TagList(tags.h3("Figures"), grid)


def _download(
    name: str, label: str, enabled: bool = True, main: bool = False, spoken_label: str | None = None
) -> Tag:
    """`spoken_label` is what a screen reader says, where the label alone would not be enough."""
    return button(
        label, main, enabled, id=f"save-{name}", data_download=name, aria_label=spoken_label
    )
