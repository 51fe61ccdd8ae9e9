"""Messages of the staff PIN."""

from typing import Annotated

import msgspec

from afscreen.protocol.base import Command, Event, State
from afscreen.system.pin import MAX_DIGITS, PATTERN


class StaffLock(State, frozen=True):
    """While `locked`, the daemon refuses what only staff may do."""

    has_pin: bool = False
    locked: bool = False
    tries_left: int = 0  # before the next wait
    wait_s: int = 0  # until a PIN may be tried again


class Unlock(Command, frozen=True):
    pin: Annotated[str, msgspec.Meta(max_length=MAX_DIGITS)]

    def __repr__(self) -> str:
        return "Unlock(...)"


class Lock(Command, frozen=True):
    pass


class SetPin(Command, frozen=True):
    """An empty `pin` removes the PIN."""

    pin: Annotated[str, msgspec.Meta(pattern=rf"\A({PATTERN})?\Z")]

    def __repr__(self) -> str:
        return "SetPin(...)"


class PinAccepted(Event, frozen=True):
    """The reply to `Unlock` and to `SetPin`."""
