"""The panel on SDL's software renderer. The boot test runs it on KMS and OpenGL ES."""

from itertools import count

import pygame
import pytest

from afscreen_ui.runtime import panel as module
from afscreen_ui.runtime.panel import Panel


@pytest.fixture
def checks(monkeypatch):
    saved, flips = [], count()
    monkeypatch.setattr(module, "save_frame_check", saved.append)
    monkeypatch.setattr(module, "shown_buffers", lambda: {next(flips)})
    monkeypatch.setattr(module, "CHECK_EVERY_S", 0)
    return saved


@pytest.fixture
def panel(monkeypatch):
    """An 800 × 480 frame on a panel of 1280 × 480, so with a bar of 240 at each side."""
    monkeypatch.setenv("SDL_RENDER_DRIVER", "software")
    monkeypatch.setenv("SDL_RENDER_SCALE_QUALITY", "linear")
    window = pygame.Window
    monkeypatch.setattr(pygame, "Window", lambda title, *_, **__: window(title, (1280, 480)))
    pygame.display.init()
    panel = Panel((800, 480))
    panel.frame.fill("ivory")
    yield panel
    pygame.display.quit()


def test_a_frame_that_is_rendered_and_flipped_passes(panel, checks):
    panel.show(panel.frame.get_rect())
    assert [check.problem for check in checks] == [""]


def test_a_change_is_drawn_where_it_was_made(panel, checks):
    panel.show(panel.frame.get_rect())
    panel.show(panel.frame.fill("black", (0, 200, 800, 40)))
    assert checks[-1].problem == ""  # The top row is still the frame's.


def test_a_renderer_that_draws_nothing_is_reported_and_left_running(panel, checks):
    panel.show(None)  # So its texture stays black.
    assert "panel is blank" in checks[-1].problem
    assert not panel.is_lost


def test_a_panel_that_stops_flipping_is_lost(panel, checks, monkeypatch):
    panel.show(panel.frame.get_rect())
    monkeypatch.setattr(module, "shown_buffers", lambda: {7})
    panel.show(None)
    assert "kernel does not put them" in checks[-1].problem
    assert panel.is_lost


def test_touches_and_clicks_land_on_the_frame(panel):
    click = panel.aim(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=(340, 50)))
    finger = panel.aim(pygame.Event(pygame.FINGERDOWN, finger_id=1, x=1040 / 1280, y=0.5))
    assert click.pos == (100, 50)
    assert (finger.x, finger.y) == (1, 0.5)
