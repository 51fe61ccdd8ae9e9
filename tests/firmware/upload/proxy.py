"""A loopback proxy that misbehaves at a chosen record, as bad Wi-Fi does."""

import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace

WAIT_S = 60


class Call:
    """One `CALL add_...` in the proxy's hands. The server's answer will never be passed on."""

    def __init__(self, packet, server, client):
        self._packet, self._server, self._client = packet, server, client
        self.answered = threading.Event()

    def forward(self, share=1.0):
        self._server.sendall(self._packet[: round(share * len(self._packet))])

    def wait_for_hang_up(self):
        self._client.recv(1)


def lose_request(call):
    call.forward(0.5)


def lose_answer(call):
    call.forward()
    assert call.answered.wait(WAIT_S)


def fall_silent(call):
    lose_answer(call)
    call.wait_for_hang_up()


@contextmanager
def proxy(address, fault, at):
    """Yields an address. Each connection's call number `at` is given to `fault`, then it is cut."""
    with listening(address, lambda client: _relay(client, address, fault, at)) as through:
        yield through


def silent(address):
    """A server that accepts a connection and never speaks."""
    return listening(address, lambda client: client.recv(1))


@contextmanager
def listening(address, serve):
    """Yields `address` with the port of a listener that gives each connection to `serve`."""

    def accept():
        while True:
            try:
                client, _ = listener.accept()
            except OSError:
                return
            with client, suppress(OSError):
                client.settimeout(WAIT_S)
                serve(client)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=accept, daemon=True)
        thread.start()
        try:
            yield replace(address, port=listener.getsockname()[1])
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join(WAIT_S)


def _relay(client, address, fault, at):
    held = None

    def answer():
        with suppress(OSError):
            while data := server.recv(65536):
                if held:
                    held.answered.set()
                else:
                    client.sendall(data)

    with socket.create_connection((address.host, address.port), WAIT_S) as server:
        answers = threading.Thread(target=answer, daemon=True)
        answers.start()
        try:
            calls = 0
            with client.makefile("rb") as stream:
                while header := stream.read(4):
                    packet = header + stream.read(int.from_bytes(header[:3], "little"))
                    calls += packet.startswith(b"CALL add_", 5)
                    if calls == at:
                        held = Call(packet, server, client)
                        fault(held)
                        break
                    server.sendall(packet)
        finally:
            with suppress(OSError):
                server.shutdown(socket.SHUT_RDWR)
            answers.join(WAIT_S)
