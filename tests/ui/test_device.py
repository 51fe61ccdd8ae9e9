import pytest

from afscreen.protocol.alarms import Monitors
from afscreen.protocol.system import Battery
from afscreen.protocol.wifi import JoinWifi, ScanWifi
from afscreen_device.pi.wifi import Security
from afscreen_ui.toolkit import keyboard
from tests.monitors import alarm, live
from tests.records import session
from tests.ui import gallery
from tests.ui.scenes.screening import RECORDING


def test_a_password_is_typed_hidden_and_sent():
    ui = gallery.visit("wifi-password")
    ui.tap("Shift", "A", *"bcx", "Delete", "Space", "123", *"1!", "Shift")
    assert "Join" not in ui.targets
    ui.tap("\\", "~")
    assert ui.shows("••••••••")
    ui.tap("Join")
    assert ui.daemon.commands[-1] == JoinWifi("Ward 3", Security.WPA3, "Abc 1!\\~")


def test_every_printable_character_has_a_key():
    ui, keys = gallery.visit("wifi-password"), set()
    for switch in ("Shift", "123", "Shift", "ABC"):
        keys |= {target.name for target in ui.canvas.targets if keyboard.BOX.contains(target.box)}
        ui.tap(switch)
    assert {key for key in keys if len(key) == 1} == set(map(chr, range(33, 127)))


def test_a_wrong_password_can_be_corrected():
    ui = gallery.visit("wifi-refused")
    assert ui.shows("password is wrong")
    ui.tap("Try again", "Show")
    assert "password" in ui.words


def test_after_joining_the_list_is_read_again():
    ui = gallery.visit("wifi-joined")
    ui.tap("Done")
    assert (ui.page, ui.daemon.commands[-1]) == ("WifiPage", ScanWifi())


def brightness(ui):
    return ui.canvas.surface.get_at((14, 240)).r  # In the margin, beside an alarm's bar.


def test_an_idle_display_dims_and_the_touch_that_wakes_it_presses_nothing(ui):
    lit = brightness(ui)
    ui.wait(119)
    assert brightness(ui) == lit
    ui.wait(2)
    assert brightness(ui) < lit / 2
    ui.tap("History")
    assert (ui.page, brightness(ui)) == ("HomePage", lit)
    ui.tap("History")
    assert ui.page == "HistoryPage"


AF_GOES_ON = Monitors((live(session(), "af", [alarm("af", acknowledged=True)]),))


@pytest.mark.parametrize("news", [RECORDING, Battery(60), AF_GOES_ON])
def test_what_needs_attention_wakes_the_display_and_keeps_it_lit(ui, news):
    lit = brightness(ui)
    ui.wait(200)
    ui.publish(news)
    ui.wait(200)
    assert brightness(ui) == lit


def test_the_battery_warning_leaves_the_screen_usable():
    ui = gallery.visit("battery")
    assert ui.shows("switching off in 42 s")
    assert "Cancel" in ui.targets
