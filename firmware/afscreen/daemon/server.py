"""The daemon's socket: its clients, their commands and the replies."""

import select
import socket
from collections.abc import Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path

from afscreen.daemon.job import Handler, describe_failure
from afscreen.protocol.base import Command, Event, Refused
from afscreen.protocol.codec import decode_command, encode
from afscreen.protocol.stream import LineStream, socket_address

MAX_CLIENTS = 16
MAX_COMMAND_BYTES = 64 << 10
MAX_UNANSWERED_COMMANDS = 16  # a client

#: A client this far behind is dropped. It loses nothing: the states come again when it returns.
MAX_BACKLOG_BYTES = 2 << 20


@dataclass
class _Client:
    stream: LineStream
    unanswered: list[tuple[str, Future[Event | None]]] = field(default_factory=list)

    def send(self, event: Event | None) -> None:
        if event is not None:
            self.stream.send(encode(event))


class Server:
    """The caller must hold the daemon's lock: a socket already at `path` is taken as stale."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._clients: list[_Client] = []
        path.unlink(missing_ok=True)
        self._listener = socket.socket(socket.AF_UNIX)
        try:
            with socket_address(path) as address:
                self._listener.bind(address)
            path.chmod(0o600)  # Before listening, so no other user ever gets in.
            self._listener.listen(MAX_CLIENTS)
            self._listener.setblocking(False)
        except OSError:
            self._listener.close()
            raise

    def broadcast(self, event: Event) -> None:
        if self._clients:
            line = encode(event)
            for client in self._clients:
                client.stream.send(line)

    def serve(self, handlers: Mapping[type[Command], Handler], greeting: Iterable[Event]) -> None:
        """Take in a new client, carry out the commands that have come, and send ready replies."""
        self._accept(greeting)
        for client in self._clients:
            for line in client.stream.receive():
                client.send(_carry_out(line, handlers, client))
            _send_ready_replies(client)
        self._clients = [client for client in self._clients if not client.stream.closed]

    def wait(self, timeout_s: float) -> None:
        """Sleep until a client comes or speaks. It returns at once while one is owed anything."""
        streams = [client.stream for client in self._clients]
        is_owed = any(client.unanswered for client in self._clients)
        if not is_owed and not any(stream.closed or stream.has_backlog for stream in streams):
            select.select(
                [self._listener.fileno(), *(s.fileno() for s in streams)], [], [], timeout_s
            )

    def close(self) -> None:
        for client in self._clients:
            client.stream.close()
        self._listener.close()
        self._path.unlink(missing_ok=True)

    def _accept(self, greeting: Iterable[Event]) -> None:
        try:
            connection, _ = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        client = _Client(LineStream(connection, MAX_COMMAND_BYTES, MAX_BACKLOG_BYTES))
        if len(self._clients) >= MAX_CLIENTS:
            client.send(Refused("", f"The daemon serves at most {MAX_CLIENTS} clients."))
            client.stream.close()
            return
        self._clients.append(client)
        for event in greeting:
            client.send(event)


def _carry_out(
    line: bytes, handlers: Mapping[type[Command], Handler], client: _Client
) -> Event | None:
    try:
        command = decode_command(line)
    except ValueError as error:
        return Refused("", f"Not a valid command: {error}")
    name = type(command).__name__
    if type(command) not in handlers:
        return Refused(name, f"This daemon does not offer {name}.")
    if len(client.unanswered) >= MAX_UNANSWERED_COMMANDS:
        return Refused(name, "The daemon is busy with earlier commands. Try again.")
    try:
        reply = handlers[type(command)](command)
    except Exception as error:  # No command may end the sampling.
        return Refused(name, describe_failure(error))
    if isinstance(reply, Future):
        client.unanswered.append((name, reply))
        return None
    return reply


def _send_ready_replies(client: _Client) -> None:
    for name, reply in [entry for entry in client.unanswered if entry[1].done()]:
        client.unanswered.remove((name, reply))
        error = reply.exception()
        client.send(Refused(name, describe_failure(error)) if error else reply.result())
