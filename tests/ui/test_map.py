"""The MAP monitor's pages and its alarm."""

import pytest
from msgspec.structs import replace

from afscreen.protocol.map import (
    AcknowledgeMapAlarms,
    EndMap,
    GetMapTrend,
    MapAlarms,
    StartMap,
)
from afscreen.records.monitoring import AlarmCause
from afscreen_ui.pages.map_threats import LEVELS, NO_THREAT
from tests.ui import gallery
from tests.ui.harness import Ui, layout_faults
from tests.ui.scenes.map import IDLE, NO_ANSWER, RUNNING, watching


def sent(ui, *kinds):
    return [command for command in ui.daemon.commands if isinstance(command, kinds)]


def test_starting_asks_for_the_code_and_comes_back_to_the_monitor(ui):
    ui.publish(IDLE)
    ui.tap("MAP monitor", "Start monitoring", "7", "Start")
    assert sent(ui, StartMap) == [StartMap("7")]
    assert ui.page == "MapPage"


@pytest.mark.parametrize(
    ("scene", "words"),
    [("map-not-fitted", "[map]"), ("map-no-fpga", "SPI cable"), ("map-not-safe", "charger")],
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
    ui.publish(replace(RUNNING, session_id="m2"))
    assert "Yes, stop" not in ui.targets


@pytest.mark.parametrize("scene", ["map-no-signal", "map-lost", "map-af", "map-starting"])
def test_what_is_not_judged_never_reads_as_no_threat(scene):
    ui = gallery.visit(scene)
    assert not ui.shows(NO_THREAT)
    ui.tap("Back")
    assert not ui.shows("Monitoring")


def test_a_lost_daemon_takes_the_levels_away_but_not_the_alarm(ui):
    watching(ui)
    ui.publish(MapAlarms((AlarmCause.AF,)))
    ui.daemon.stop()
    ui.look()
    assert not ui.shows(NO_THREAT)
    assert ui.shows("Possible AF")
    assert "Acknowledge" not in ui.targets


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        ("map-elevated", "Events lost: 1,234"),
        ("map-charging", "Not safe"),
        ("map-not-saving", "Not saving"),
        ("map-lost", NO_ANSWER),
    ],
)
def test_a_fault_is_shown_while_monitoring(scene, words):
    assert gallery.visit(scene).shows(words)


def test_each_level_has_its_own_words_and_icon():
    assert len({words for words, _ in LEVELS.values()}) == 4
    assert len({look.icon for _, look in LEVELS.values()}) == 4


def test_the_trend_is_asked_for_once_a_minute_and_for_each_span(ui):
    watching(ui, 100)
    ui.wait(5)
    watching(ui, 160)
    ui.tap("Trends", "1 h")
    assert [asked.span_s for asked in sent(ui, GetMapTrend)] == [21_600, 21_600, None, 3600]


@pytest.mark.parametrize("scene", gallery.SCENES)
def test_the_alarm_shows_over_every_page_and_hides_no_control(scene):
    ui = gallery.visit(scene)
    before = {target.name: target.box for target in ui.canvas.targets}
    ui.publish(MapAlarms(tuple(AlarmCause)[:3]))
    assert ui.shows("MAP alarm, 1 of 3") == ui.daemon.connected
    assert before.items() <= {target.name: target.box for target in ui.canvas.targets}.items()
    assert layout_faults(ui.canvas) == []


def test_alarms_are_acknowledged_one_by_one_and_only_the_daemon_clears_them(ui):
    ui.publish(MapAlarms((AlarmCause.AF, AlarmCause.RHYTHM)))
    ui.tap("Acknowledge")
    assert sent(ui, AcknowledgeMapAlarms) == [AcknowledgeMapAlarms((AlarmCause.AF,))]
    assert Ui(ui.daemon).shows("Possible AF")
    ui.publish(MapAlarms())
    assert not ui.shows("MAP alarm")
