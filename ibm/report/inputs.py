"""The end of a page: all that is needed to make it again."""

import json
from typing import Any

from ibm.report.cases import Cases
from ibm.report.page import Page
from ibm.scenario.layers import flatten
from ibm.scenario.values import shown

MOST_VALUES, MOST_OPEN = 60, 40


def add_inputs(page: Page, cases: Cases, made_by: str) -> None:
    table = cases.scenario.as_table()
    page.heading("Inputs")
    page.text(made_by + " Keys that end in _mm are in millimetres here." * cases.inches)
    named = [(case.pop("name"), _keys(case) or "as below") for case in table.pop("cases", [])]
    if named:
        folded = f"Show the {len(named):,} named cases" * (len(named) > MOST_OPEN)
        page.table(("Case", "Its own keys"), named, folded=folded)
    for name, header in (("sweep", "Swept key"), ("uncertainty", "Uncertain key")):
        if rows := [(key, _value(value)) for key, value in table.pop(name, {}).items()]:
            page.table((header, "Values"), rows)
    varied = {*cases.scenario.sweep, *cases.scenario.uncertainty}
    sections = {
        f"[{name}]": _keys({k: v for k, v in flatten(keys) if f"{name}.{k}" not in varied})
        for name, keys in table.items()
        if isinstance(keys, dict)
    }
    page.table(("Section", "Keys"), [row for row in sections.items() if row[1]])


def _keys(table: dict[str, Any]) -> str:
    pairs = [(key, value) for key, value in flatten(table) if value not in ([], {})]
    return "; ".join(f"{key}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{_value(v)}" for key, v in pairs)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return _keys(value)
    if not isinstance(value, list):
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else shown(value)
    items = [f"{{{_keys(v)}}}" if isinstance(v, dict) else _value(v) for v in value[:MOST_VALUES]]
    if len(value) > MOST_VALUES:
        items.append(f"… {_value(value[-1])} ({len(value):,} in all)")
    return f"[{', '.join(items)}]"
