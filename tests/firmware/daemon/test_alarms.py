"""What the daemon makes of its monitors' alarms, and of a monitor that says nothing."""

import pytest

from afscreen.daemon.alarms import AlarmJob
from afscreen.protocol.alarms import (
    STALE_S,
    AcknowledgeAlarm,
    Annunciator,
    Monitors,
    PauseAudio,
    SetBed,
)
from afscreen.protocol.map import StartMap
from afscreen.protocol.watched import read_watched
from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import MonitorState
from afscreen.settings import load_settings
from afscreen.store.memos import write_memo
from tests.firmware.daemon.map_ward import AF, HEALTHY, started_ward

ward = pytest.fixture(started_ward)


def annunciator(ward):
    return ward.rig.context.state(Annunciator)


def test_a_pause_silences_an_alarm_for_its_time_and_leaves_it_on_display(ward):
    ward.play(AF)
    assert annunciator(ward).sounding is Priority.HIGH
    ward.send(PauseAudio())
    assert (annunciator(ward).sounding, annunciator(ward).paused_s) == (None, 120)
    assert not ward.live.alarms[0].acknowledged
    ward.rig.now += 120
    ward.step()
    assert (annunciator(ward).sounding, annunciator(ward).paused_s) == (Priority.HIGH, 0)


def test_a_monitor_that_stops_reporting_loses_its_values_and_is_an_alarm(ward):
    ward.play(HEALTHY)
    assert (ward.live.state, ward.live.rhythm_level) == (MonitorState.MONITORING, "none")
    ward.rig.now += STALE_S
    ward.alarm_job.step()
    live, [alarm] = ward.live, ward.live.alarms
    assert (live.state, live.heart_rate_bpm, live.rhythm_level) == ("not_monitoring", None, None)
    assert (alarm.cause, alarm.patient_code) == (AlarmCause.NOT_MONITORING, "1042")
    ward.rig.send(ward.alarm_job, AcknowledgeAlarm(alarm.id))
    heard = []
    for wait_s in (599, 1):
        ward.rig.now += wait_s
        ward.alarm_job.step()
        heard.append(annunciator(ward).sounding)
    assert heard == [None, Priority.MEDIUM]
    ward.play(HEALTHY[:500])
    assert (ward.live.state, ward.live.alarms) == (MonitorState.MONITORING, ())


def test_a_session_that_does_not_come_back_is_an_alarm_until_it_is_acknowledged(ward):
    with ward.rig.store.writing() as db:
        write_memo(db, "map", None)
    ward.boot()
    ward.step()
    [alarm] = ward.live.alarms
    assert (alarm.cause, alarm.patient_code) == (AlarmCause.NOT_MONITORING, "1042")
    ward.send(AcknowledgeAlarm(alarm.id))
    assert ward.rig.context.state(Monitors) == Monitors()
    assert read_watched(ward.rig.context.home).open == ()


def test_the_note_names_the_patient_for_a_touchscreen_with_no_daemon(ward):
    [status] = read_watched(ward.rig.context.home).open
    assert (status.patient_code, status.state) == ("1042", MonitorState.NOT_MONITORING)


def test_a_torn_note_says_nothing(rig):
    (rig.context.home.folder / "watched.json").write_bytes(b'{"open": [{"\xff')
    AlarmJob(rig.context).step()
    assert rig.context.state(Monitors) == Monitors()


def test_the_bed_is_kept_and_goes_with_the_status_and_the_next_session(ward):
    ward.send(SetBed("4b"))
    assert (ward.live.bed, load_settings(ward.rig.context.home).site.bed) == ("4b", "4b")
    ward.send(StartMap("7", replaces=ward.status.session_id))
    assert ward.live.session.bed == "4b"
