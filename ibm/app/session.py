"""One browser tab: pass on what it sends, and redraw those of its parts that are out of date."""

import asyncio
from typing import Any

from htmltools import TagChild
from shiny import Session, reactive, render

from ibm.app.state import State
from ibm.app.views.parts import PARTS, PagePart, status_of
from ibm.app.workspace import Workspace

SECONDS_BETWEEN_LOOKS = 0.02


def serve_tab(workspace: Workspace, session: Session) -> None:
    """Tie a newly opened tab to the workspace, until the tab is closed."""
    tab = Tab(workspace, session)

    @reactive.effect(priority=2)
    @reactive.event(session.input["event"])
    def _receive() -> None:
        tab.receive(session.input["event"]())

    @reactive.extended_task
    async def next_change(state_shown: State) -> None:
        """The workspace changes on other threads, which may not touch Shiny's values."""
        while workspace.state is state_shown:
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
    """What one tab has been sent, so that it is sent only what has changed.

    Attributes:
        workspace: The user's work, which all tabs share.
        session: Shiny's connection to the tab.
        events_received: The number of the tab's latest event. The page compares it with the number
            that it has sent, to know whether the server has caught up.
    """

    def __init__(self, workspace: Workspace, session: Session) -> None:
        self.workspace = workspace
        self.session = session
        self.events_received = reactive.Value(0)
        self._state_shown: State | None = None
        self._status_sent: dict[str, Any] = {}
        # For each part of the page: the state that it shows, and what of that it depends on.
        self._state_of_part = {name: self._output(name, part) for name, part in PARTS.items()}
        self._inputs_of_part: dict[str, object] = {}

    def receive(self, event: dict[str, Any]) -> None:
        """Act on an event from `static/app.js`.

        What was typed comes first, so that a button acts on what the page shows.
        """
        edits = [(str(name), str(text)) for name, text in event["edits"]]
        self.workspace.edit(edits)
        self._act(event.get("name"), str(event.get("value", "")))
        self.events_received.set(int(event["number"]))

    def show(self, state: State) -> None:
        """Bring the page up to date with this state."""
        earlier = self._state_shown
        self._state_shown = state
        if state is earlier:
            self._send_status(self._status_sent)
            return
        self._redraw(state)
        self._send_status(status_of(state))
        if earlier is None:
            return
        if state.notice and state.notice is not earlier.notice:
            self._send("notice", text=state.notice.text)
        if state.stocks_opened != earlier.stocks_opened:
            self._go_to_first_step(state)

    def _act(self, action: str | None, value: str) -> None:
        """Do what a button asks. `value` is the example to open, or the number of a rule."""
        workspace = self.workspace
        match action:
            case "example":
                workspace.open_example(value)
            case "sample":
                workspace.open_simulated_sample()
            case "blank":
                workspace.open_blank()
            case "start":
                workspace.show_start(True)
                self._focus("welcome")
            case "back":
                workspace.show_start(False)
                self._focus("another")
            case "add_rule":
                new_rule = workspace.add_rule()
                self._focus(new_rule.field_name("min"))
            case "remove_rule" if value.isdecimal():
                workspace.remove_rule(int(value))
                self._focus("panel-rules")
            case "simulate":
                workspace.simulate()
            case "cancel":
                workspace.cancel()

    def _redraw(self, state: State) -> None:
        for name, part in PARTS.items():
            inputs = (state.stocks_opened, part.depends_on(state))
            if inputs != self._inputs_of_part.get(name):
                self._inputs_of_part[name] = inputs
                self._state_of_part[name].set(state)

    def _output(self, name: str, part: PagePart) -> reactive.Value[State | None]:
        """Give Shiny a part to draw. It is drawn again whenever the returned value is set."""
        state_to_draw = reactive.Value[State | None](None)

        @self.session.output(id=name, suspend_when_hidden=False)
        @render.ui
        def _draw() -> TagChild:
            state = state_to_draw()
            if state and state.stocks_opened:
                return part.view(state)
            return None

        return state_to_draw

    def _send_status(self, status: dict[str, Any]) -> None:
        status = status | {"number": self.events_received()}
        if status != self._status_sent:
            self._status_sent = status
            self._send("status", **status)

    def _go_to_first_step(self, state: State) -> None:
        if state.sample:
            self._send("show", tabs=["stock", "sample"], focus="tab-sample")
        else:
            self._send("show", tabs=["stock", "answer"], focus="tab-stock")

    def _focus(self, element_id: str) -> None:
        self._send("show", tabs=[], focus=element_id)

    def _send(self, kind: str, **message: object) -> None:
        """It goes after the redrawn parts, so that an old answer is never shown as the new one."""

        async def send() -> None:
            await self.session.send_custom_message(kind, message)

        self.session.on_flushed(send, once=True)
