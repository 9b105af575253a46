"""One browser tab: pass on what it sends, and redraw those of its parts that are out of date."""

import asyncio
from typing import Any

from htmltools import TagChild
from shiny import Session, reactive, render

from ibm.app.state import State
from ibm.app.views.parts import PARTS, Part, status_of
from ibm.app.workspace import Workspace

SECONDS_BETWEEN_LOOKS = 0.02


def serve_tab(workspace: Workspace, session: Session) -> None:
    tab = Tab(workspace, session)

    @reactive.effect(priority=2)
    @reactive.event(session.input["event"])
    def _receive() -> None:
        tab.receive(session.input["event"]())

    @reactive.extended_task
    async def next_change(seen: State) -> None:
        """The workspace changes on other threads, which may not touch Shiny's values."""
        while workspace.state is seen:
            await asyncio.sleep(SECONDS_BETWEEN_LOOKS)

    @reactive.effect(priority=1)
    @reactive.event(tab.events_received, next_change.status)
    def _refresh() -> None:
        state = workspace.state
        tab.show(state)
        if next_change.status() != "running":
            next_change(state)

    session.on_ended(next_change.cancel)


class Tab:
    def __init__(self, workspace: Workspace, session: Session) -> None:
        self.workspace, self.session = workspace, session
        self.events_received = reactive.Value(0)
        self._shown: State | None = None
        self._status: dict[str, Any] = {}
        self._keys: dict[str, object] = {}
        self._drawn = {name: self._output(name, part) for name, part in PARTS.items()}

    def receive(self, event: dict[str, Any]) -> None:
        """What was typed comes first, so that a button acts on what the page shows."""
        workspace = self.workspace
        workspace.edit([(str(name), str(text)) for name, text in event["edits"]])
        value = str(event.get("value", ""))
        match event.get("name"):
            case "example":
                workspace.open_example(value)
            case "sample":
                workspace.open_simulated_sample()
            case "blank":
                workspace.open_blank()
            case "start":
                workspace.show_start(True)
                self._send("show", tabs=[], focus="welcome")
            case "back":
                workspace.show_start(False)
                self._send("show", tabs=[], focus="another")
            case "add_rule" if rule := workspace.add_rule():
                self._send("show", tabs=[], focus=rule.field_name("min"))
            case "remove_rule" if value.isdecimal():
                workspace.remove_rule(int(value))
                self._send("show", tabs=[], focus="panel-rules")
            case "simulate":
                workspace.simulate()
            case "cancel":
                workspace.cancel()
        self.events_received.set(int(event["number"]))

    def show(self, state: State) -> None:
        before, self._shown = self._shown, state
        if state is not before:
            self._redraw(state)
        status = (self._status if state is before else status_of(state)) | {
            "number": self.events_received()
        }
        if status != self._status:
            self._status = status
            self._send("status", **status)
        if before and state.notice is not before.notice and state.notice:
            self._send("notice", text=state.notice.text)
        if before and state.stocks_opened != before.stocks_opened:
            first = "sample" if state.sample else "answer"
            focus = "tab-sample" if state.sample else "tab-stock"
            self._send("show", tabs=["stock", first], focus=focus)

    def _redraw(self, state: State) -> None:
        for name, part in PARTS.items():
            key = (state.stocks_opened, part.depends_on(state))
            if name not in self._keys or key != self._keys[name]:
                self._keys[name] = key
                self._drawn[name].set(state)

    def _output(self, name: str, part: Part) -> reactive.Value[State | None]:
        drawn = reactive.Value[State | None](None)

        @self.session.output(id=name, suspend_when_hidden=False)
        @render.ui
        def _() -> TagChild:
            state = drawn()
            return part.view(state) if state and state.stocks_opened else None

        return drawn

    def _send(self, kind: str, **message: object) -> None:
        """After the redrawn parts, so that an old answer is never shown as the new one."""

        async def send() -> None:
            await self.session.send_custom_message(kind, message)

        self.session.on_flushed(send, once=True)
