"""Lines over a Unix socket, without ever blocking."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_READ_BYTES = 1 << 18
_MAX_ADDRESS_BYTES = 100  # sockaddr_un holds 104 to 108, by system.


@contextmanager
def socket_address(path: Path) -> Iterator[str]:
    """A name for `path` that fits a socket address, however deep its folder."""
    if len(os.fsencode(path)) <= _MAX_ADDRESS_BYTES:
        yield str(path)
        return
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        yield f"/proc/self/fd/{folder}/{path.name}"
    finally:
        os.close(folder)


class LineStream:
    """One end of a connection. It closes itself when the other end leaves or oversteps a limit."""

    def __init__(self, connection: socket.socket, max_line: int, max_backlog: int) -> None:
        connection.setblocking(False)
        self._socket = connection
        self._max_line = max_line
        self._max_backlog = max_backlog
        self._partial = b""
        self._backlog = bytearray()

    @property
    def closed(self) -> bool:
        return self._socket.fileno() < 0

    @property
    def has_backlog(self) -> bool:
        return bool(self._backlog)

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()

    def send(self, line: bytes) -> None:
        self._backlog += line
        self._flush()
        if len(self._backlog) > self._max_backlog:
            self.close()

    def receive(self) -> list[bytes]:
        """The whole lines that have arrived. Also sends on what was waiting."""
        try:
            data = self._socket.recv(_READ_BYTES)
        except BlockingIOError:
            self._flush()
            return []
        except OSError:
            data = b""
        *lines, self._partial = (self._partial + data).split(b"\n")
        if not data or any(len(line) > self._max_line for line in (*lines, self._partial)):
            self.close()
            return []
        self._flush()
        return lines

    def _flush(self) -> None:
        if not self._backlog:
            return
        try:
            del self._backlog[: self._socket.send(self._backlog)]
        except BlockingIOError:
            pass
        except OSError:
            # The other end has left. What it sent first can still be read, and that closes us.
            self._backlog.clear()
