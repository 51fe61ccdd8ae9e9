import socket
import stat
from concurrent.futures import Future
from contextlib import ExitStack, closing

import pytest

from afscreen.daemon.server import MAX_CLIENTS, MAX_COMMAND_BYTES, MAX_UNANSWERED_COMMANDS, Server
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Refused
from afscreen.protocol.client import Client
from afscreen.protocol.codec import decode_event
from afscreen.protocol.history import GetScreen, ListScreens, ScreenPage
from afscreen.protocol.screening import StartScreen, Touch, Trace
from afscreen.protocol.stream import socket_address

GREETING = [Touch(left=True)]


class Wire:
    def __init__(self, path, stack):
        self.path, self.stack, self.handlers = path, stack, {}
        self.server = stack.enter_context(closing(Server(path)))

    def serve(self):
        self.server.serve(self.handlers, GREETING)

    def client(self):
        client = self.stack.enter_context(closing(Client(self.path)))
        client.poll()
        self.serve()
        assert client.poll() == GREETING
        return client

    def raw(self):
        raw = self.stack.enter_context(socket.socket(socket.AF_UNIX))
        raw.settimeout(5)
        with socket_address(self.path) as address:
            raw.connect(address)
        self.serve()
        return raw

    def ask(self, client, command):
        client.send(command)
        self.serve()
        return client.poll()


@pytest.fixture
def wire(tmp_path):
    folder = tmp_path / ("deeper than a socket's address can hold " * 3)
    folder.mkdir()
    with ExitStack() as stack:
        yield Wire(folder / "daemon.sock", stack)


def test_only_the_owner_can_open_the_socket(wire):
    assert stat.S_IMODE(wire.path.stat().st_mode) == 0o600


def test_a_stalled_client_is_dropped_and_holds_up_nobody(wire):
    stalled, awake = wire.client(), wire.client()
    trace = Trace((0.123,) * 2000, 250.0)
    heard = 0
    for _ in range(400):
        wire.server.broadcast(trace)
        wire.serve()
        heard += len(awake.poll())
    assert heard == 400
    for _ in range(100):
        stalled.poll()
        if not stalled.connected:
            break
    assert not stalled.connected
    stalled.poll()
    wire.serve()
    assert stalled.poll() == GREETING


def test_a_slow_reply_goes_only_to_the_client_that_asked(wire):
    wire.handlers[ListScreens] = lambda _: reply
    reply, asker, other = Future(), wire.client(), wire.client()
    assert wire.ask(asker, ListScreens()) == []
    reply.set_result(ScreenPage(0, 0, ()))
    wire.serve()
    assert (asker.poll(), other.poll()) == ([ScreenPage(0, 0, ())], [])


def test_a_flood_of_commands_is_refused(wire):
    wire.handlers[ListScreens] = lambda _: Future()
    client = wire.client()
    for _ in range(MAX_UNANSWERED_COMMANDS):
        assert wire.ask(client, ListScreens()) == []
    assert "busy" in wire.ask(client, ListScreens())[0].message


def test_a_failed_command_is_refused_in_words(wire):
    def refuse(_):
        raise AfscreenError("Not now.")

    wire.handlers.update({StartScreen: refuse, ListScreens: lambda _: 1 / 0})
    client = wire.client()
    assert wire.ask(client, StartScreen()) == [Refused("StartScreen", "Not now.")]
    assert "went wrong" in wire.ask(client, ListScreens())[0].message
    assert "does not offer" in wire.ask(client, GetScreen("x"))[0].message


@pytest.mark.parametrize(
    "line",
    [
        b"",
        b"\xff\xfe",
        b"[" * 50_000,
        b'{"type":"Nothing"}',
        b'{"type":"StartScreen","patient_code":"\xff"}',
        b'{"type":"StartScreen","patient_code":"a\\nb"}',
        b'{"type":"ListScreens","limit":1000000}',
    ],
    ids=range(7),
)
def test_a_line_that_is_no_command_is_refused(wire, line):
    raw = wire.raw()
    raw.sendall(line + b"\n")
    wire.serve()
    reply = decode_event(raw.recv(4096).splitlines()[-1])
    assert reply.message.startswith("Not a valid command")


def test_an_endless_line_ends_the_connection(wire):
    raw = wire.raw()
    raw.recv(4096)
    raw.sendall(b"x" * (MAX_COMMAND_BYTES + 1))
    wire.serve()
    assert raw.recv(4096) == b""


def test_one_client_too_many_is_told_so(wire):
    for _ in range(MAX_CLIENTS):
        wire.client()
    assert "at most" in decode_event(wire.raw().recv(4096)).message
