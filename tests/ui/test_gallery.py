"""Every screen is rendered, and its layout checked."""

import inspect
import itertools
import pkgutil
from importlib import import_module

import pygame
import pytest

from afscreen.analysis.result import Reason, Verdict
from afscreen.present import wording
from afscreen.present.colours import VERDICT_LOOKS
from afscreen_ui import pages
from afscreen_ui.drawing import theme
from afscreen_ui.pages import home, settings
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Page
from tests.ui import gallery
from tests.ui.harness import layout_faults, saved_screen
from tests.ui.scenes.screening import SIMULATED


@pytest.fixture(scope="module")
def scenes():
    return {name: gallery.visit(name) for name in gallery.SCENES}


@pytest.mark.parametrize("name", gallery.SCENES)
def test_nothing_overflows_overlaps_or_is_too_small_to_press(scenes, name):
    assert scenes[name].words
    assert layout_faults(scenes[name].canvas) == []


def test_the_gallery_has_every_page(scenes):
    modules = [
        import_module(found.name)
        for found in pkgutil.iter_modules(pages.__path__, "afscreen_ui.pages.")
    ]
    classes = {cls for module in modules for _, cls in inspect.getmembers(module, inspect.isclass)}
    every_page = {cls for cls in classes if issubclass(cls, Page) and not inspect.isabstract(cls)}
    assert {type(ui.shell.page) for ui in scenes.values()} == every_page


@pytest.mark.parametrize("name", gallery.SCENES)
def test_a_simulated_device_is_marked_on_every_page(name):
    ui = gallery.visit(name)
    ui.publish(SIMULATED)
    assert ("Simulated" in ui.words) == ui.daemon.connected
    assert layout_faults(ui.canvas) == []


def test_the_layout_check_finds_each_fault():
    canvas = Canvas(pygame.Surface((800, 480)))
    canvas.text("far too many words", pygame.Rect(0, 0, 60, 30), theme.TEXT)
    canvas.text("over", pygame.Rect(0, 0, 60, 30), theme.TEXT)
    canvas.target("small", pygame.Rect(700, 0, 63, 64), lambda: None)
    canvas.target("edge", pygame.Rect(750, 0, 64, 64), lambda: None)
    assert layout_faults(canvas) == [
        "'far too many words' overflows its box",
        "'small' is under 64 px",
        "'over' overlaps 'far too many words'",
        "'edge' is off the display",
        "'edge' overlaps 'small'",
    ]


@pytest.mark.parametrize("reason", Reason)
def test_every_reason_and_its_advice_fit(ui, reason):
    verdict = Verdict.INCONCLUSIVE if reason.startswith("too_") else Verdict.UNREADABLE
    detail = saved_screen(verdict, (reason,))
    ui.finish(detail)
    ui.look()
    assert wording.result_words(detail.result).next_step in ui.words
    assert layout_faults(ui.canvas) == []


def test_home_has_room_for_five_tiles(ui, monkeypatch):
    more = [home.Tile(f"Tile {n}", lambda _: "More", "heart", lambda _: None) for n in range(5)]
    monkeypatch.setattr(home, "TILES", (*home.TILES, *more)[:5])
    ui.look()
    assert len(ui.targets) == 6
    assert layout_faults(ui.canvas) == []


def test_a_long_table_of_settings_turns_pages(ui, monkeypatch):
    first = settings.ROWS[:5]
    monkeypatch.setattr(settings, "ROWS", (*first, settings.Link("Sixth", "", lambda _: None)))
    ui.tap("Settings")
    assert layout_faults(ui.canvas) == []
    ui.tap("Next page")
    assert set(ui.targets) == {"Back", "Previous page", "Sixth"}


def test_each_verdict_has_its_own_icon():
    assert len({VERDICT_LOOKS[verdict].icon for verdict in Verdict}) == len(Verdict)


def luminance(colour):
    channels = pygame.Color(colour).normalized[:3]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def test_text_colours_meet_wcag_aa():
    tones = [tone for tone in vars(theme).values() if isinstance(tone, theme.Tone)]
    inks = [theme.INK, theme.MUTED, *(tone.strong for tone in tones)]
    pairs = [*itertools.product(inks, [theme.PAGE, theme.WHITE])]
    for dark, light in pairs + [(tone.strong, tone.soft) for tone in tones]:
        assert (luminance(light) + 0.05) / (luminance(dark) + 0.05) >= 4.5, (dark, light)
