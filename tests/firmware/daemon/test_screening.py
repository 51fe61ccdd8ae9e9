import pytest

from afscreen.daemon import screening
from afscreen.daemon.gate import MAX_WAIT_S
from afscreen.daemon.screening import RETRY_SAVE_S, ScreenJob
from afscreen.errors import AfscreenError
from afscreen.protocol.screening import EndScreen, Phase, Restart, ScreenProgress, StartScreen
from afscreen.protocol.system import Interlock, SensorStatus, StoreStatus
from afscreen.records.screen import analyse
from afscreen.settings import update_settings
from afscreen.store.screens import list_screens, load_screen
from tests.firmware.store.faults import disk_full
from tests.records import sensor_capture


@pytest.fixture
def job(rig):
    return ScreenJob(rig.context)


def progress(rig):
    return rig.context.state(ScreenProgress)


def test_a_screen_is_in_the_store_before_it_is_shown(rig, job):
    stored_when_told = {}
    rig.context.broadcast = lambda event: stored_when_told.update(
        {event.phase: list_screens(rig.store).total}
    )
    rig.send(job, StartScreen("0042"))
    rig.play(job, sensor_capture("af", 34))
    assert list(stored_when_told.items()) == [
        (Phase.WAITING, 0),
        (Phase.RECORDING, 0),
        (Phase.ANALYSING, 0),
        (Phase.DONE, 1),
    ]
    record = load_screen(rig.store, progress(rig).screen_id)
    assert (record.patient_code, record.result.verdict) == ("0042", "af")


def test_a_stored_screen_gives_its_result_again(rig, job):
    rig.context.settings = update_settings(
        {"screen": {"method": "classic"}, "classic": {"interval": 0.01}}
    )
    rig.send(job, StartScreen())
    rig.play(job, sensor_capture("sinus", 34))
    record = load_screen(rig.store, progress(rig).screen_id)
    assert record.result.algorithm.startswith("classic")
    assert record.result.irregular_fraction > 0.2
    assert analyse(record.capture, record.provenance) == record.result


def test_a_break_in_the_signal_starts_over(rig, job):
    rig.send(job, StartScreen())
    rig.play(job, sensor_capture("sinus", 20))
    job.interrupt()
    job.step()
    assert (progress(rig).phase, progress(rig).restart) == (Phase.WAITING, Restart.SENSOR_LOST)


def test_a_cancelled_screen_stores_nothing(rig, job):
    rig.send(job, StartScreen("7"))
    rig.play(job, sensor_capture("sinus", 20))
    rig.send(job, EndScreen())
    rig.play(job, sensor_capture("sinus", 20))
    assert progress(rig) == ScreenProgress()
    assert list_screens(rig.store).total == 0


def test_an_abandoned_screen_does_not_record_the_next_patient(rig, job):
    rig.send(job, StartScreen("7"))
    rig.now += MAX_WAIT_S + 1
    job.step()
    rig.play(job, sensor_capture("sinus", 34))
    assert progress(rig).phase is Phase.FAILED
    assert "no steady contact" in progress(rig).problem
    assert list_screens(rig.store).total == 0


@pytest.mark.parametrize(
    "fault", [SensorStatus(False, False, "No sensor.", ""), StoreStatus("Disk full.", "", 0)]
)
def test_it_refuses_to_start_what_it_could_not_finish(rig, job, fault):
    rig.context.publish(fault)
    with pytest.raises(AfscreenError, match=fault.problem):
        rig.send(job, StartScreen())


def test_the_interlock_stops_a_recording_and_blocks_the_next(rig, job):
    rig.send(job, StartScreen())
    rig.play(job, sensor_capture("sinus", 10))
    rig.context.publish(Interlock("Unplug the charger."))
    rig.play(job, sensor_capture("sinus", 30))
    assert (progress(rig).phase, progress(rig).problem) == (Phase.FAILED, "Unplug the charger.")
    assert list_screens(rig.store).total == 0
    with pytest.raises(AfscreenError, match="charger"):
        rig.send(job, StartScreen())


def test_a_second_start_leaves_the_first_patient_in_place(rig, job):
    rig.send(job, StartScreen("1"))
    with pytest.raises(AfscreenError, match="already running"):
        rig.send(job, StartScreen("2"))
    job.step()
    assert progress(rig).patient_code == "1"


@pytest.mark.parametrize(("dismissed", "ends"), [(False, Phase.DONE), (True, Phase.IDLE)])
def test_on_a_full_disk_the_screen_is_held_back_until_it_is_saved(rig, job, dismissed, ends):
    with disk_full(rig.store):
        rig.send(job, StartScreen())
        rig.play(job, sensor_capture("af", 45))
        assert (progress(rig).phase, progress(rig).screen_id) == (Phase.UNSAVED, "")
        assert "is full" in progress(rig).problem
        if dismissed:
            rig.send(job, EndScreen())
        with pytest.raises(AfscreenError, match="not saved yet"):
            rig.send(job, StartScreen())
    rig.play(job, sensor_capture("af", RETRY_SAVE_S + 1))
    assert progress(rig).phase is ends
    assert list_screens(rig.store).total == 1


def test_stopping_saves_a_screen_that_was_still_being_analysed(rig, job):
    rig.send(job, StartScreen())
    job.feed(sensor_capture("af", 34))
    job.close()
    assert [row.verdict for row in list_screens(rig.store).rows] == ["af"]


def test_a_bug_in_the_analysis_loses_no_ecg_and_fails_one_screen_only(
    rig, job, monkeypatch, caplog
):
    monkeypatch.setattr(screening, "analyse", lambda *_: 1 / 0)
    rig.send(job, StartScreen())
    rig.play(job, sensor_capture("af", 34))
    saved = load_screen(rig.store, progress(rig).screen_id)
    assert (saved.result.verdict, saved.result.reasons) == ("unreadable", ("analysis_failed",))
    assert analyse(saved.capture, saved.provenance).verdict == "af"
    assert "ZeroDivisionError" in caplog.text
    rig.send(job, StartScreen())
    assert progress(rig).phase is Phase.WAITING
