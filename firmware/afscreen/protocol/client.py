"""A connection to the daemon that never blocks and comes back by itself."""

import logging
import socket
from pathlib import Path

from afscreen.protocol.base import Command, Event
from afscreen.protocol.codec import decode_event, encode
from afscreen.protocol.stream import LineStream, socket_address

_MAX_EVENT_BYTES = 8 << 20
_MAX_BACKLOG_BYTES = 1 << 20

log = logging.getLogger(__name__)


class Client:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._stream: LineStream | None = None

    @property
    def connected(self) -> bool:
        return self._stream is not None and not self._stream.closed

    def poll(self) -> list[Event]:
        """The events that have arrived. When not connected, this makes one attempt to connect."""
        if not self.connected:
            self._stream = self._connect()
        events = []
        for line in self._stream.receive() if self._stream else []:
            try:
                events.append(decode_event(line))
            except ValueError as error:  # A newer daemon may know more events.
                log.debug("ignored an event: %s", error)
        return events

    def send(self, command: Command) -> None:
        """Send a command. While the daemon is gone it is dropped, so it can't act late."""
        if self._stream and self.connected:
            self._stream.send(encode(command))

    def close(self) -> None:
        if self._stream:
            self._stream.close()

    def _connect(self) -> LineStream | None:
        connection = socket.socket(socket.AF_UNIX)
        stream = LineStream(connection, _MAX_EVENT_BYTES, _MAX_BACKLOG_BYTES)
        try:
            with socket_address(self._path) as address:
                connection.connect(address)
        except OSError:
            stream.close()
            return None
        return stream
