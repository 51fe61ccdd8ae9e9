"""The device as the pages see it: the daemon's latest word, a way to command it, and the time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Generic, Protocol, TypeVar, cast

from afscreen.protocol.alarms import STALE_S, Annunciator, Heartbeat, Monitors, PauseAudio
from afscreen.protocol.base import Command, Event, Refused, State
from afscreen.protocol.system import Hello, Preferences
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen.settings import DisplaySettings, ScreenSettings
from afscreen_ui.toolkit.vigil import Vigil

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
        watched: tuple[LiveStatus, ...] = (),
    ) -> None:
        """`watched`: the sessions that the daemon's note says are open."""
        self.vigil = Vigil(calendar, watched)
        self.is_silent = False  # The daemon is connected, but its heartbeat has stopped.
        self._heard_s = clock()
        self.clock = clock
        self.calendar = calendar
        self.ever_connected = False
        self._connection = connection
        self._states: dict[type[State], State] = {}
        self._awaited: dict[str, Reply[Any]] = {}

    def state(self, kind: type[StateT]) -> StateT | None:
        """The latest state of a type. None before it arrives, and while the daemon is gone
        or silent, so that no page can show an old value as if it were live."""
        return None if self.is_silent else cast("StateT | None", self._states.get(kind))

    def monitor(self, monitor: Monitor) -> LiveStatus | None:
        """A monitor's open session, if it has one."""
        return next((each for each in self.vigil.statuses if each.session.monitor is monitor), None)

    def pause_audio(self, paused: bool) -> None:
        if self.vigil.is_alone:
            self.vigil.pause_audio(paused, self.clock())
        else:
            self.send(PauseAudio(paused))

    @property
    def preferences(self) -> Preferences:
        return self.state(Preferences) or _DEFAULT_PREFERENCES

    def send(self, command: Command) -> None:
        """While the daemon is silent a command is dropped, so that it can't act late."""
        if not self.is_silent:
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
        self._keep_vigil(any(isinstance(event, Heartbeat) for event in events))
        return events

    def _keep_vigil(self, has_heartbeat: bool) -> None:
        now_s = self.clock()
        if has_heartbeat:
            self._heard_s = now_s
        is_late = now_s - self._heard_s >= STALE_S
        self.is_silent = is_late and Heartbeat in self._states
        if monitors := self.state(Monitors):
            self.vigil.follow(monitors, self.state(Annunciator) or Annunciator())
        elif is_late or self.ever_connected:
            self.vigil.stand_in(now_s)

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
