"""A reply that a page asks for again and again, since the store may have more."""

from collections.abc import Callable
from typing import Generic

from afscreen.protocol.base import Command
from afscreen_ui.toolkit.device import Device, EventT, Reply

RENEW_S = 3.0


class Renewed(Generic[EventT]):
    def __init__(self, device: Device, kind: type[EventT]) -> None:
        self._device = device
        self._kind = kind
        self._command: Command | None = None
        self._reply: Reply[EventT] | None = None
        self._value: EventT | None = None  # Stays up until the next one arrives.
        self._renew_at_s = 0.0

    def get(self, command: Command, matches: Callable[[EventT], bool]) -> EventT | None:
        reply, now_s = self._reply, self._device.clock()
        self._value = (reply and reply.value) or self._value
        is_answered = reply is not None and bool(reply.value or reply.problem)
        if command != self._command:
            self._command, self._value = command, None
        elif not is_answered or now_s < self._renew_at_s:
            return self._value
        self._reply = self._device.ask(command, self._kind, matches)
        self._renew_at_s = now_s + RENEW_S
        return self._value
