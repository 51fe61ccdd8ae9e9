"""The MAP job on the twin, with a real store, through faults of every part."""

import gc
import threading
from concurrent.futures import Future
from contextlib import closing

import pytest
from msgspec.structs import replace

from afscreen.daemon import map_log
from afscreen.daemon.demo import running_demo
from afscreen.daemon.map import MapJob
from afscreen.errors import AfscreenError
from afscreen.present.alarms import alarm_words
from afscreen.protocol.alarms import STALE_S, ConfirmPatient
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.map import (
    AcknowledgeMapAlarms,
    EndMap,
    GetMapTrend,
    MapPhase,
    MapStatus,
    MapWave,
    StartMap,
    Threats,
)
from afscreen.protocol.screening import ScreenProgress, StartScreen
from afscreen.protocol.system import Interlock, SensorStatus
from afscreen.records.monitoring import AlarmAction, AlarmCause, MapAlarm, MapTrend, Monitor
from afscreen.settings import MapSettings
from afscreen.store.monitoring import list_sessions
from afscreen.system.paths import Home
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import Fpga
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import Level, State
from afscreen_gateware.registers import FIFO_EVENTS
from tests.firmware.daemon.map_ward import (
    AF,
    HEALTHY,
    LEAD_OFF,
    TRIANGLE,
    Ward,
    as_saved,
    full_disk,
    later,
    started_ward,
)
from tests.firmware.daemon.rig import calling

ward = pytest.fixture(started_ward)


class Killed(BaseException):
    """SIGKILL: nothing of the daemon runs after it."""


def test_with_no_engine_fitted_it_says_so_and_touches_nothing(rig):
    with closing(MapJob(rig.context)) as job:
        job.step()
        assert rig.context.state(MapStatus).phase is MapPhase.NOT_FITTED
        with pytest.raises(AfscreenError, match=r"\[map\]"):
            rig.send(job, StartMap())


def test_an_absent_fpga_is_shown_and_no_session_starts(rig):
    ward = Ward(rig)
    ward.cable.plugged_in = False
    with pytest.raises(DeviceError, match="does not answer"):
        ward.send(StartMap())
    ward.job.step()
    assert "does not answer" in ward.status.engine_problem
    assert list_sessions(rig.store, Monitor.MAP)[0] == 0


def test_a_patient_is_followed_from_plateau_to_af(ward):
    assert ward.status.threats == Threats(State.LEARNING)
    ward.play(HEALTHY)
    assert ward.status.threats.morphology is ward.status.threats.rhythm is Level.NONE
    assert ward.alarms == ()
    ward.play(TRIANGLE)
    assert ward.alarms == (AlarmCause.MORPHOLOGY,)
    ward.play(AF)
    assert ward.status.threats == Threats(State.AF)
    assert ward.alarms[0] is AlarmCause.AF

    session_id = ward.status.session_id
    ward.send(EndMap(session_id))
    assert ward.saved_events(session_id) == as_saved([*HEALTHY, *TRIANGLE, *AF])
    trends = ward.saved(MapTrend, session_id)
    assert [(t.start_s, t.duration_s, t.state) for t in trends] == [
        (0, 60, "monitoring"),
        (60, 60, "monitoring"),
        (120, 40, "af"),
    ]
    assert [point.af for point in ward.send(GetMapTrend(session_id)).points] == [False, False, True]
    assert (ward.status.phase, ward.alarms, ward.engine.initial) == (MapPhase.IDLE, (), None)


def test_the_landmarks_lie_on_the_wave(ward):
    ward.play(HEALTHY)
    wave = ward.rig.context.state(MapWave)
    assert len(wave.counts) == 1000
    assert len(wave.landmarks) == 2
    for event in wave.landmarks:
        at = event.upstroke_ms // 2
        assert wave.counts[at + 3] - wave.counts[at - 3] > 60
        half_ms = dict(event.mapd_ms)[50]
        assert wave.counts[at + half_ms // 2] == pytest.approx(
            (event.top + event.baseline) / 2, abs=6
        )


@pytest.mark.parametrize("moment", ["before saving", "after saving", "during any transfer"])
def test_a_kill_loses_and_doubles_no_event_trend_or_alarm(ward, monkeypatch, moment):
    counts = generate([Phase(50), Phase(100, triangle=1)]).counts
    calls, kills = 0, 0

    def killing(real, every, after):
        def call(*args, **kwargs):
            nonlocal calls
            calls += 1
            if calls % every:
                return real(*args, **kwargs)
            if after:
                real(*args, **kwargs)
            raise Killed

        return call

    with monkeypatch.context() as patch:
        if moment == "during any transfer":
            patch.setattr(ward, "cable", killing(ward.cable, 31, after=True))
        else:
            patch.setattr(map_log, "save", killing(map_log.save, 3, moment == "after saving"))
        for first in range(0, len(counts), 500):
            try:
                ward.play(counts[first : first + 500])
            except Killed:
                kills += 1
                ward.boot()
    session_id = ward.status.session_id
    ward.send(EndMap(session_id))
    assert kills >= 10
    assert ward.saved_events(session_id) == as_saved(counts)
    assert [trend.start_s for trend in ward.saved(MapTrend, session_id)] == [0, 60, 120]
    logged = [(alarm.cause, alarm.action) for alarm in ward.saved(MapAlarm, session_id)]
    assert logged == [("morphology", "raised"), ("morphology", "cleared")]  # By the Stop.


def test_nothing_is_acknowledged_until_it_is_saved_and_a_full_disk_stops_no_alarm(
    ward, monkeypatch
):
    with full_disk(monkeypatch):
        ward.play(HEALTHY)
        ward.play(TRIANGLE)
        assert ward.engine.first_event == 0
        assert ward.status.store_problem == "The disk is full."
        assert ward.alarms == (AlarmCause.MORPHOLOGY,)
    ward.play(TRIANGLE)
    expected = as_saved([*HEALTHY, *TRIANGLE, *TRIANGLE])
    saved = ward.saved_events()
    assert saved == expected[: len(saved)]
    assert len(expected) - 10 < ward.engine.first_event <= len(saved)
    assert (ward.status.patient_code, ward.status.store_problem) == ("1042", "")
    raised = [alarm.cause for alarm in ward.saved(MapAlarm) if alarm.action is AlarmAction.RAISED]
    assert raised == [AlarmCause.NOT_SAVING, AlarmCause.MORPHOLOGY]


def test_a_noisy_cable_changes_nothing(ward):
    ward.cable.damage = 0.1
    ward.play(HEALTHY)
    ward.job.close()
    assert ward.saved_events() == as_saved(HEALTHY)
    assert ward.status.lost_events == 0


def test_an_event_damaged_in_the_fpga_is_counted_and_holds_up_no_other(ward):
    job, ward.job = ward.job, None
    ward.play(HEALTHY[:5000])
    ward.twin._records[2] ^= 1
    ward.job = job
    ward.play(HEALTHY[5000:])
    ward.job.close()
    assert ward.saved_events() == as_saved(HEALTHY)[1:]
    assert ward.status.lost_events == 1


def test_what_happened_while_the_pi_was_off_is_saved_alarmed_and_its_overflow_counted(ward):
    ward.play(HEALTHY)
    ward.job = None
    acknowledged = ward.engine.first_event
    away = generate([fibrillation(100), Phase(30)]).counts
    ward.play(away)
    ward.boot()
    ward.job.step()
    total = len(as_saved([*HEALTHY, *away]))
    assert ward.status.lost_events == total - acknowledged - FIFO_EVENTS > 0
    assert len(ward.saved_events()) == total - ward.status.lost_events
    assert ward.status.threats.state is State.MONITORING
    assert AlarmCause.AF in ward.alarms
    ward.rig.now += 1
    ward.job.step()
    lost = ward.status.lost_events
    ward.boot()
    ward.play(HEALTHY[:500])
    assert ward.status.lost_events == lost


@pytest.mark.parametrize("restarted", ["pi", "fpga", "both"])
def test_the_session_initial_values_and_alarms_survive_a_restart(ward, restarted):
    ward.play(HEALTHY)
    ward.play(TRIANGLE)
    session_id, initial = ward.status.session_id, ward.engine.initial
    if restarted != "pi":
        ward.twin.reset()
    if restarted != "fpga":
        ward.boot()
        assert ward.alarms == (AlarmCause.MORPHOLOGY,)
    for first in range(0, len(TRIANGLE), 500):
        ward.play(TRIANGLE[first : first + 500])
        assert ward.status.threats.morphology is not Level.NONE
    assert (ward.status.session_id, ward.engine.initial) == (session_id, initial)
    assert ward.status.threats.morphology is Level.IMMINENT
    assert ward.alarms == (AlarmCause.MORPHOLOGY,)
    assert len(ward.saved(MapAlarm)) == 1


def test_a_power_cut_is_a_hole_in_the_trend(ward, monkeypatch):
    ward.play(HEALTHY)
    ward.job.close()
    later(monkeypatch, 3600)
    ward.twin.reset()
    ward.boot()
    ward.step()
    ward.send(ConfirmPatient(ward.status.session_id, same=True))
    for _ in range(2):
        ward.play(HEALTHY)
    trends = [(t.start_s, t.duration_s, t.morphology_level) for t in ward.saved(MapTrend)]
    assert trends[:2] == [(0, 50, "none"), (50, 3550, None)]
    assert trends[-1] == (3660, 60, "none")


def test_time_goes_on_past_the_wrap_of_the_engines_clock(ward):
    ward.job.close()
    memo = map_log.load_memo(ward.rig.store, simulated=False)
    memo.time_ms = memo.contact_ms = 2**32 - 20_000
    map_log.save(ward.rig.store, [map_log.Unsaved(memo)])
    ward.twin.reset()
    ward.boot()
    ward.job.step()
    ward.play(HEALTHY)
    times_ms = [event.time_ms - 2**32 for event in ward.saved_events()]
    assert -20_000 < times_ms[0] < 0 < times_ms[-1] < 40_000


def test_a_new_patient_must_name_the_old_session_and_clears_it(ward):
    ward.play(HEALTHY)
    ward.play(TRIANGLE)
    old = ward.status.session_id
    with pytest.raises(AfscreenError, match="watching a patient"):
        ward.send(StartMap("7"))
    ward.send(StartMap("7", replaces=old))
    ward.boot()
    ward.send(EndMap(old))
    assert (ward.status.patient_code, ward.alarms, ward.engine.initial) == ("7", (), None)
    ward.play(TRIANGLE)
    assert ward.status.threats.morphology is Level.NONE
    assert len(ward.saved(MapTrend, old)) == 3


def test_an_alarm_outlasts_its_cause_until_it_is_acknowledged(ward):
    for counts in (HEALTHY, TRIANGLE, HEALTHY):
        ward.play(counts)
    assert ward.status.threats.morphology is Level.NONE
    ward.send(AcknowledgeMapAlarms((AlarmCause.AF,)))
    assert ward.alarms == (AlarmCause.MORPHOLOGY,)
    ward.send(AcknowledgeMapAlarms(ward.alarms))
    ward.boot()
    assert ward.alarms == ()
    actions = [alarm.action for alarm in ward.saved(MapAlarm)]
    assert [a for a in actions if a is not AlarmAction.CLEARED] == [
        AlarmAction.RAISED,
        AlarmAction.ACKNOWLEDGED,
    ]


def test_a_lost_lead_is_an_alarm_and_has_no_level(ward):
    ward.play(HEALTHY)
    ward.play(LEAD_OFF)
    assert (ward.status.threats, ward.status.latest) == (Threats(State.NO_SIGNAL), None)
    assert ward.rig.context.state(MapWave).landmarks == ()
    assert ward.alarms == (AlarmCause.NO_SIGNAL,)
    ward.play(TRIANGLE[:3000])  # The engine still holds its levels from before the loss.
    assert (ward.status.threats.state, ward.status.threats.morphology) == (State.MONITORING, None)


@pytest.mark.parametrize(
    ("cause", "counts", "fix"),
    [
        ("inverted", 255 - HEALTHY, "Swap"),
        ("too_small", generate([Phase(30, gain=0.06, noise=0.003)]).counts, "gain up"),
    ],
    ids=["while monitoring goes on", "with no signal"],
)
def test_a_set_up_fault_reaches_the_bedside_with_its_fix(ward, cause, counts, fix):
    ward.play(counts)
    first = ward.live.alarms[0]
    assert first.cause == cause
    assert fix in alarm_words(first.cause).advice


def test_a_lost_fpga_is_an_alarm_and_its_events_are_caught_up(ward):
    ward.play(HEALTHY)
    ward.cable.plugged_in = False
    ward.play(HEALTHY[:500])
    assert (ward.status.threats, ward.status.latest, ward.alarms) == (None, None, ())
    ward.play(HEALTHY[500:])
    assert ward.alarms == (AlarmCause.ENGINE_LOST,)
    ward.cable.plugged_in = True
    ward.play(HEALTHY)
    assert ward.status.engine_problem == ""
    assert [trend.events > 70 for trend in ward.saved(MapTrend)] == [True, True]


def test_an_fpga_that_answers_but_has_stopped_sampling_is_lost(ward):
    ward.play(HEALTHY)
    for _ in range(10):
        ward.rig.now += 1
        ward.job.step()
    assert ward.status.threats is None
    assert "stopped sampling" in ward.status.engine_problem
    assert ward.alarms == (AlarmCause.ENGINE_LOST,)


def test_new_thresholds_reach_a_running_engine_and_are_recorded(ward):
    ward.play(HEALTHY)
    context = ward.rig.context
    context.settings = replace(
        context.settings, map=MapSettings(mapd75_fall_percent=90, gradient_rise_percent=200)
    )
    ward.boot()
    ward.play(TRIANGLE)
    assert ward.alarms == ()
    with ward.rig.store.reading() as db:
        rows = db.execute(
            "SELECT build_id, json_extract(settings, '$.mapd75_drop_percent'), initial != 'null'"
            " FROM map_setups ORDER BY time_ms"
        )
        assert list(map(tuple, rows)) == [(0xB1D, 20, 0), (0xB1D, 20, 1), (0xB1D, 90, 1)]


def test_the_interlock_refuses_a_patient_but_silences_no_alarm(ward):
    ward.play(HEALTHY)
    ward.rig.context.publish(Interlock("The charger is plugged in."))
    with pytest.raises(AfscreenError, match="charger"):
        ward.send(StartMap("7", replaces=ward.status.session_id))
    ward.play(TRIANGLE)
    assert ward.alarms == (AlarmCause.MORPHOLOGY,)


def test_a_demo_in_the_same_home_leaves_a_real_patient_alone(ward):
    real = ward.status.session_id
    ward.rig.context.simulated = True
    demo = Ward(ward.rig)
    assert demo.status.phase is MapPhase.IDLE
    demo.send(StartMap())
    assert [s.simulated for s in list_sessions(ward.rig.store, Monitor.MAP)[1]] == [True, False]
    ward.rig.context.simulated = False
    ward.boot()
    assert ward.status.session_id == real


def test_a_hung_port_holds_up_neither_the_loop_nor_the_worker_and_is_an_alarm(ward):
    ward.play(HEALTHY)
    rig, freed = ward.rig, threading.Event()

    def hang(data):
        assert freed.wait(60)
        return ward.twin.transfer(data)

    with closing(MapJob(rig.context, Fpga(hang), lambda: rig.now)) as job:
        try:
            job.step()
            reply = job.handlers()[AcknowledgeMapAlarms](AcknowledgeMapAlarms(()))
            assert isinstance(reply, Future)
            assert rig.send(job, GetMapTrend(ward.status.session_id)).session.patient_code == "1042"
            rig.now += STALE_S
            job.step()
            assert (ward.status.threats, ward.alarms) == (None, (AlarmCause.ENGINE_LOST,))
        finally:
            freed.set()


def test_memory_does_not_grow(ward):
    ward.rig.context.broadcast = lambda _: None
    ward.play(HEALTHY)
    counts = []
    for _ in range(3):
        for _ in range(4):
            ward.play(AF, step=2500)
        gc.collect()
        counts.append(len(gc.get_objects()))
    assert counts[2] - counts[1] < 50  # Each round has 500 events.


def test_a_screen_is_taken_while_the_monitor_runs(home):
    with running_demo(Home(home)), calling(home) as caller:
        caller.wait_for(SensorStatus, lambda sensor: sensor.ready)
        for command in (StartMap("1"), SetPatient(touching=True), StartScreen("2")):
            caller.send(command)
        assert caller.wait_for(ScreenProgress, lambda screen: screen.screen_id).patient_code == "2"
        status = caller.wait_for(MapStatus, lambda status: status.trend_until_s)
    assert (status.patient_code, status.lost_events, status.engine_problem) == ("1", 0, "")
