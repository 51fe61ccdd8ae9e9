"""Journeys by touch, against the fake daemon."""

from datetime import datetime

import pytest

from afscreen.analysis.result import Reason, Verdict
from afscreen.present.times import time_of_day
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.history import GetScreen
from afscreen.protocol.screening import (
    Coaching,
    EndScreen,
    Phase,
    Restart,
    ScreenProgress,
    StartScreen,
    Touch,
)
from afscreen.protocol.system import ChangePreferences, Preferences, StoreStatus
from afscreen.settings import DisplaySettings, ScreenSettings
from afscreen_ui.overlays import toast
from afscreen_ui.pages.faults import START_UP_S
from tests.ui import gallery
from tests.ui.harness import NO_SENSOR, SENSOR_READY, Ui, saved_screen
from tests.ui.scenes.screening import PATIENT, RECORDING, WAITING


def test_a_whole_screen(ui):
    ui.tap("Start a screen", *"1043", "Delete", "2", "Start")
    assert ui.daemon.commands == [StartScreen("1042")]
    assert ui.words.count("Not touching") == 2

    ui.publish(Touch(left=True))
    assert ui.words.count("Not touching") == ui.words.count("Touching") == 1

    ui.publish(RECORDING, Touch(True, True, 88, Coaching.HOLD_STILL))
    assert {"18", "88", "Hold still, and don’t talk."} <= set(ui.words)

    ui.finish(saved_screen())
    ui.look()
    assert {"Possible AF", "87", "Get a 12-lead ECG and tell a clinician."} <= set(ui.words)
    assert {"20 regular", "23 irregular"} <= set(ui.words)
    assert ui.shows("not a diagnosis")

    ui.tap("Done", "History", "Screen id0")
    assert {"Possible AF", "Patient 1042"} <= set(ui.words)
    ui.tap("Back", "Back")
    assert ui.page == "HomePage"


def test_the_keypad_can_be_switched_off(ui):
    ui.publish(Preferences(ScreenSettings(ask_patient_code=False), DisplaySettings()))
    ui.tap("Start a screen")
    assert (ui.page, ui.daemon.commands) == ("HoldPage", [StartScreen("")])


def test_a_code_is_not_kept_for_the_next_patient(ui):
    ui.tap("Start a screen", "7", "Start", "Cancel", "Start a screen", "Start")
    assert ui.daemon.commands == [StartScreen("7"), EndScreen(), StartScreen("")]


def test_a_code_stops_at_the_longest_that_the_daemon_takes(ui):
    ui.tap("Start a screen", *"9" * 35)
    assert ui.shows("at most 32")
    ui.tap("Start")
    assert ui.daemon.commands == [StartScreen("9" * 32)]


def test_a_restarted_recording_says_why(ui):
    ui.publish(RECORDING)
    ui.publish(ScreenProgress(Phase.WAITING, restart=Restart.CONTACT_LOST))
    assert ui.shows("Contact was lost")


def test_an_unreadable_screen_marks_no_beats_and_can_be_repeated(ui):
    ui.finish(saved_screen(Verdict.UNREADABLE, (Reason.NOISE,)))
    ui.look()
    assert not ui.shows("regular")
    assert not ui.shows("bpm")
    ui.tap("Screen again")
    assert (ui.page, ui.daemon.commands[-1]) == ("HoldPage", StartScreen("1042"))


def test_the_strip_pages_through_all_thirty_seconds():
    ui = gallery.visit("result-af")
    ui.tap("Enlarge")
    assert "Earlier" not in ui.targets
    ui.tap(*["Later"] * 9)
    assert ui.shows("27–30 s")
    assert "Later" not in ui.targets


@pytest.mark.parametrize("phase", [Phase.ANALYSING, Phase.UNSAVED, Phase.FAILED])
def test_no_verdict_is_shown_before_it_is_saved(ui, phase):
    ui.publish(ScreenProgress(phase), saved_screen())
    assert not ui.shows("Possible AF")
    assert ui.daemon.commands == []


def test_a_late_reply_for_another_screen_is_never_shown(ui):
    del ui.daemon.answers[GetScreen]
    ui.finish(saved_screen(Verdict.SINUS, (Reason.REGULAR,), number=1))
    ui.publish(saved_screen(Verdict.AF, number=2))
    assert not ui.shows("AF")
    ui.publish(ui.daemon.screens[0])
    assert "No AF seen" in ui.words


def test_the_result_follows_the_newest_screen():
    ui = gallery.visit("result-sinus")
    ui.finish(saved_screen(number=1))
    assert "No AF seen" not in ui.words
    ui.look()
    assert "Possible AF" in ui.words


@pytest.mark.parametrize(
    "scene", ["hold", "recording-none", "analysing", "unsaved", "failed", "result-af", "no-sensor"]
)
def test_a_ui_that_restarts_lands_on_the_same_page(scene):
    before = gallery.visit(scene)
    after = Ui(before.daemon)
    after.look()
    assert after.page != "HomePage"
    assert (after.page, after.words) == (before.page, before.words)


def test_without_a_sensor_history_still_opens_and_the_fault_clears(ui):
    ui.publish(NO_SENSOR)
    assert NO_SENSOR.problem in ui.words
    assert "Start a screen" not in ui.targets
    ui.tap("History", "Back")
    ui.publish(SENSOR_READY)
    assert "Start a screen" in ui.targets


def test_a_full_disk_stops_screens_until_there_is_room():
    ui = gallery.visit("home-disk-full")
    assert "Start a screen" not in ui.targets
    ui.publish(StoreStatus("", "id", 100))
    assert "Start a screen" in ui.targets


def test_a_screen_carries_on_when_the_sensor_is_back(ui):
    ui.publish(WAITING, NO_SENSOR)
    assert ui.page == "NoSensorPage"
    ui.publish(SENSOR_READY)
    assert ui.page == "HoldPage"


def test_losing_the_daemon_mid_screen_is_explained_and_clears(ui):
    ui.publish(RECORDING)
    ui.daemon.stop()
    ui.look()
    assert ui.shows("service has stopped")
    ui.daemon.publish(ScreenProgress())
    ui.daemon.reconnect()
    ui.look()
    assert ui.page == "HomePage"
    assert ui.shows("was interrupted")
    ui.tap("Start a screen")
    assert ui.page == "StartPage"


def test_cancelling_is_not_called_an_interruption(ui):
    ui.publish(RECORDING)
    ui.tap("Cancel")
    assert ui.page == "HomePage"
    assert not ui.shows("was interrupted")


def test_a_daemon_that_is_slow_to_start_is_not_a_fault_at_first():
    ui = gallery.visit("starting")
    assert "Starting" in ui.words
    ui.wait(START_UP_S)
    assert ui.shows("service has stopped")


def test_a_refusal_shields_what_it_hides_then_goes():
    ui = gallery.visit("start-refused")
    assert ui.shows("not saved yet")
    assert "1" not in ui.targets
    ui.wait(toast.SHOW_S)
    assert not ui.shows("not saved yet")
    assert "1" in ui.targets


def test_history_keeps_its_place():
    ui = gallery.visit("history")
    ui.tap("Next page", "Screen id7", "Back")
    assert ui.targets == [
        "Back",
        "Find by code",
        "Find by day",
        "Previous page",
        *(f"Screen id{n}" for n in range(5, 10)),
    ]


def test_stored_simulated_data_is_marked_on_a_real_device():
    ui = gallery.visit("history")
    assert ui.words.count("Simulated") == 1
    ui.tap("Screen id2")
    assert "Simulated" in ui.words
    ui.tap("Back", "Screen id3")
    assert "Simulated" not in ui.words
    assert ui.shows("clock not set")


def test_a_setting_changes_on_screen_only_once_the_daemon_has_kept_it(ui):
    ui.tap("Settings", "Clock: 12 h")
    assert ui.daemon.commands == [ChangePreferences({"display": {"clock_24h": False}})]
    assert not ui.shows(":41 ")
    ui.publish(Preferences(ScreenSettings(), DisplaySettings(clock_24h=False)))
    assert any(words.endswith((" am", " pm")) for words in ui.words)


@pytest.mark.parametrize(("hour", "words"), [(0, "12:05 am"), (12, "12:05 pm"), (13, "1:05 pm")])
def test_the_twelve_hour_clock(hour, words):
    assert time_of_day(datetime(2026, 3, 12, hour, 5), clock_24h=False) == words


def test_the_demo_controls_appear_beneath_the_display(ui):
    assert ui.shell.size == (800, 480)
    ui.publish(PATIENT)
    assert ui.centre("Electrodes")[1] > 480
    ui.tap("Extra beats", "Electrodes")
    assert ui.daemon.commands == [SetPatient("extra_beats"), SetPatient(touching=True)]
