"""The MAP engine through its ADC, as one patient goes from health to fibrillation."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from afscreen.hil.bench import Bench, Part
from afscreen.hil.checks.check import check
from afscreen.hil.results import Limit, Measurement, Plot, Series
from afscreen.hil.stimuli import whole_beats
from afscreen_gateware import electrode
from afscreen_gateware.electrode import Beat, Phase
from afscreen_gateware.events import Event, State
from afscreen_gateware.parameters import IMMINENT_THREAT, WATCH_THREAT
from afscreen_gateware.registers import SAMPLE_RATE_HZ

_LOOP_S = 30
#: The last seconds of each stage count. By then the engine's medians hold no earlier beat.
_JUDGED_S = 10
_DURATIONS = {percent: f"mapd{percent}_ms" for percent in (25, 50, 75, 90)}
_DURATION_ERROR_MS = 8
#: With fewer of the beats than this, the medians would hide that the engine misses some.
#: It needs the first few seconds of a stage to find the signal.
_MIN_FOUND_SHARE = 0.7
_TOO_FEW = "Too few beats were found."
_IMMINENT = Limit("of 100", "The engine's imminent level", IMMINENT_THREAT, IMMINENT_THREAT)

#: What is played, and for how long. The first leaves time to learn the initial values, and the
#: third to gather early beats. With no jitter every beat has the same truth, wherever the generator
#: starts.
_STAGES = {
    "Healthy": (Phase(_LOOP_S, jitter=0), 65),
    "Triangular": (Phase(_LOOP_S, jitter=0, triangle=1), 25),
    "Irregular": (Phase(_LOOP_S, jitter=0.2), 45),
    "Fibrillating": (electrode.fibrillation(_LOOP_S), 20),
}


@dataclass(frozen=True)
class _Stage:
    """`judged` is empty if the engine found too few of the beats."""

    truth: Beat
    cl_ms: float
    height_counts: float
    events: list[Event]
    judged: list[Event]


@lru_cache(maxsize=1)
def _course(bench: Bench) -> dict[str, _Stage]:
    bench.map.new_patient()
    return {name: _play(bench, *stage) for name, stage in _STAGES.items()}


def _play(bench: Bench, phase: Phase, duration_s: float) -> _Stage:
    recording = electrode.generate([phase])
    counts = recording.counts.astype(np.float64)
    beats_s = np.array([beat.time_ms / 1000 for beat in recording.beats])
    loop, beats = whole_beats(counts, SAMPLE_RATE_HZ, beats_s)
    cl_ms = 1000 * loop.duration_s / beats
    events = [event for event in bench.map.measure(loop, duration_s) if event.beat]
    last = [event for event in events if event.time_ms > events[-1].time_ms - 1000 * _JUDGED_S]
    enough = len(events) >= _MIN_FOUND_SHARE * 1000 * duration_s / cl_ms
    # A healthy beat rests for most of its cycle, and is on its plateau for a tenth of it.
    rest, plateau = np.percentile(counts, [30, 95])
    return _Stage(recording.beats[0], cl_ms, plateau - rest, events, last if enough else [])


def _median(values: Iterable[float]) -> float:
    listed = list(values)
    return float(np.median(listed)) if listed else math.nan


@check(Part.MAP, Limit("%", "The same as the ECG's gain", low=90, high=110))
def map_amplitude(bench: Bench) -> Measurement:
    """The height of the healthy plateau above its baseline, against what was played."""
    stage = _course(bench)["Healthy"]
    height = _median(event.plateau_level - event.baseline for event in stage.judged)
    detail = f"{height:g} counts." if stage.judged else _TOO_FEW
    return Measurement(100 * height / stage.height_counts, detail)


@check(Part.MAP, Limit("ms", "Four samples; a threat takes 20 ms", high=_DURATION_ERROR_MS))
def map_durations(bench: Bench) -> Measurement:
    """The largest error of the median cycle length and MAPd25, 50, 75 and 90, on healthy and on
    triangular beats at 75 bpm.
    """
    errors_ms, series = {}, []
    for name in ("Healthy", "Triangular"):
        stage = _course(bench)[name]
        valid = [event for event in stage.judged if event.valid]
        errors_ms[name, "cycle length"] = _median(event.cl_ms for event in valid) - stage.cl_ms
        for percent, field in _DURATIONS.items():
            read_ms = _median(getattr(event, field) for event in valid)
            errors_ms[name, f"MAPd{percent}"] = read_ms - getattr(stage.truth, field)
        shown = [errors_ms[name, f"MAPd{percent}"] for percent in _DURATIONS]
        series.append(Series(list(_DURATIONS), shown, name, marked=True))
    sizes_ms = np.abs(list(errors_ms.values()))
    name, what = list(errors_ms)[sizes_ms.argmax()]
    detail = _TOO_FEW if np.isnan(sizes_ms).any() else f"The worst is the {name.lower()} {what}."
    limits = -_DURATION_ERROR_MS, _DURATION_ERROR_MS
    plot = Plot("Repolarisation (%)", "Error (ms)", tuple(series), limits)
    return Measurement(sizes_ms.max(), detail, plot)


@check(Part.MAP, Limit("of 100", "Below the engine's watch level", high=WATCH_THREAT - 1))
def map_healthy(bench: Bench) -> Measurement:
    """The highest threat of either kind on healthy beats, once the initial values are learned."""
    stage = _course(bench)["Healthy"]
    learned = [event for event in stage.judged if event.state is State.MONITORING]
    threats = (max(event.morphology_threat, event.rhythm_threat) for event in learned)
    return Measurement(max(threats, default=math.nan), "" if learned else "It learned nothing.")


@check(Part.MAP, _IMMINENT)
def map_morphology_threat(bench: Bench) -> Measurement:
    """The median morphology threat once the beats have turned short and triangular."""
    return _threat(bench, "Triangular", "morphology_threat")


@check(Part.MAP, _IMMINENT)
def map_rhythm_threat(bench: Bench) -> Measurement:
    """The median rhythm threat once the cycle length varies by 20 %."""
    return _threat(bench, "Irregular", "rhythm_threat")


@check(Part.MAP, Limit("%", "Allows for a flicker", low=90))
def map_fibrillation(bench: Bench) -> Measurement:
    """The share of beats that the engine takes for AF, at 380 bpm."""
    judged = _course(bench)["Fibrillating"].judged
    if not judged:
        return Measurement(math.nan, _TOO_FEW)
    return Measurement(100 * sum(event.state is State.AF for event in judged) / len(judged))


def _threat(bench: Bench, name: str, field: str) -> Measurement:
    course = _course(bench)
    series = tuple(
        Series(
            [event.time_ms / 1000 for event in stage.events],
            [getattr(event, field) for event in stage.events],
            label,
        )
        for label, stage in course.items()
    )
    judged = course[name].judged
    threat = _median(getattr(event, field) for event in judged)
    plot = Plot("Time (s)", "Threat", series, (WATCH_THREAT,))
    return Measurement(threat, "" if judged else _TOO_FEW, plot)
