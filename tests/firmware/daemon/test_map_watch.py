"""Whose the MAP monitor's signal is, and what it keeps of it."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from afscreen.daemon import absence
from afscreen.daemon.alarm_history import AlarmHistoryJob
from afscreen.errors import AfscreenError
from afscreen.protocol.alarm_history import GetAlarmLog, GetAlarmStrip, GetTypicalBeats
from afscreen.protocol.alarms import AcknowledgeAlarm, ConfirmPatient, Monitors
from afscreen.protocol.map import EndMap, MapPhase, StartMap
from afscreen.protocol.system import StoreStatus
from afscreen.records.alarms import AlarmCause
from afscreen.records.live import MonitorState
from afscreen.records.monitoring import Alarm, MapTrend, Monitor, SessionEnd, SignalStrip
from afscreen.store.monitoring import list_sessions, load_session
from afscreen.system import clock
from afscreen_gateware.electrode import Phase, generate
from afscreen_gateware.registers import FIFO_EVENTS
from tests.firmware.daemon.map_ward import (
    AF,
    HEALTHY,
    LEAD_OFF,
    TRIANGLE,
    Ward,
    full_disk,
    later,
    started_ward,
)
from tests.firmware.daemon.rig import Rig

ward = pytest.fixture(started_ward)

RELEASED_HOME = Path(__file__).parents[2] / "released/e1d5761/home"


def causes(ward):
    return {(alarm.cause, alarm.patient_code) for alarm in ward.live.alarms}


def ten_days_off(ward, monkeypatch):
    ward.job.close()
    later(monkeypatch, 10 * 86_400)
    ward.twin.reset()
    ward.boot()


def off_with_a_clock_that_stood_still(ward, monkeypatch):
    ward.job.close()
    unset = replace(clock.now(), trusted=False)
    monkeypatch.setattr(clock, "now", lambda: unset)
    monkeypatch.setattr(absence, "boot_id", lambda: "another")
    ward.twin.reset()
    ward.boot()


def lead_off_for_minutes(ward, _):
    for _ in range(7):
        ward.play(LEAD_OFF, step=2500)
    assert causes(ward) == {(AlarmCause.NO_SIGNAL, "1042")}


def lead_off_while_the_daemon_is_away(ward, _):
    ward.job.close()
    ward.job = None
    ward.play(np.concatenate([*[LEAD_OFF] * 7, TRIANGLE[:5000]]))
    ward.boot()


@pytest.fixture
def asking(ward, monkeypatch):
    """A healthy patient, ten days off, and then someone whose beats are triangles."""
    ward.play(HEALTHY)
    ward.first, ward.initial = ward.status.session_id, ward.engine.initial
    ten_days_off(ward, monkeypatch)
    ward.play(TRIANGLE[:25_000])
    return ward


@pytest.mark.parametrize(
    "gap",
    [
        ten_days_off,
        off_with_a_clock_that_stood_still,
        lead_off_for_minutes,
        lead_off_while_the_daemon_is_away,
    ],
)
def test_after_a_gap_af_is_watched_for_and_nothing_is_filed_under_the_old_code(
    ward, monkeypatch, gap
):
    ward.play(HEALTHY)
    first, last_beat_ms = ward.status.session_id, ward.engine.sample_count * 2
    gap(ward, monkeypatch)
    ward.play(TRIANGLE[:25_000])
    assert (ward.live.earlier_patient, ward.status.patient_code) == ("1042", "")
    assert (ward.live.morphology_level, ward.status.threats.morphology) == (None, None)
    ward.boot()
    ward.play(np.tile(AF, 2)[:15_000])
    assert {(AlarmCause.AF, ""), (AlarmCause.CONFIRM_PATIENT, "")} <= causes(ward)
    assert not any(alarm.patient_confirmed for alarm in ward.live.alarms)
    assert max(event.time_ms for event in ward.saved_events(first) if event.beat) <= last_beat_ms
    assert not any(alarm.cause.clinical for alarm in ward.saved(Alarm, first))
    assert [trend.morphology_level for trend in ward.saved(MapTrend)] == [None]


def test_a_short_loss_asks_nothing(ward):
    for counts in (HEALTHY, LEAD_OFF, HEALTHY[:10_000]):
        ward.play(counts)
    assert (ward.live.patient_code, ward.live.alarms) == ("1042", ())


def test_the_same_patient_gets_their_session_and_initial_values_back(asking):
    between = asking.status.session_id
    asking.send(ConfirmPatient(between, same=True))
    asking.play(TRIANGLE)
    assert (asking.status.session_id, asking.engine.initial) == (asking.first, asking.initial)
    assert causes(asking) == {(AlarmCause.MORPHOLOGY, "1042")}
    assert load_session(asking.rig.store, between).patient_code == "1042"
    assert (len(asking.saved(SessionEnd, between)), asking.saved(SessionEnd)) == (1, [])


def test_a_new_patient_is_judged_against_their_own_beats(asking):
    between = asking.status.session_id
    asking.send(ConfirmPatient(between, same=False, patient_code="7"))
    asking.boot()
    asking.play(TRIANGLE[:15_000])
    assert (asking.live.patient_code, asking.live.morphology_level) == ("7", "none")
    assert asking.live.alarms == ()
    assert load_session(asking.rig.store, between).patient_code == "7"
    assert [end.reason for end in asking.saved(SessionEnd, asking.first)] == ["gap"]
    with pytest.raises(AfscreenError, match="not waiting"):
        asking.send(ConfirmPatient(between, same=True))


def test_an_unread_alarm_keeps_its_own_patient_across_a_gap(ward, monkeypatch):
    ward.play(AF)
    first = ward.status.session_id
    ten_days_off(ward, monkeypatch)
    ward.play(HEALTHY[:2500])
    ward.send(ConfirmPatient(ward.status.session_id, same=False, patient_code="7"))
    ward.play(HEALTHY[2500:5000])
    assert causes(ward) == {(AlarmCause.AF, "1042")}
    ward.send(AcknowledgeAlarm(ward.live.alarms[0].id))
    ward.play(HEALTHY[5000:5500])
    assert (ward.live.alarms, ward.saved(Alarm, first)[-1].action) == ((), "acknowledged")


def test_a_copied_card_asks_and_leaves_the_first_devices_session_alone(ward, tmp_path_factory):
    ward.play(HEALTHY)
    ward.job.close()
    first, copy = ward.status.session_id, tmp_path_factory.mktemp("copy")
    shutil.copytree(ward.rig.context.home.folder, copy, dirs_exist_ok=True)
    rig = Rig(copy)
    with rig.store:
        clone = Ward(rig)
        clone.play(HEALTHY[:2500])
        assert clone.live.earlier_patient == "1042"
        clone.send(ConfirmPatient(clone.status.session_id, same=True))
        assert (clone.live.patient_code, clone.engine.initial) == ("1042", ward.engine.initial)
        assert clone.status.session_id != first
        assert clone.saved(SessionEnd, first) == []


def test_the_first_releases_open_session_keeps_its_unread_alarms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    shutil.copy(RELEASED_HOME / "store.sqlite", folder)
    rig = Rig(folder)
    rig.context.simulated = True
    with rig.store:
        [session] = list_sessions(rig.store, Monitor.MAP)[1]
        ward = Ward(rig)
        ward.step()
        assert len(ward.alarms) == 2
        assert {code for cause, code in causes(ward) if cause.clinical} == {session.patient_code}


def test_on_a_full_disk_a_monitor_starts_alarms_and_stays_stopped(ward, monkeypatch):
    ward.play(HEALTHY[:5000])
    first = ward.status.session_id
    ward.rig.context.publish(StoreStatus("The disk is full.", "", 0))
    with full_disk(monkeypatch):
        ward.send(StartMap("7", replaces=first))
        ward.play(AF)
        assert causes(ward) >= {(AlarmCause.AF, "7"), (AlarmCause.NOT_SAVING, "7")}
        ward.send(EndMap(ward.status.session_id))
        assert ward.status.phase is MapPhase.IDLE
        ward.boot()
        ward.step()
        assert ward.rig.context.state(Monitors) == Monitors()
    ward.play(HEALTHY[:5000])
    assert len(ward.saved(SessionEnd, first)) == 1


def test_a_disk_that_stays_full_hides_no_beat(ward, monkeypatch):
    with full_disk(monkeypatch):
        ward.play(np.tile(AF, 5), step=2500)
        assert (ward.engine.events_dropped, ward.live.state) == (0, MonitorState.AF)
    ward.play(AF[:5000])
    assert len(ward.saved_events()) > FIFO_EVENTS


def test_what_was_stopped_on_a_full_disk_is_saved_once_there_is_room(ward, monkeypatch):
    first = ward.status.session_id
    with full_disk(monkeypatch):
        ward.play(AF)
        ward.send(StartMap("7", replaces=first))
    ward.play(HEALTHY[:5000])
    assert AlarmCause.AF in {alarm.cause for alarm in ward.saved(Alarm, first)}
    ward.boot()
    assert ward.status.patient_code == "7"


def test_af_that_goes_on_sounds_again(ward):
    context = ward.rig.context
    context.settings = type(context.settings)(alarms=type(context.settings.alarms)(60))
    ward.play(AF)
    [alarm] = [each for each in ward.live.alarms if each.cause is AlarmCause.AF]
    assert ward.live.state is MonitorState.AF
    assert 250 < ward.live.heart_rate_bpm < 600
    ward.send(AcknowledgeAlarm(alarm.id))
    ward.play(np.tile(AF, 2))
    assert replace(alarm, acknowledged=True) in ward.live.alarms
    ward.play(np.tile(AF, 2))
    assert alarm in ward.live.alarms


def test_an_alarm_keeps_the_very_samples_around_it_and_its_time_of_day(ward):
    counts = np.concatenate([HEALTHY, AF, AF])
    before = clock.now().utc
    ward.play(counts)
    history = AlarmHistoryJob(ward.rig.context)
    log = ward.rig.send(history, GetAlarmLog(ward.status.session_id))
    [alarm] = [each for each in log.alarms if each.cause is AlarmCause.AF]
    assert abs((alarm.raised_at - before).total_seconds()) < 600
    signal = ward.rig.send(history, GetAlarmStrip(alarm.id)).signal
    first = round((signal.session_s - signal.mark_s) * 500)
    assert (len(signal.levels), signal.mark_s) == (10_000, pytest.approx(15, abs=0.002))
    assert list(signal.levels) == counts[first : first + 10_000].tolist()


def test_typical_beats_show_the_plateau_turn_into_a_triangle(ward):
    ward.play(generate([Phase(50), Phase(200, triangle=1)]).counts, step=2500)
    kept = [strip.mark_s for strip in ward.saved(SignalStrip) if strip.kind == "beat"]
    assert kept[0] < 50
    assert max(np.diff([*kept, 250])) < 190
    beats = ward.rig.send(
        AlarmHistoryJob(ward.rig.context), GetTypicalBeats(ward.status.session_id)
    )

    def height_at_140_ms(beat):
        levels = np.array(beat.levels) - beat.levels[0]
        return levels[round((beat.mark_s + 0.14) * beat.fs)] / levels.max()

    first, latest = map(height_at_140_ms, beats.beats)
    assert first > 0.85
    assert latest < 0.5
