"""The touchscreen's loop: input and the daemon's events in, changed frames out."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import pygame

from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command, Event
from afscreen.protocol.client import Client
from afscreen.protocol.screening import Trace
from afscreen.protocol.watched import read_watched
from afscreen.records.live import LiveStatus
from afscreen.system.paths import Home
from afscreen.system.systemd import FEED_EVERY_S, Watchdog
from afscreen_ui.runtime.display import open_display, set_dimmed
from afscreen_ui.runtime.redraw import Redraw
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.runtime.sounder import Sounder
from afscreen_ui.toolkit.device import Connection, Device

FRAMES_PER_S = 30


def run(socket_path: Path) -> None:
    """Show the UI until its window is closed or the process is told to stop."""
    home = Home(socket_path.parent)
    with closing(Client(socket_path)) as client, closing(Sounder.of(home)) as sounder:
        try:
            app = App(client, sounder=sounder, watched=read_watched(home).open)
            pace = pygame.Clock()
            while app.turn():
                pace.tick(FRAMES_PER_S)
        except pygame.error as error:
            raise AfscreenError(
                f"The display failed ({error}). Check that no other program is using it."
            ) from error
        finally:
            pygame.display.quit()


class App:
    def __init__(
        self,
        connection: Connection,
        clock: Callable[[], float] = time.monotonic,
        sounder: Sounder | None = None,
        watched: tuple[LiveStatus, ...] = (),
    ) -> None:
        self._redraw = Redraw()
        device = Device(_Noticed(connection, self._redraw), clock, watched=watched)
        self.shell = Shell(device, set_dimmed, sounder)
        self._display = open_display(self.shell.size)
        self._watchdog = Watchdog()
        self._fed_at_s = -math.inf

    def turn(self) -> bool:
        """Take what has come, and answer it in this same frame. Returns whether to go on."""
        for event in pygame.event.get():
            if event.type == pygame.QUIT:
                return False
            self._handle(event)
        self.shell.update()
        now_s = self.shell.device.clock()
        if self._redraw.is_due(now_s):
            self._draw(now_s)
        if now_s >= self._fed_at_s + FEED_EVERY_S and not self._display.is_lost:
            self._fed_at_s = now_s
            self._watchdog.feed()
        return True

    def _handle(self, event: pygame.Event) -> None:
        self.shell.handle(self._display.aim(event))
        if event.type == pygame.WINDOWEXPOSED:
            self._redraw.forget()
        else:
            self._redraw.want()

    def _draw(self, now_s: float) -> None:
        display = self._display
        if display.frame.size != self.shell.size:
            display.resize(self.shell.size)
        self.shell.draw(display.frame)
        display.show(self._redraw.compare(display.frame, now_s))


class _Noticed:
    """A connection that asks for a frame whenever the daemon has news."""

    def __init__(self, connection: Connection, redraw: Redraw) -> None:
        self._connection = connection
        self._redraw = redraw

    @property
    def connected(self) -> bool:
        return self._connection.connected

    def poll(self) -> list[Event]:
        events = self._connection.poll()
        # Samples come whether or not a page shows them. One that does is moving already.
        if not all(isinstance(event, Trace) for event in events):
            self._redraw.want()
        return events

    def send(self, command: Command) -> None:
        self._connection.send(command)
