from dataclasses import replace

import numpy as np
import pytest

from afscreen.analysis.risk.monitor import RiskMonitor
from afscreen.daemon import risk_log
from afscreen.daemon.gate import MAX_WAIT_S
from afscreen.daemon.risk import RiskJob
from afscreen.daemon.screening import ScreenJob
from afscreen.errors import AfscreenError
from afscreen.protocol.risk import EndRisk, GetRiskTrend, RiskPhase, RiskProgress, StartRisk
from afscreen.protocol.screening import StartScreen
from afscreen.protocol.system import Interlock
from afscreen.records.monitoring import Monitor, RiskPoint
from afscreen.store.monitoring import list_sessions, load_series
from afscreen.store.risk import load_signal
from tests.firmware.store.faults import disk_full
from tests.records import sensor_capture


@pytest.fixture
def job(rig):
    return RiskJob(rig.context)


def progress(rig):
    return rig.context.state(RiskProgress)


def play(rig, job, duration_s, rhythm="sinus"):
    rig.play(job, sensor_capture(rhythm, duration_s), block=250)


def trend(rig, job):
    return rig.send(job, GetRiskTrend(progress(rig).session_id))


def test_a_check_counts_down_and_ends_with_one_saved_index(rig, job):
    rig.send(job, StartRisk("0042"))
    assert progress(rig).phase is RiskPhase.WAITING
    play(rig, job, 330)
    countdown = [event.remaining_s for event in rig.events if event.phase is RiskPhase.RUNNING]
    assert countdown == sorted(countdown, reverse=True)
    assert countdown[0] >= 299
    assert (progress(rig).phase, progress(rig).windows) == (RiskPhase.DONE, 1)
    saved = trend(rig, job)
    assert saved.session.patient_code == "0042"
    assert 0 <= saved.latest.risk_index <= 1
    assert len(saved.latest.parameters) == 17


@pytest.mark.parametrize("rhythm", ["af", "noisy"])
def test_af_or_noise_gives_a_reason_and_no_index(rig, job, rhythm):
    rig.send(job, StartRisk())
    play(rig, job, 330, rhythm)
    latest = trend(rig, job).latest
    assert latest.risk_index is None
    assert latest.reasons


def test_a_monitors_windows_can_be_computed_again_from_the_store(rig, job):
    rig.send(job, StartRisk(continuous=True))
    capture = replace(sensor_capture("extra_beats", 450), fs=250.7)
    capture.lead_off[15_400:15_600] = 1
    rig.play(job, capture, block=250)
    session_id = progress(rig).session_id
    assert (progress(rig).phase, progress(rig).windows) == (RiskPhase.RUNNING, 3)

    pieces = list(load_signal(rig.store, session_id))
    monitor = RiskMonitor(pieces[0].fs)
    again = [window.index for piece in pieces for window in monitor.feed(piece.ecg_mv)]
    assert [point.risk_index for point in load_series(rig.store, RiskPoint, session_id)] == again
    assert None not in again


def test_time_without_a_sensor_is_a_hole_in_the_trend(rig, job):
    rig.send(job, StartRisk(continuous=True))
    play(rig, job, 320)
    job.interrupt()
    for _ in range(110):
        rig.now += 1
        job.step()
    saved = trend(rig, job)
    assert saved.start_s == pytest.approx([0, 60, 120], abs=0.1)
    assert saved.risk_index[0] is not None
    assert saved.risk_index[-1] is None


def test_on_a_full_disk_windows_wait_unshown_and_are_saved_later(rig, job):
    rig.send(job, StartRisk(continuous=True))
    with disk_full(rig.store):
        play(rig, job, 380)
        assert (progress(rig).windows, progress(rig).session_id) == (0, "")
        assert "is full" in progress(rig).problem
    play(rig, job, 35)
    assert (progress(rig).windows, progress(rig).problem) == (2, "")


def test_a_disk_that_stays_full_costs_only_the_oldest_signal(rig, job, monkeypatch):
    monkeypatch.setattr(risk_log, "MAX_UNSAVED_PIECES", 2)
    rig.send(job, StartRisk(continuous=True))
    with disk_full(rig.store):
        play(rig, job, 200)
    play(rig, job, 120)
    assert (progress(rig).phase, progress(rig).windows) == (RiskPhase.RUNNING, 1)
    ecg_mv = np.concatenate(
        [piece.ecg_mv for piece in load_signal(rig.store, job.status.session.id)]
    )
    assert ecg_mv.size >= 300 * 250
    assert np.isnan(ecg_mv[: 60 * 250]).all()
    assert np.isfinite(ecg_mv[200 * 250 :]).all()


def test_when_the_analysis_fails_the_signal_is_still_saved(rig, job, monkeypatch):
    monkeypatch.setattr(RiskMonitor, "feed", lambda *_: 1 / 0)
    rig.send(job, StartRisk("7"))
    play(rig, job, 70)
    assert (progress(rig).phase, "went wrong" in progress(rig).problem) == (RiskPhase.DONE, True)
    [session] = list_sessions(rig.store, Monitor.RISK)[1]
    assert sum(piece.duration_s for piece in load_signal(rig.store, session.id)) >= 60


def test_a_check_ends_when_the_patient_has_gone(rig, job):
    rig.send(job, StartRisk("7"))
    play(rig, job, 30)
    job.interrupt()
    rig.now += 121
    job.step()
    assert (progress(rig).phase, progress(rig).windows) == (RiskPhase.DONE, 0)


def test_nobody_is_recorded_under_another_patients_code(rig, job):
    screens = ScreenJob(rig.context)
    rig.send(job, StartRisk("1", continuous=True))
    with pytest.raises(AfscreenError, match="another patient"):
        rig.send(screens, StartScreen("2"))
    rig.send(screens, StartScreen("1"))
    rig.send(job, EndRisk())
    with pytest.raises(AfscreenError, match="another patient"):
        rig.send(job, StartRisk("2"))


def test_an_abandoned_check_ends_and_stores_nothing(rig, job):
    rig.send(job, StartRisk())
    rig.now += MAX_WAIT_S + 1
    job.step()
    play(rig, job, 70)
    assert "no steady contact" in progress(rig).problem
    assert list_sessions(rig.store, Monitor.RISK) == (0, [])


def test_the_interlock_stops_a_session(rig, job):
    rig.send(job, StartRisk(continuous=True))
    play(rig, job, 10)
    rig.context.publish(Interlock("Unplug the charger."))
    job.step()
    assert (progress(rig).phase, progress(rig).problem) == (RiskPhase.DONE, "Unplug the charger.")
