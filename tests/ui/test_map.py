"""The MAP monitor's pages."""

import dataclasses

import pytest

from afscreen.protocol.alarms import SetBed
from afscreen.protocol.map import EndMap, GetMapTrend, StartMap
from afscreen.protocol.staff import StaffLock
from afscreen_ui.pages.map_threats import LEVELS, NO_THREAT
from tests.ui import gallery
from tests.ui.scenes.map import IDLE, RUNNING, SESSION, running, watching


def sent(ui, *kinds):
    return [command for command in ui.daemon.commands if isinstance(command, kinds)]


def test_starting_asks_for_the_code_and_comes_back_to_the_monitor(ui):
    ui.publish(IDLE)
    ui.tap("MAP monitor", "Start monitoring", "7", "Start")
    assert sent(ui, StartMap) == [StartMap("7")]
    assert ui.page == "MapPage"


@pytest.mark.parametrize(
    ("scene", "words"),
    [("map-not-fitted", "technician"), ("map-no-fpga", "SPI cable"), ("map-not-safe", "charger")],
)
def test_an_obstacle_is_explained_and_nothing_can_start(scene, words):
    ui = gallery.visit(scene)
    assert ui.shows(words)
    assert "Start monitoring" not in ui.targets


def test_a_new_patient_is_confirmed_first(ui):
    watching(ui)
    place = ui.centre("New patient")
    ui.tap("New patient")
    assert ui.shows("cleared for good")
    ui.wait(1)
    ui.touch(place)
    ui.look()
    assert ui.shows(NO_THREAT)
    assert sent(ui, StartMap, EndMap) == []
    ui.tap("New patient", "Yes, new patient", "8", "Start")
    assert sent(ui, StartMap, EndMap) == [StartMap("8", replaces=RUNNING.session_id)]


def test_stopping_is_confirmed_and_the_question_lapses_with_its_session(ui):
    watching(ui)
    ui.tap("Stop", "Yes, stop")
    assert sent(ui, EndMap) == [EndMap(RUNNING.session_id)]
    ui.tap("Stop")
    ui.publish(*running(session=dataclasses.replace(SESSION, id="2" * 32)))
    assert "Yes, stop" not in ui.targets


@pytest.mark.parametrize("scene", ["map-no-signal", "map-lost", "map-af", "map-starting"])
def test_what_is_not_judged_never_reads_as_no_threat(scene):
    ui = gallery.visit(scene)
    assert not ui.shows(NO_THREAT)
    ui.tap("Back")
    assert not ui.shows("Monitoring")


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        ("map-details", "Events lost: 1,234"),
        ("map-charging", "Not safe"),
        ("map-not-saving", "nothing is kept"),
        ("map-lost", "Check the board’s power"),
        ("map-starting", "No buzzer is fitted"),
    ],
)
def test_a_fault_is_shown_while_monitoring(scene, words):
    assert gallery.visit(scene).shows(words)


def test_the_state_and_the_rate_lead_and_the_features_are_a_tap_away():
    ui = gallery.visit("map-plateau")
    heights = {words.text: words.box.height for words in ui.canvas.words}
    assert sorted(heights, key=heights.get)[-2:] == [NO_THREAT, "76"]
    assert not ui.shows("nMAPGradient")
    ui.tap("Details")
    assert {"nMAPGradient", "ΔCL"} <= set(ui.words)


def test_in_af_the_rate_is_shown_as_the_atrias():
    ui = gallery.visit("map-af")
    assert any(words.isdigit() and int(words) > 300 for words in ui.words)
    assert "Atrial rate, not the pulse" in ui.words


@pytest.mark.parametrize("button", ["Stop", "New patient"])
def test_with_a_pin_only_staff_can_end_a_session(ui, button):
    watching(ui)
    ui.publish(StaffLock(has_pin=True, locked=True))
    ui.tap(button)
    assert ui.shows("Staff PIN")
    ui.publish(StaffLock(has_pin=True, locked=False))
    ui.tap("Keep monitoring")
    assert ui.page == "MapPage"


def test_the_first_beat_is_drawn_with_the_latest():
    assert {"First beat", "Latest beat"} <= set(gallery.visit("map-beats").words)


def test_the_bed_is_typed_at_the_bedside():
    ui = gallery.visit("map-bed")
    ui.tap("Save")
    assert (sent(ui, SetBed), ui.page) == ([SetBed("12")], "MapDetailsPage")


def test_each_level_has_its_own_words_and_icon():
    assert len({words for words, _ in LEVELS.values()}) == 4
    assert len({look.icon for _, look in LEVELS.values()}) == 4


def test_the_trend_is_asked_for_once_a_minute_and_for_each_span(ui):
    watching(ui, 100)
    ui.wait(5)
    watching(ui, 160)
    ui.tap("Trends", "1 h")
    assert [asked.span_s for asked in sent(ui, GetMapTrend)] == [21_600, 21_600, None, 3600]
