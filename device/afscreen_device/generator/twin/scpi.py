"""SCPI's grammar, and the commands that the Rigol and the Keysight share."""

import inspect
import math
import re
from collections.abc import Callable
from functools import cache
from typing import ClassVar

from afscreen_device.generator.twin.channel import Channel
from afscreen_device.generator.twin.dialect import (
    Complaint,
    Dialect,
    RejectedError,
    levels,
    number,
)

#: Takes the channel and the arguments. One that is named `block` takes a binary block.
Handler = Callable[..., str | None]

_BLOCK = re.compile(rb"[^\n#]*#([1-9])")


class ScpiTwin(Dialect):
    MAX_FS_HZ: ClassVar[float]
    OFF_ON: ClassVar[tuple[str, str]]

    def __init__(self) -> None:
        super().__init__()
        self._errors_read = 0

    def commands(self) -> dict[str, Handler]:
        """Headers as manuals write them: short form in capitals, `#` for the channel."""
        return {
            "*IDN?": lambda _: self.IDENTITY,
            "*OPC?": lambda _: "1",
            "*RST": lambda _: self.reset(),
            "*CLS": self._clear_errors,
            ":SYSTem:ERRor?": self._next_error,
            ":OUTPut#[:STATe]": self._set_output,
            ":OUTPut#[:STATe]?": lambda channel: self.OFF_ON[channel.on],
            ":OUTPut#:LOAD": self._set_load,
            ":OUTPut#:LOAD?": lambda channel: f"{min(channel.load_ohms, 9.9e37):E}",
            "[:SOURce#]:VOLTage": self._set_amplitude,
            "[:SOURce#]:VOLTage?": lambda channel: f"{channel.vpp:E}",
            "[:SOURce#]:VOLTage:OFFSet": self._set_offset,
            "[:SOURce#]:VOLTage:OFFSet?": lambda channel: f"{channel.offset_v:E}",
            "[:SOURce#]:FUNCtion:ARBitrary:SRATe": self._set_rate,
            "[:SOURce#]:FUNCtion:ARBitrary:SRATe?": lambda channel: f"{channel.fs:E}",
        }

    def message_end(self, received: bytes) -> int:
        block = _block_span(received)
        return received.find(b"\n", block.stop if block else 0)

    def _execute(self, message: bytes) -> str | None:
        block = _block_span(message)
        if block and message[block.stop :].strip():
            raise RejectedError(Complaint.INVALID_BLOCK_DATA)
        text = message[: message.index(b"#") + 1] if block else message
        header, _, rest = text.decode("latin-1").strip().partition(" ")
        if not header:
            return None
        arguments: list[str | bytes] = [word.strip() for word in rest.split(",")] if rest else []
        if block:
            if arguments[-1:] != ["#"]:
                raise RejectedError(Complaint.INVALID_BLOCK_DATA)
            arguments[-1] = message[block]
        handler, channel = self._find(header if header[0] in "*:" else f":{header}")
        names = list(inspect.signature(handler).parameters)[1:]
        if len(arguments) < len(names):
            raise RejectedError(Complaint.MISSING_PARAMETER)
        if len(arguments) > len(names):
            raise RejectedError(Complaint.PARAMETER_NOT_ALLOWED)
        if ("block" in names) != bool(block):
            raise RejectedError(Complaint.DATA_TYPE_ERROR)
        return handler(channel, *arguments)

    def _find(self, header: str) -> tuple[Handler, Channel]:
        for notation, handler in self.commands().items():
            if found := _pattern(notation).fullmatch(header):
                return handler, self.channels[int(found.groupdict().get("channel") or 1)]
        raise RejectedError(Complaint.UNDEFINED_HEADER)

    def _clear_errors(self, _: Channel) -> None:
        self._errors_read = len(self.rejected)

    def _next_error(self, _: Channel) -> str:
        if self._errors_read == len(self.rejected):
            return '+0,"No error"'
        complaint = self.rejected[self._errors_read]
        self._errors_read += 1
        return f'{complaint.value},"{complaint.name.replace("_", " ").capitalize()}"'

    def _set_output(self, channel: Channel, state: str) -> None:
        channel.on = keyword(state, "ON", "OFF", "1", "0") in {"ON", "1"}

    def _set_load(self, channel: Channel, ohms: str) -> None:
        infinite = _pattern("INFinity").fullmatch(ohms)
        channel.load_ohms = math.inf if infinite else number(ohms, 1, 10_000)

    def _set_amplitude(self, channel: Channel, vpp: str) -> None:
        channel.vpp, _ = levels(vpp, channel.offset_v)

    def _set_offset(self, channel: Channel, offset_v: str) -> None:
        _, channel.offset_v = levels(channel.vpp, offset_v)

    def _set_rate(self, channel: Channel, fs: str) -> None:
        channel.fs = number(fs, 1e-6, self.MAX_FS_HZ)


def keyword(text: str, *choices: str) -> str:
    """Which of `choices`, in the manuals' notation, `text` is."""
    for choice in choices:
        if _pattern(choice).fullmatch(text):
            return choice
    raise RejectedError(Complaint.ILLEGAL_PARAMETER_VALUE)


@cache
def _pattern(notation: str) -> re.Pattern[str]:
    pattern = re.sub(r"[*?]", r"\\\g<0>", notation)
    pattern = re.sub(r"[a-z]+", r"(?:\g<0>)?", pattern)
    pattern = pattern.replace("[", "(?:").replace("]", ")?").replace("#", "(?P<channel>[12])?")
    return re.compile(pattern, re.IGNORECASE)


def _block_span(received: bytes) -> slice | None:
    """Where the data of the first message's block lies, if it has one with a sound header."""
    if not (found := _BLOCK.match(received)):
        return None
    start = found.end() + int(found[1])
    length = received[found.end() : start]
    return slice(start, start + int(length)) if length.isdigit() else None
