import pygame
import pytest

from afscreen.protocol.base import Refused
from afscreen.protocol.screening import StartScreen
from afscreen_ui.runtime.touch import SLIP_PX
from tests.ui import gallery


@pytest.fixture
def keypad(ui):
    ui.tap("Start a screen")
    ui.wait(1)
    return ui


def finger(ui, kind, position, finger_id=0, touch_id=1):
    x, y = position[0] / 800, position[1] / 480
    ui.shell.handle(pygame.Event(kind, touch_id=touch_id, finger_id=finger_id, x=x, y=y))


def mouse(ui, kind, position, button=1):
    ui.shell.handle(pygame.Event(kind, pos=position, button=button, touch=False))


def typed(ui):
    ui.wait(1)
    ui.tap("Start")
    return ui.daemon.commands[-1].patient_code


def test_a_finger_counts_once_though_its_mouse_copy_comes_after(keypad):
    key = keypad.centre("5")
    finger(keypad, pygame.FINGERDOWN, key)
    finger(keypad, pygame.FINGERUP, key)
    for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
        keypad.shell.handle(pygame.Event(kind, pos=key, button=1, touch=True))
    assert typed(keypad) == "5"


def test_a_click_counts_once_though_sdl_also_reports_a_finger(keypad):
    key = keypad.centre("5")
    mouse(keypad, pygame.MOUSEBUTTONDOWN, key)
    mouse(keypad, pygame.MOUSEBUTTONUP, key)
    finger(keypad, pygame.FINGERDOWN, key, touch_id=-1)
    finger(keypad, pygame.FINGERUP, key, touch_id=-1)
    assert typed(keypad) == "5"


def test_the_wheel_presses_nothing(keypad):
    for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
        mouse(keypad, kind, keypad.centre("5"), pygame.BUTTON_WHEELDOWN)
    assert typed(keypad) == ""


@pytest.mark.parametrize(("beyond_px", "code"), [(SLIP_PX - 2, "5"), (SLIP_PX + 2, "")])
def test_a_finger_may_slip_but_sliding_away_cancels(keypad, beyond_px, code):
    box = next(target.box for target in keypad.canvas.targets if target.name == "5")
    finger(keypad, pygame.FINGERDOWN, box.center)
    finger(keypad, pygame.FINGERUP, (box.right + beyond_px, box.centery))
    assert typed(keypad) == code


def test_a_resting_palm_blocks_nothing(keypad):
    finger(keypad, pygame.FINGERDOWN, keypad.centre("1"), finger_id=9)
    keypad.touch(keypad.centre("5"))
    assert typed(keypad) == "5"


def test_a_double_tap_does_not_land_on_the_next_page(ui):
    ui.wait(1)
    start = ui.centre("Start a screen")
    ui.touch(start)
    key = ui.centre("5")
    ui.wait(0.2)
    finger(ui, pygame.FINGERDOWN, key)
    ui.wait(0.5)
    finger(ui, pygame.FINGERUP, key)
    assert typed(ui) == ""


def test_a_double_tap_on_start_does_not_cancel_the_screen(keypad):
    keypad.tap("Start")
    keypad.wait(0.2)
    keypad.touch(keypad.centre("Cancel"))
    assert keypad.page == "HoldPage"


def test_a_double_tap_sends_one_command_to_a_slow_daemon(keypad):
    del keypad.daemon.answers[StartScreen]
    for _ in range(2):
        keypad.touch(keypad.centre("Start"))
    assert keypad.daemon.commands == [StartScreen("")]


def test_a_double_tap_on_a_banner_does_not_land_on_what_it_hid(keypad):
    key = keypad.centre("1")
    keypad.publish(Refused("StartScreen", "Not now."))
    for _ in range(2):
        keypad.touch(key)
    assert not keypad.shows("Not now.")
    assert typed(keypad) == ""


def test_a_key_can_be_tapped_twice_quickly(keypad):
    for _ in range(2):
        keypad.touch(keypad.centre("5"))
    assert typed(keypad) == "55"


def test_the_strip_follows_a_swipe_and_stops_at_its_ends():
    ui = gallery.visit("result-af")
    ui.wait(1)
    y = ui.centre("Strip")[1]
    finger(ui, pygame.FINGERDOWN, (700, y))
    for x, shown in ((450, "2–8 s"), (200, "4–10 s"), (790, "0–6 s")):
        finger(ui, pygame.FINGERMOTION, (x, y))
        ui.look()
        assert ui.shows(shown)
    finger(ui, pygame.FINGERUP, (790, y))
    finger(ui, pygame.FINGERMOTION, (100, y))
    ui.look()
    assert ui.shows("0–6 s")


def test_a_tap_on_the_overview_centres_the_strip_there_and_enlarging_keeps_the_place():
    ui = gallery.visit("result-af")
    ui.tap("Overview")
    assert ui.shows("12–18 s")
    ui.tap("Enlarge")
    assert ui.shows("12–15 s")
