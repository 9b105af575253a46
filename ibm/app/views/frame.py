"""What is on the page whatever the stock: its heading, the first screen, and the five steps."""

from htmltools import Tag, TagChild, TagList, tags
from shiny import ui

from ibm.app.limits import MAX_UPLOAD_BYTES
from ibm.app.opening import examples
from ibm.app.views.controls import NOT_SHINYS, button, tick

FIRST_EXAMPLE = "umr_raise_the_limit"


def page() -> TagList:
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
        _start(),
        _work(),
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
    other = button("Another stock", id="another", data_action="start").add_class("when-working")
    return tags.header(tags.h1(tags.b("ibm"), " Compare length limits"), working, units, other)


def _start() -> Tag:
    sheet = _way(
        "From your own fish",
        "Drop a field sheet here: Excel or CSV, with a row for each fish and its length and age. "
        "Weight, sex and maturity help.",
        button("Choose a sheet", main=True, id="pick-sheet", data_pick="sheet"),
        button("Try a simulated sample", id="try-sample", data_action="sample"),
    ).add_class("drop")
    typed = _way(
        "From your FAMS inputs",
        "Type in L∞, K, t0, the weight–length equation and natural mortality.",
        button("Type them in", id="type-in", data_action="blank"),
    )
    example = _way(
        "From an example",
        "Published stocks of shovelnose sturgeon, and a made-up walleye lake.",
        _examples(),
        button("Open", id="open-example", data_action="example", data_value_of="example"),
    )
    saved = _way(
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


def _way(title: str, words: str, *controls: Tag) -> Tag:
    return tags.section(
        tags.h3(title), tags.p(words), tags.div(*controls, class_="row"), class_="card"
    )


def _examples() -> Tag:
    def group(label: str, stocks: bool) -> Tag:
        options = [
            tags.option(title, value=name, selected=name == FIRST_EXAMPLE)
            for name, title in examples().items()
            if name.startswith("stocks/") == stocks
        ]
        return tags.optgroup(options, label=label)

    return tags.select(
        group("With rules to compare", stocks=False),
        group("The stock alone", stocks=True),
        NOT_SHINYS,
        id="example",
        aria_label="Example",
    )


def _work() -> Tag:
    out = ui.output_ui
    given = _pane(
        "given",
        "What you give",
        ("stock", 1, "The stock", [out("check_line", role="status"), out("stock")]),
        ("rules", 2, "The rules", out("rules")),
    )
    answer = tags.div(
        out("verdicts", class_="follows"),
        out("choices"),
        out("curves", class_="follows"),
        out("numbers", class_="follows"),
        out("by_rate", class_="follows"),
        class_="stack",
    )
    simulate = tags.div(out("run_controls"), out("settings"), out("simulated"), class_="stack")
    sample = tags.div(
        out("sample_faults", role="alert"), out("questions"), out("fits"), class_="stack"
    )
    follows = _pane(
        "follows",
        "What follows",
        ("sample", None, "Your sample", sample),
        ("answer", 3, "The answer", [out("obstacles", role="status"), answer]),
        ("simulate", 4, "Simulate", simulate),
        ("files", 5, "Take it away", out("files")),
    )
    return tags.main(given, follows, id="work")


def _pane(name: str, label: str, *steps: tuple[str, int | None, str, TagChild]) -> Tag:
    tabs, panels = [], []
    for step, number, title, content in steps:
        tab = button(
            [tags.span(number, class_="step") if number else None, title],
            id=f"tab-{step}",
            role="tab",
            data_show=step,
            aria_controls=f"panel-{step}",
            hidden=number is None,
        )
        tabs.append(tab)
        panels.append(
            tags.div(
                tags.h2(title, class_="unseen"),
                content,
                id=f"panel-{step}",
                role="tabpanel",
                aria_labelledby=f"tab-{step}",
                tabindex=0,
            )
        )
    tab_list = tags.div(tabs, id=f"tabs-{name}", role="tablist", aria_label=label)
    return tags.div(tab_list, panels, class_="pane")
