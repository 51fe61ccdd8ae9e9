"""The ECG monitor's alarms and its patient, with the real preview and AF detector."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest

from afscreen.analysis.episodes.detector import AfDetector
from afscreen.daemon import absence, ecg_watch
from afscreen.daemon.alarms import AlarmJob
from afscreen.daemon.live import LiveJob
from afscreen.daemon.risk import RiskJob
from afscreen.protocol.alarms import AcknowledgeAlarm, Annunciator, ConfirmPatient, Monitors
from afscreen.protocol.risk import EndRisk, RiskPhase, RiskProgress, StartRisk
from afscreen.protocol.system import Interlock, SensorStatus, StoreStatus
from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import MonitorState
from afscreen.records.monitoring import (
    AfEpisode,
    Alarm,
    Monitor,
    RiskPoint,
    SessionEnd,
    whole_episodes,
)
from afscreen.store import StoreError
from afscreen.store.memos import write_memo
from afscreen.store.monitoring import list_sessions, load_series, load_session
from afscreen.store.risk import load_signal
from afscreen.store.strips import first_and_latest_beat, load_alarm_strip
from tests.firmware.daemon.map_ward import later
from tests.records import sensor_capture


class Bed:
    """The jobs that make up the ECG monitor, stepped as the loop would."""

    def __init__(self, rig):
        self.rig = rig
        self.boot()

    def boot(self):
        """A new daemon. The old one is dropped unclosed, as if it had been killed."""
        context = self.rig.context
        context.states.clear()
        self.jobs = [RiskJob(context), LiveJob(context), AlarmJob(context)]
        self.step()

    def feed(self, samples):
        for job in self.jobs:
            job.feed(samples)

    def step(self):
        for job in self.jobs:
            job.step()

    def send(self, command):
        [job] = [each for each in self.jobs if type(command) in each.handlers()]
        self.rig.send(job, command)
        self.step()

    def play(self, rhythm, duration_s):
        capture = sensor_capture("sinus" if rhythm == "off" else rhythm, duration_s)
        capture = replace(capture, lead_off=np.full_like(capture.lead_off, 3 * (rhythm == "off")))
        self.rig.play(self, capture, block=500)

    @property
    def live(self):
        [status] = self.rig.context.state(Monitors).statuses
        return status

    @property
    def causes(self):
        return {(alarm.cause, alarm.patient_code) for alarm in self.live.alarms}

    def saved(self, kind, session=None):
        return load_series(self.rig.store, kind, (session or self.live.session).id)


@pytest.fixture
def bed(rig):
    bed = Bed(rig)
    bed.send(StartRisk("1042", continuous=True))
    bed.play("sinus", 30)
    return bed


def test_af_raises_an_alarm_and_its_episode_and_strip_are_stored(bed):
    bed.play("sinus", 90)
    assert (bed.live.state, bed.live.alarms) == (MonitorState.MONITORING, ())
    assert 50 < bed.live.heart_rate_bpm < 100
    bed.play("af", 120)
    [alarm] = bed.live.alarms
    assert (alarm.cause, alarm.patient_code, bed.live.state) == ("af", "1042", MonitorState.AF)
    assert bed.rig.context.state(Annunciator).sounding is Priority.HIGH
    [begun] = bed.saved(AfEpisode)
    assert (begun.start_s, begun.ongoing) == (pytest.approx(118, abs=10), True)
    strip = load_alarm_strip(bed.rig.store, alarm.id)
    assert strip.start_s < begun.start_s < strip.mark_s < strip.start_s + strip.capture.duration_s
    assert np.isfinite(strip.capture.ecg_mv).all()

    bed.play("sinus", 180)
    [episode] = whole_episodes(bed.saved(AfEpisode))
    assert (episode.end_s, episode.ongoing) == (pytest.approx(238, abs=10), False)
    assert bed.live.alarms == (replace(alarm, present=False),)
    bed.send(AcknowledgeAlarm(alarm.id))
    assert bed.live.alarms == ()
    for beat in (beats := first_and_latest_beat(bed.rig.store, bed.live.session.id)):
        r_wave_s = beat.start_s + beat.capture.ecg_mv.argmax() / beat.capture.fs
        assert r_wave_s == pytest.approx(beat.mark_s, abs=0.02)
    assert len(beats) == 2


def test_loose_electrodes_are_an_alarm_that_goes_when_they_are_back(bed):
    bed.play("off", 6)
    assert (bed.live.state, bed.live.heart_rate_bpm, bed.causes) == ("no_signal", None, set())
    bed.play("off", 10)
    assert bed.causes == {(AlarmCause.NO_SIGNAL, "1042")}
    bed.play("sinus", 10)
    assert (bed.live.patient_code, bed.causes) == ("1042", set())


def test_a_trace_that_cannot_be_read_is_no_signal(bed):
    capture = sensor_capture("sinus", 44)
    noise = np.random.default_rng(1).integers(100, 600, capture.counts.size, np.int16)
    bed.rig.play(bed, replace(capture, counts=noise), block=500)
    assert (bed.live.state, bed.causes) == ("no_signal", {(AlarmCause.NO_SIGNAL, "1042")})


def test_a_lost_sensor_is_an_alarm(bed, rig):
    rig.context.publish(SensorStatus(False, False, "It was not found.", ""))
    for job in bed.jobs:
        job.interrupt()
    rig.now += 11
    bed.step()
    assert (bed.live.state, bed.causes) == ("not_monitoring", {(AlarmCause.SENSOR_LOST, "1042")})


def off_the_body(bed, _):
    bed.play("off", 130)
    bed.rig.now += 1800
    bed.step()


def daemon_away(bed, monkeypatch):
    later(monkeypatch, 1800)
    bed.boot()


def power_cut(bed, monkeypatch):
    monkeypatch.setattr(absence, "boot_id", lambda: "another")
    monkeypatch.setattr(ecg_watch, "boot_id", lambda: "another")
    bed.boot()


def daemon_frozen(bed, _):
    bed.rig.now += 1800
    bed.step()


@pytest.mark.parametrize("gap", [off_the_body, daemon_away, power_cut, daemon_frozen])
def test_after_a_gap_af_is_watched_for_and_nothing_is_filed_under_the_old_code(
    bed, monkeypatch, gap
):
    first = bed.live.session
    gap(bed, monkeypatch)
    bed.play("af", 100)
    assert (bed.live.earlier_patient, bed.rig.context.state(RiskProgress).patient_code) == (
        "1042",
        "",
    )
    assert bed.causes == {(AlarmCause.AF, ""), (AlarmCause.CONFIRM_PATIENT, "")}
    assert load_session(bed.rig.store, bed.live.session.id).patient_code == ""
    assert bed.saved(AfEpisode, first) == bed.saved(RiskPoint, first) == []
    assert AlarmCause.AF not in {alarm.cause for alarm in bed.saved(Alarm, first)}
    assert [end.reason for end in bed.saved(SessionEnd, first)] == ["gap"]


@pytest.mark.parametrize(("answer", "code"), [((True,), "1042"), ((False, "7"), "7")])
def test_the_answer_files_the_session_under_its_patient(bed, monkeypatch, answer, code):
    power_cut(bed, monkeypatch)
    bed.play("sinus", 6)
    bed.boot()  # A restart does not forget the question.
    bed.play("sinus", 6)
    bed.send(ConfirmPatient(bed.live.session.id, *answer))
    bed.play("sinus", 6)
    assert (bed.live.patient_code, bed.live.alarms) == (code, ())
    assert load_session(bed.rig.store, bed.live.session.id).patient_code == code


def test_a_short_restart_goes_on_under_the_code_and_a_stop_stays_a_stop(bed):
    bed.boot()
    bed.play("sinus", 6)
    assert (bed.live.patient_code, bed.live.alarms) == ("1042", ())
    bed.send(EndRisk())
    bed.boot()
    assert bed.rig.context.state(RiskProgress).phase is RiskPhase.IDLE
    sessions = list_sessions(bed.rig.store, Monitor.RISK)[1]
    assert [bed.saved(SessionEnd, each)[0].reason for each in sessions] == ["stopped", "restart"]


def test_a_monitor_that_the_first_release_was_running_is_taken_up(rig):
    with rig.store.writing() as db:
        write_memo(
            db, "risk", {"patient_code": "7", "boot_id": absence.boot_id(), "monotonic_s": 1}
        )
    bed = Bed(rig)
    bed.play("sinus", 6)
    assert bed.live.earlier_patient == "7"


def test_a_monitor_that_the_charger_stops_says_so_until_it_is_dismissed(bed, rig):
    rig.context.publish(Interlock("Unplug the charger."))
    bed.step()
    assert (bed.live.state, bed.causes) == ("not_monitoring", {(AlarmCause.NOT_MONITORING, "1042")})
    bed.send(EndRisk())
    assert rig.context.state(Monitors) == Monitors()


def test_a_detector_that_fails_is_an_alarm_and_the_signal_is_kept(bed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(AfDetector, "feed", lambda *_: 1 / 0)
        bed.play("sinus", 40)
    assert bed.causes == {(AlarmCause.NOT_MONITORING, "1042")}
    assert sum(piece.duration_s for piece in load_signal(bed.rig.store, bed.live.session.id)) >= 60
    bed.play("af", 100)
    assert bed.causes == {(AlarmCause.AF, "1042")}
    assert bed.saved(AfEpisode)[0].start_s == pytest.approx(68, abs=10)


def test_a_worker_that_is_stuck_is_an_alarm(bed, monkeypatch):
    monkeypatch.setattr(bed.rig.context.worker, "submit", lambda *_: Future())
    bed.play("sinus", 40)
    assert bed.causes == {(AlarmCause.NOT_MONITORING, "1042")}


def test_on_a_full_disk_a_monitor_starts_alarms_and_stays_stopped(bed, rig, monkeypatch):
    def refuse():
        raise StoreError("The disk is full.")

    monkeypatch.setattr(rig.store, "writing", refuse)
    rig.context.publish(StoreStatus("The disk is full.", "", 0))
    bed.send(EndRisk())
    bed.send(StartRisk("7", continuous=True))
    bed.play("af", 100)
    assert bed.causes == {(AlarmCause.AF, "7"), (AlarmCause.NOT_SAVING, "7")}
    bed.send(EndRisk())
    bed.boot()
    assert (rig.context.state(Monitors), rig.context.state(RiskProgress)) == (
        Monitors(),
        RiskProgress(),
    )
