"""The loop draws only when it must, and the display is never left behind."""

import socket

import pygame
import pytest

from afscreen.protocol.screening import Phase, ScreenProgress
from afscreen_ui.runtime.app import FRAMES_PER_S, App
from afscreen_ui.runtime.display import DesktopWindow
from afscreen_ui.runtime.redraw import TICK_S
from tests.ui.harness import NO_SENSOR, NOW, FakeDaemon, trace


class Watched:
    """An app on a stepped clock. `display` gets only the parts that the app says have changed."""

    def __init__(self, monkeypatch):
        self.daemon, self.now_s, self.draws, self.updates = FakeDaemon(), 0.0, 0, 0
        self.app = App(self.daemon, lambda: self.now_s)
        self.app.shell.device.calendar = lambda: NOW
        self.display = pygame.display.get_surface().copy()
        self._draw = self.app.shell.draw
        monkeypatch.setattr(self.app.shell, "draw", self._counted_draw)
        monkeypatch.setattr(pygame.display, "update", self._update)
        self.run(1)
        self.draws = self.updates = 0

    @property
    def is_current(self):
        wanted = self.display.copy()
        self._draw(wanted)
        return wanted.get_buffer().raw == self.display.get_buffer().raw

    def run(self, seconds, *each_frame):
        for _ in range(max(1, round(seconds * FRAMES_PER_S))):
            self.now_s += 1 / FRAMES_PER_S
            self.daemon.publish(*each_frame)
            self.app.turn()

    def _counted_draw(self, surface):
        self.draws += 1
        return self._draw(surface)

    def _update(self, box):
        self.updates += 1
        self.display.blit(pygame.display.get_surface(), box, box)


@pytest.fixture
def ui(monkeypatch):
    yield Watched(monkeypatch)
    pygame.display.quit()


def test_an_idle_page_is_drawn_only_at_the_ticks_though_samples_keep_coming(ui):
    ui.run(2, trace(0.04))
    assert ui.draws == pytest.approx(2 / TICK_S, abs=1)
    assert ui.updates == 0


def test_a_press_shows_in_the_next_frame(ui):
    place = ui.app.shell.draw(ui.display.copy()).targets[0].box.center
    pygame.event.post(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=place, button=1, touch=False))
    ui.run(0)
    assert (ui.updates, ui.is_current) == (1, True)


def test_the_daemons_news_shows_in_the_next_frame(ui):
    ui.run(0, NO_SENSOR)
    assert (ui.updates, ui.is_current) == (1, True)


def test_what_follows_the_clock_alone_shows_within_a_tick(ui):
    ui.app.shell.device.calendar = lambda: NOW.replace(minute=59)
    ui.run(TICK_S)
    assert (ui.updates, ui.is_current) == (1, True)


def test_the_sweep_gets_every_frame(ui):
    ui.daemon.publish(ScreenProgress(Phase.RECORDING))
    ui.run(0.5, trace(0.04))
    ui.updates = 0
    ui.run(1, trace(0.04))
    assert (ui.updates, ui.is_current) == (FRAMES_PER_S, True)


def test_a_window_that_was_covered_is_shown_whole(ui):
    ui.display.fill("black")
    pygame.event.post(pygame.Event(pygame.WINDOWEXPOSED))
    ui.run(0)
    assert ui.is_current


def test_the_watchdog_is_fed_each_second_until_the_panel_is_lost(monkeypatch, home):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{home}")
        systemd.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{home}")
        ui = Watched(monkeypatch)
        ui.run(0.5)
        assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1\nWATCHDOG=1", b"WATCHDOG=1"]
        monkeypatch.setattr(DesktopWindow, "is_lost", True)
        ui.run(2)
        with pytest.raises(BlockingIOError):
            systemd.recv(99)
    pygame.display.quit()
