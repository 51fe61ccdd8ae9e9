"""The device as the pages see it: the daemon's latest word, a way to command it, and the time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Generic, Protocol, TypeVar, cast

from afscreen.protocol.base import Command, Event, Refused, State
from afscreen.protocol.system import Hello, Preferences
from afscreen.settings import DisplaySettings, ScreenSettings

StateT = TypeVar("StateT", bound=State)
EventT = TypeVar("EventT", bound=Event)

_DEFAULT_PREFERENCES = Preferences(ScreenSettings(), DisplaySettings())


class Connection(Protocol):
    """What is used of `afscreen.protocol.client.Client`."""

    @property
    def connected(self) -> bool: ...

    def poll(self) -> list[Event]: ...

    def send(self, command: Command) -> None: ...


@dataclass
class Reply(Generic[EventT]):
    """Filled in when the daemon answers: with a value, or with why it refused."""

    kind: type[EventT]
    matches: Callable[[EventT], bool]
    value: EventT | None = None
    problem: str = ""


class Device:
    def __init__(
        self,
        connection: Connection,
        clock: Callable[[], float] = time.monotonic,
        calendar: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self.clock = clock
        self.calendar = calendar
        self.ever_connected = False
        self._connection = connection
        self._states: dict[type[State], State] = {}
        self._awaited: dict[str, Reply[Any]] = {}

    def state(self, kind: type[StateT]) -> StateT | None:
        """The latest state of a type. None before it arrives, and while the daemon is gone."""
        return cast("StateT | None", self._states.get(kind))

    @property
    def preferences(self) -> Preferences:
        return self.state(Preferences) or _DEFAULT_PREFERENCES

    def send(self, command: Command) -> None:
        self._connection.send(command)

    def ask(
        self, command: Command, kind: type[EventT], matches: Callable[[EventT], bool]
    ) -> Reply[EventT]:
        """Send a command that has a reply. `matches` tells it from a late reply to another."""
        reply = self._awaited[type(command).__name__] = Reply(kind, matches)
        self.send(command)
        return reply

    def poll(self) -> list[Event]:
        """Take in what has arrived, and return all but the replies to `ask`."""
        events = [event for event in self._connection.poll() if not self._answer(event)]
        for event in events:
            if isinstance(event, State):
                self._states[type(event)] = event
        self.ever_connected |= Hello in self._states
        if not self._connection.connected:
            self._states.clear()
            self._awaited.clear()
        return events

    def _answer(self, event: Event) -> bool:
        for command, reply in self._awaited.items():
            if isinstance(event, Refused) and event.command == command:
                reply.problem = event.message
            elif isinstance(event, reply.kind) and reply.matches(event):
                reply.value = event
            else:
                continue
            del self._awaited[command]
            return True
        return False
