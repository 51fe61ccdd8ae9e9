"""The MAP monitor's screens, from the model's own events."""

from functools import cache

from msgspec.structs import replace

from afscreen.daemon import map_view
from afscreen.map.trends import trends
from afscreen.protocol.map import (
    GetMapTrend,
    MapAlarms,
    MapHistory,
    MapPhase,
    MapStatus,
    MapWave,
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
from tests.ui.harness import NOW, trace

SESSION = Session(
    monitor=Monitor.MAP,
    started_at=NOW,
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


def watching(ui, time_s=100, **changes):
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
    ui.publish(replace(status, **changes), wave, MapAlarms())
    if ui.page != "MapPage":
        ui.tap("MAP monitor")
    ui.look()


def opened(*states):
    def scene(ui):
        ui.publish(*states)
        ui.tap("MAP monitor")

    return scene


def then(time_s, *states, taps=(), **changes):
    def scene(ui):
        watching(ui, time_s, **changes)
        ui.publish(*states)
        ui.tap(*taps)

    return scene


def alarm_during_a_screen(ui):
    ui.publish(ScreenProgress(ScreenPhase.RECORDING, "1042", elapsed_s=12.0), Touch(True, True, 72))
    ui.publish(trace(3), MapAlarms((AlarmCause.MORPHOLOGY, AlarmCause.RHYTHM)))


SCENES = {
    "map-not-fitted": opened(MapStatus()),
    "map-ready": opened(IDLE),
    "map-no-fpga": opened(replace(IDLE, engine_problem=NO_ANSWER)),
    "map-not-safe": opened(IDLE, CHARGING),
    "map-starting": opened(replace(RUNNING, threats=Threats(State.LEARNING)), MapWave()),
    "map-learning": then(20),
    "map-plateau": then(100),
    "map-no-signal": then(170, MapAlarms((AlarmCause.NO_SIGNAL,))),
    "map-elevated": then(295, lost_events=1234),
    "map-triangle": then(415, MapAlarms((AlarmCause.MORPHOLOGY,))),
    "map-af": then(480, MapAlarms((AlarmCause.AF, AlarmCause.RHYTHM))),
    "map-lost": then(100, threats=None, latest=None, engine_problem=NO_ANSWER),
    "map-charging": then(100, CHARGING),
    "map-not-saving": then(100, store_problem="The disk is full. Free some space."),
    "map-new-patient": then(100, taps=["New patient"]),
    "map-trends": then(480, taps=["Trends"]),
    "map-alarm-during-a-screen": alarm_during_a_screen,
}
