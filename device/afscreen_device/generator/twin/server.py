"""Puts a twin behind a socket on 127.0.0.1."""

import select
import socket
import threading
from contextlib import suppress
from typing import Self

from afscreen_device.generator.twin.dialect import Dialect

#: Above the largest upload that any twin takes.
_MAX_MESSAGE_BYTES = 8 << 20


class LoopbackServer:
    """Serves one client at a time, as the instruments do, inside a `with` block."""

    def __init__(self, twin: Dialect) -> None:
        self._twin = twin
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP0::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        self._stop, self._stopped = socket.socketpair()
        self._thread = threading.Thread(target=self._run, name="simulated-generator", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.close()
        self._thread.join()
        self._stopped.close()
        self._listener.close()

    def _run(self) -> None:
        while self._wait_for(self._listener):
            with suppress(OSError), self._listener.accept()[0] as client:
                self._serve(client)

    def _serve(self, client: socket.socket) -> None:
        received = b""
        while self._wait_for(client) and (chunk := client.recv(1 << 16)):
            # A delayed acknowledgement would hold up the client's next command by 40 ms.
            if hasattr(socket, "TCP_QUICKACK"):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            received += chunk
            while (end := self._twin.message_end(received)) >= 0:
                message, received = received[:end], received[end + 1 :]
                if (reply := self._twin.handle(message)) is not None:
                    client.sendall(f"{reply}\n".encode())
            if len(received) > _MAX_MESSAGE_BYTES:
                return

    def _wait_for(self, source: socket.socket) -> bool:
        """Wait until `source` can be read. False once the server is to stop."""
        return self._stopped not in select.select([source, self._stopped], [], [])[0]
