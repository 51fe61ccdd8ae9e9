import subprocess
import sys

import pygame
import pytest

from afscreen.errors import AfscreenError
from afscreen_ui.runtime import app, display
from afscreen_ui.tours import tour
from tests.ui.harness import FakeDaemon
from tests.ui.scenes.screening import PATIENT


def test_nothing_is_printed_on_import(monkeypatch):
    monkeypatch.delenv("PYGAME_HIDE_SUPPORT_PROMPT")
    command = [sys.executable, "-c", "import afscreen_ui.runtime.app, afscreen_ui.tours.tour"]
    assert subprocess.run(command, capture_output=True, check=True, timeout=60).stdout == b""


@pytest.mark.parametrize("driver", ["dummy", "offscreen", "no-such-driver"])
def test_a_driver_that_draws_nowhere_is_not_a_display(monkeypatch, home, driver):
    monkeypatch.setenv("SDL_VIDEODRIVER", driver)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(home))
    assert not display.has_display()


def test_the_command_explains_a_missing_display(cli):
    run = cli("ui")
    assert (run.code, run.out) == (1, "")
    assert "no display" in run.err


def test_the_window_grows_for_the_demo_and_closes(monkeypatch, home):
    daemon, sizes = FakeDaemon(), []
    daemon.close = daemon.stop

    def update(_):
        sizes.append(pygame.display.get_surface().size)
        daemon.publish(PATIENT)
        if len(sizes) == 2:
            pygame.event.post(pygame.Event(pygame.QUIT))

    monkeypatch.setattr(app, "Client", lambda _: daemon)
    monkeypatch.setattr(pygame.display, "update", update)
    app.run(home / "daemon.sock")
    assert sizes == [(800, 480), (800, 596)]
    assert not daemon.connected


def test_a_tour_with_no_daemon_gives_up(home):
    with pytest.raises(AfscreenError, match=r"Timed out.*Starting"):
        tour.take_screen(home / "daemon.sock", None, timeout_s=0.1)
