"""What a job is, and what the daemon gives it to work with."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from afscreen.protocol.alarms import ConfirmPatient
from afscreen.protocol.base import Command, Event, State
from afscreen.records.capture import Capture
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen.settings import Settings
from afscreen.store import Store
from afscreen.system.failures import describe_failure as describe_failure
from afscreen.system.paths import Home

#: Carries out a command on the loop. It returns the reply, if there is one, or a future of it;
#: it raises AfscreenError to refuse.
Handler = Callable[[Any], Event | Future[Any] | None]

StateT = TypeVar("StateT", bound=State)


@dataclass
class Context:
    """Shared by the jobs. Only the loop's thread may publish."""

    home: Home
    settings: Settings
    store: Store
    worker: Executor  # One thread, for analysis and the store: nothing that waits on a network.
    broadcast: Callable[[Event], None]
    simulated: bool = False
    clock: Callable[[], float] = time.monotonic  # Runs fast in a sped-up demo.
    states: dict[type[State], State] = field(default_factory=dict)
    handlers: dict[type[Command], Handler] = field(default_factory=dict)  # Of every job.
    monitors: dict[Monitor, "MonitorJob"] = field(default_factory=dict)
    #: Sees each command before its handler does, and raises AfscreenError to refuse it.
    admit: Callable[[Command], None] = lambda _: None
    timer: Callable[[], float] = time.monotonic  # Real time, for what people wait on.

    def publish(self, event: Event) -> None:
        """Tell every client. A state is kept for later clients, and sent only when it changes."""
        if isinstance(event, State):
            if self.states.get(type(event)) == event:
                return
            self.states[type(event)] = event
        self.broadcast(event)

    def carry_out(self, command: Command) -> Event | Future[Any] | None:
        """Give a command to its handler, if it is admitted."""
        self.admit(command)
        return self.handlers[type(command)](command)

    def state(self, kind: type[StateT]) -> StateT | None:
        """The latest state of a type, whichever job published it."""
        return cast("StateT | None", self.states.get(kind))


class Job:
    """One duty of the daemon. Its methods run on the loop, so none may block."""

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {}

    def feed(self, samples: Capture) -> None:
        """Take the next ECG samples."""

    def interrupt(self) -> None:
        """The ECG has broken off: the next samples, if any come, don't follow on from the last."""

    def step(self) -> None:
        """Do a little work. Called once a turn of the loop, after `feed`."""

    def fail(self, problem: str) -> None:
        """One of the methods above has raised. Leave nothing on display that looks live.

        The daemon goes on, and so do the calls to this job.
        """

    def close(self) -> None:
        """Finish. The worker and the store are still open."""


class MonitorJob(Job, ABC):
    """A job that watches a patient. `AlarmJob` shows its status, and says so if that goes stale."""

    def __init__(self, context: Context, monitor: Monitor) -> None:
        self.status: LiveStatus | None = None  # None with no open session.
        self.renewed_s = context.timer()  # When `status` was last known to be true.
        context.monitors[monitor] = self

    @abstractmethod
    def acknowledge(self, alarm_id: str) -> Future[None] | None: ...

    @abstractmethod
    def stop(self) -> None:
        """End the open session, if there is one, and wait until that is done."""

    @abstractmethod
    def confirm(self, answer: ConfirmPatient) -> Future[None] | None: ...
