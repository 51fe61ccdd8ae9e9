"""What a job is, and what the daemon gives it to work with."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command, Event, State
from afscreen.records.capture import Capture
from afscreen.settings import Settings
from afscreen.store import Store
from afscreen.system.paths import Home
from afscreen_device.errors import DeviceError

#: Carries out a command on the loop. It returns the reply, if there is one, or a future of it;
#: it raises AfscreenError to refuse.
Handler = Callable[[Any], Event | Future[Any] | None]

StateT = TypeVar("StateT", bound=State)

log = logging.getLogger(__name__)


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

    def publish(self, event: Event) -> None:
        """Tell every client. A state is kept for later clients, and sent only when it changes."""
        if isinstance(event, State):
            if self.states.get(type(event)) == event:
                return
            self.states[type(event)] = event
        self.broadcast(event)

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

    def close(self) -> None:
        """Finish. The worker and the store are still open."""


def describe_failure(error: BaseException) -> str:
    """A failure in words for the user. One that we did not expect is logged in full."""
    if isinstance(error, AfscreenError | DeviceError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}."
    log.error("unexpected failure", exc_info=error)
    return "Something went wrong inside afscreen. Try again; the log has the details."
