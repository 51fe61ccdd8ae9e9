"""Messages to and from lines of JSON."""

import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any, Union

import msgspec

from afscreen import protocol
from afscreen.protocol.base import Command, Event


def encode(message: Command | Event) -> bytes:
    return msgspec.json.encode(message) + b"\n"


def decode_command(line: bytes) -> Command:
    """Raises ValueError for anything but a valid command."""
    command: Command = _decode(Command, line)
    return command


def decode_event(line: bytes) -> Event:
    """Raises ValueError for anything but a valid event."""
    event: Event = _decode(Event, line)
    return event


def _decode(kind: type, line: bytes) -> Any:
    try:
        return _decoder(kind).decode(line)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ValueError(str(error)) from None


@cache
def _decoder(kind: type) -> msgspec.json.Decoder[Any]:
    for module in pkgutil.iter_modules(protocol.__path__):
        import_module(f"{protocol.__name__}.{module.name}")
    return msgspec.json.Decoder(Union[tuple(_descendants(kind))])  # noqa: UP007


def _descendants(kind: type[object]) -> Iterator[type]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)
