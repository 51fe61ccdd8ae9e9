"""The MAP monitor's screens, from the model's own events."""

import dataclasses
from datetime import timedelta
from functools import cache

from msgspec.structs import replace

from afscreen.analysis.result import Verdict
from afscreen.daemon import map_view
from afscreen.daemon.map_log import Memo
from afscreen.map.trends import trends
from afscreen.protocol.alarm_history import (
    AlarmLog,
    AlarmStrip,
    GetAlarmLog,
    GetAlarmStrip,
    GetTypicalBeats,
    LoggedAlarm,
    Signal,
    TypicalBeats,
)
from afscreen.protocol.alarms import Annunciator, Monitors
from afscreen.protocol.map import (
    GetMapTrend,
    MapHistory,
    MapPhase,
    MapStatus,
    Threats,
    TrendPoint,
)
from afscreen.protocol.screening import Phase as ScreenPhase
from afscreen.protocol.screening import ScreenProgress, Touch
from afscreen.protocol.system import Interlock
from afscreen.records.monitoring import AlarmCause, Monitor, Session
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import State
from afscreen_gateware.model import Model
from tests.monitors import RAISED_AT, alarm, live
from tests.ui.harness import saved_screen, trace

SESSION = Session(
    monitor=Monitor.MAP,
    started_at=RAISED_AT - timedelta(minutes=7),
    clock_trusted=True,
    patient_code="1042",
    simulated=False,
)
IDLE = MapStatus(MapPhase.IDLE)
RUNNING = MapStatus(MapPhase.RUNNING, SESSION.id, SESSION.patient_code)
NO_ANSWER = (
    "The FPGA does not answer: check its power and SPI cable. "
    "If blank, run `afscreen gateware flash`."
)
CHARGING = Interlock("The charger is plugged in. Unplug it before anyone touches the electrodes.")


@cache
def _story():
    phases = [
        Phase(120),
        Phase(60, lead_off=True),
        Phase(240, triangle=(0, 0.8)),
        fibrillation(60),
    ]
    counts = generate(phases).counts
    return counts, Model().feed(counts)


def _history(asked, until_s):
    events = [event for event in _story()[1] if event.time_ms < until_s // 60 * 60_000]
    points = (
        TrendPoint(
            t.start_s,
            t.start_s + t.duration_s,
            t.state == "af",
            t.state == "no_signal",
            t.morphology_threat,
            t.rhythm_threat,
            t.nmapd75_percent,
            t.nmap_gradient_percent,
        )
        for t in trends(events, SESSION.id, 0, until_s // 60 * 60_000)
    )
    return MapHistory(SESSION, asked.span_s, tuple(points))


def running(status=RUNNING, beats=(), alarms=(), earlier=None, **fields):
    """The states of a running monitor. With `earlier` its patient is not confirmed."""
    session = SESSION if earlier is None else dataclasses.replace(SESSION, patient_code="")
    judged = map_view.live_status(Memo(session, None), status.threats, beats, status.engine_problem)
    fields = {**vars(judged), "bed": "4", "earlier_patient": earlier, "alarms": alarms, **fields}
    return status, Monitors((live(**fields),))


def watching(ui, time_s=100, alarms=(), **changes):
    """The monitor's page at a moment of the story. Keywords replace fields of its status."""
    counts, events = _story()
    past = [event for event in events if event.time_ms < time_s * 1000]
    beats = [] if past[-1].state is State.NO_SIGNAL else past[-24:]
    samples = map_view.wave_samples(beats, 0, time_s * 1000 + 500)
    wave = map_view.wave_of(samples, counts[samples.start : samples.stop].tobytes(), beats)
    threats = map_view.threats_of(past[-1], past[-1].state is not State.LEARNING, settled=True)
    status = replace(
        RUNNING, threats=threats, latest=beats[-1] if beats else None, trend_until_s=time_s
    )
    ui.daemon.answers[GetMapTrend] = lambda asked: ui.daemon.publish(_history(asked, time_s))
    ui.publish(*running(replace(status, **changes), beats, alarms), wave)
    if ui.page != "MapPage":
        ui.tap("MAP monitor")
    ui.look()


def opened(*states):
    def scene(ui):
        ui.publish(*states)
        ui.tap("MAP monitor")

    return scene


def then(time_s, *alarms, taps=(), **changes):
    def scene(ui):
        answer_from_the_story(ui)
        watching(ui, time_s, alarms, **changes)
        ui.tap(*taps)
        ui.look()

    return scene


def _signal(time_s, before_s, after_s):
    counts = _story()[0][round((time_s - before_s) * 500) : round((time_s + after_s) * 500)]
    return Signal(tuple(counts.astype(float).tolist()), 500, before_s, time_s)


def answer_from_the_story(ui):
    valid_s = [event.time_ms / 1000 for event in _story()[1] if event.valid]
    beats = (_signal(next(s for s in valid_s if s > from_s), 0.08, 0.5) for from_s in (40, 410))
    earlier = LoggedAlarm("earlier", AlarmCause.NO_SIGNAL, RAISED_AT - timedelta(minutes=5))
    for kind, reply in {
        GetTypicalBeats: TypicalBeats(SESSION.id, tuple(beats)),
        GetAlarmLog: AlarmLog(SESSION.id, (earlier,)),
        GetAlarmStrip: AlarmStrip("af", _signal(423, 15, 5)),
    }.items():
        ui.daemon.answers[kind] = lambda _, reply=reply: ui.daemon.publish(reply)


def alarm_during_a_screen(ui):
    ui.publish(ScreenProgress(ScreenPhase.RECORDING, "22", elapsed_s=12.0), Touch(True, True, 72))
    ui.publish(trace(3), *running(alarms=[alarm("morphology"), alarm("rhythm")]))


def alarm_over_a_result(ui, monitored="1042", screened="22"):
    session = dataclasses.replace(SESSION, patient_code=monitored)
    ui.publish(Monitors((live(session, "af", [alarm("af")]),)))
    ui.finish(saved_screen(Verdict.SINUS, (), patient_code=screened))


def af_goes_on_at_home(ui):
    watching(ui, 480, [alarm("af", acknowledged=True)])
    ui.tap("Back")


def daemon_gone(ui):
    watching(ui)
    ui.daemon.stop()


def same_patient(ui):
    status = replace(RUNNING, patient_code="", threats=Threats(State.MONITORING))
    asked = [alarm("confirm_patient")]
    ui.publish(*running(status, alarms=asked, earlier="1042", heart_rate_bpm=74))


STARTING = running(replace(RUNNING, threats=Threats(State.LEARNING)))
IN_AF = (480, alarm("af"), alarm("morphology", present=False))

SCENES = {
    "map-not-fitted": opened(MapStatus()),
    "map-ready": opened(IDLE),
    "map-no-fpga": opened(replace(IDLE, engine_problem=NO_ANSWER)),
    "map-not-safe": opened(IDLE, CHARGING),
    "map-starting": opened(*STARTING, Annunciator(has_buzzer=False)),
    "map-learning": then(20),
    "map-plateau": then(100),
    "map-no-signal": then(170, alarm("no_signal")),
    "map-too-small": then(170, alarm("too_small"), alarm("no_signal")),
    "map-inverted": then(100, alarm("inverted")),
    "map-elevated": then(295),
    "map-triangle": then(415, alarm("morphology")),
    "map-af": then(*IN_AF),
    "map-lost": then(
        100, alarm("engine_lost"), threats=None, latest=None, engine_problem=NO_ANSWER
    ),
    "map-charging": then(100, alarm("on_mains")),
    "map-not-saving": then(100, alarm("not_saving")),
    "map-new-patient": then(100, taps=["New patient"]),
    "map-trends": then(480, taps=["Trends"]),
    "map-details": then(295, taps=["Details"], lost_events=1234),
    "map-beats": then(415, taps=["Beats"]),
    "map-bed": then(100, taps=["Details", "Bed", "123", "1", "2"]),
    "alarms": then(*IN_AF, taps=["Alarms"]),
    "alarm-strip": then(*IN_AF, taps=["Alarm", "Alarm af"]),
    "alarm-no-strip": then(*IN_AF, taps=["Alarm", "Alarm earlier"]),
    "alarm-during-a-screen": alarm_during_a_screen,
    "alarm-over-a-result": alarm_over_a_result,
    "alarm-longest-codes": lambda ui: alarm_over_a_result(ui, "8" * 32, "0" * 32),
    "alarm-goes-on": af_goes_on_at_home,
    "not-monitoring": daemon_gone,
    "same-patient": same_patient,
}
