"""What is on the page whatever the stock: its heading, the first screen, and the five steps."""

from dataclasses import dataclass

from htmltools import Tag, TagChild, TagList, tags
from shiny import ui

from ibm.app.limits import MAX_UPLOAD_BYTES
from ibm.app.opening import examples
from ibm.app.views.controls import NOT_SHINYS, button, stack, tick

FIRST_EXAMPLE = "umr_raise_the_limit"
FOLDER_OF_STOCKS = "stocks/"  # the bundled scenarios in it have no rules


@dataclass(frozen=True)
class PaneTab:
    """One tab of a pane.

    Attributes:
        name: Ends the ids of the tab and of its panel.
        number: Its number among the five steps. A tab with none is hidden until it is needed.
        title: What the tab shows.
        content: What its panel holds.
    """

    name: str
    number: int | None
    title: str
    content: TagChild


def page() -> TagList:
    """The whole page. Each `output_ui` in it is the place of one of `parts.PARTS`."""
    return TagList(
        ui.head_content(
            tags.title("ibm: compare length limits"),
            tags.meta(name="viewport", content="width=device-width, initial-scale=1"),
            tags.link(rel="icon", href="static/icon.svg"),
            tags.link(rel="stylesheet", href="static/app.css"),
            tags.script(src="static/app.js"),
        ),
        _header(),
        tags.p(
            "The app has stopped answering. If its window is still open, reload this page: "
            "your inputs are kept. If not, start it again with “ibm app”.",
            id="stopped",
            role="alert",
            hidden=True,
        ),
        tags.p(id="notice", role="alert"),
        _first_screen(),
        _two_panes(),
    )


def _header() -> Tag:
    units = tags.div(
        tick("radio", "units", "Metric", True, "metric"),
        tick("radio", "units", "Inches and pounds", False, "us"),
        class_="switch when-working",
        role="radiogroup",
        aria_label="Units",
    )
    working = tags.span("Working…", id="working")
    another = button("Another stock", id="another", data_action="start").add_class("when-working")
    return tags.header(tags.h1(tags.b("ibm"), " Compare length limits"), working, units, another)


def _first_screen() -> Tag:
    sheet = _way_to_start(
        "From your own fish",
        "Drop a field sheet here: Excel or CSV, with a row for each fish and its length and age. "
        "Weight, sex and maturity help.",
        button("Choose a sheet", main=True, id="pick-sheet", data_pick="sheet"),
        button("Try a simulated sample", id="try-sample", data_action="sample"),
    ).add_class("drop")
    typed = _way_to_start(
        "From your FAMS inputs",
        "Type in L∞, K, t0, the weight–length equation and natural mortality.",
        button("Type them in", id="type-in", data_action="blank"),
    )
    example = _way_to_start(
        "From an example",
        "Published stocks of shovelnose sturgeon, and a made-up walleye lake.",
        _menu_of_examples(),
        button("Open", id="open-example", data_action="example", data_value_of="example"),
    )
    saved = _way_to_start(
        "From a scenario file",
        "One that you saved here, or any that the ibm commands read.",
        button("Choose a file", id="pick-scenario", data_pick="scenario"),
    )
    return tags.main(
        tags.h2("Which length limit should this fishery have?", id="welcome", tabindex=-1),
        tags.p(
            "Describe the stock and the rules that you are weighing. See what each does to "
            "spawning, yield and big fish. Nothing leaves this computer.",
            class_="lead",
        ),
        tags.div(sheet, typed, example, saved, class_="ways"),
        ui.output_ui("way_back"),
        tags.input(
            NOT_SHINYS, type="file", id="upload", hidden=True, data_max_bytes=MAX_UPLOAD_BYTES
        ),
        id="start",
    )


def _way_to_start(title: str, words: str, *controls: Tag) -> Tag:
    return tags.section(
        tags.h3(title), tags.p(words), tags.div(*controls, class_="row"), class_="card"
    )


def _menu_of_examples() -> Tag:
    with_rules = tags.optgroup(label="With rules to compare")
    stock_alone = tags.optgroup(label="The stock alone")
    for name, title in examples().items():
        option = tags.option(title, value=name, selected=name == FIRST_EXAMPLE)
        if name.startswith(FOLDER_OF_STOCKS):
            stock_alone.append(option)
        else:
            with_rules.append(option)
    return tags.select(with_rules, stock_alone, NOT_SHINYS, id="example", aria_label="Example")


def _two_panes() -> Tag:
    """The inputs on the left, and what follows from them on the right."""
    part = ui.output_ui
    given = [
        PaneTab("stock", 1, "The stock", [part("check_line", role="status"), part("stock")]),
        PaneTab("rules", 2, "The rules", part("rules")),
    ]
    sample = stack(part("sample_faults", role="alert"), part("questions"), part("fits"))
    answer = stack(
        part("verdicts", class_="follows"),
        part("choices"),
        part("numbers", class_="follows"),
        part("doubts", class_="follows"),
        part("curves", class_="follows"),
        part("by_rate", class_="follows"),
    )
    simulate = stack(part("run_controls"), part("settings"), part("simulated"))
    follows = [
        PaneTab("sample", None, "Your sample", sample),
        PaneTab("answer", 3, "The answer", [part("obstacles", role="status"), answer]),
        PaneTab("simulate", 4, "Simulate", simulate),
        PaneTab("files", 5, "Take it away", part("files")),
    ]
    left = _pane("given", "What you give", given)
    right = _pane("follows", "What follows", follows)
    return tags.main(left, right, id="work")


def _pane(name: str, label: str, tabs: list[PaneTab]) -> Tag:
    buttons = [_tab_button(tab) for tab in tabs]
    panels = [_tab_panel(tab) for tab in tabs]
    tab_list = tags.div(buttons, id=f"tabs-{name}", role="tablist", aria_label=label)
    return tags.div(tab_list, panels, class_="pane")


def _tab_button(tab: PaneTab) -> Tag:
    number = tags.span(tab.number, class_="step") if tab.number else None
    return button(
        [number, tab.title],
        id=f"tab-{tab.name}",
        role="tab",
        data_show=tab.name,
        aria_controls=f"panel-{tab.name}",
        hidden=tab.number is None,
    )


def _tab_panel(tab: PaneTab) -> Tag:
    return tags.div(
        tags.h2(tab.title, class_="unseen"),
        tab.content,
        id=f"panel-{tab.name}",
        role="tabpanel",
        aria_labelledby=f"tab-{tab.name}",
        tabindex=0,
    )
