"""Floors for the model's accuracy on cells and generated beats. `pytest -rP` prints each score."""

import numpy as np
import pandas as pd
import pytest

from afscreen_gateware.electrode import Phase, fibrillation, generate, to_counts
from afscreen_gateware.events import Level, State
from tests.gateware.traces import CALM, analyse, score, worst

CELLS = ["1998", "dome"]
NOISE = 0.01  # RMS, as a share of the trace's range.


@pytest.fixture
def cell(dataset):
    def load(model, scene):
        stem = dataset("atrial_cells") / f"courtemanche-{model}_{scene}"
        trace = pd.read_csv(f"{stem}_500hz.csv").v_mV.to_numpy()
        trace = trace + np.random.default_rng(1).normal(0, NOISE * np.ptp(trace), len(trace))
        return trace, pd.read_csv(f"{stem}_truth.csv")

    return load


def check(events, upstrokes_ms, mapd75s_ms):
    result = score(events, upstrokes_ms, mapd75s_ms)
    print(result, [level.name for level in worst(events)])
    assert result.found >= 0.99
    assert result.precision >= 0.99
    assert result.mapd75_error_ms <= 2


@pytest.mark.parametrize("model", CELLS)
@pytest.mark.parametrize(
    ("scene", "levels"),
    [
        ("normal", CALM),
        ("rate_slowing", CALM),
        ("af_remodel", (Level.IMMINENT, Level.NONE)),
        ("ical_ramp", (Level.IMMINENT, Level.NONE)),
        ("irregular", (Level.NONE, Level.IMMINENT)),
    ],
)
def test_atrial_cells(cell, model, scene, levels):
    trace, truth = cell(model, scene)
    events = analyse(to_counts(trace, 500))
    check(events, truth.t_up_ms, truth.mapd75)
    assert worst(events) == levels
    assert worst(events[:100]) == CALM
    assert {event.state for event in events} == {State.LEARNING, State.MONITORING}


@pytest.mark.parametrize("model", CELLS)
def test_fast_cells_are_in_af(cell, model):
    trace, truth = cell(model, "fast")
    events = analyse(to_counts(trace, 500))
    assert {event.state for event in events[10:]} == {State.AF}
    # The dome cell blocks 2:1 at 600 bpm, yet answers each blocked stimulus with a 45 mV event.
    blocked = truth[truth.captured == 0].t_stim_ms.to_numpy()
    kept = [event for event in events if not np.any(abs(event.time_ms - blocked) < 10)]
    print(len(events) - len(kept), "answers to blocked stimuli")
    captured = truth[truth.captured == 1]
    check(kept, captured.t_up_ms, captured.mapd75)


def _spiked(trace, truth):
    for start in (truth.t_stim_ms // 2 - 3).astype(int):
        trace[start : start + 2] += 150
    return trace


CELL_FAULTS = {
    "breathing": lambda trace, _: trace + 20 * np.sin(np.arange(len(trace)) * np.pi / 1000),
    "slow drift": lambda trace, _: trace + 50 * np.sin(np.arange(len(trace)) / 2000),
    "half the gain": lambda trace, _: trace * np.where(np.arange(len(trace)) > 60_000, 0.5, 1),
    "twice the gain": lambda trace, _: trace * np.where(np.arange(len(trace)) > 60_000, 2, 1),
    "hum": lambda trace, _: trace + 5 * np.sin(np.arange(len(trace)) * np.pi / 5),
    "pacing spikes": _spiked,
}


@pytest.mark.parametrize("model", CELLS)
@pytest.mark.parametrize("fault", CELL_FAULTS)
def test_faults_on_cells_raise_no_threat(cell, model, fault):
    trace, truth = cell(model, "normal")
    events = analyse(to_counts(CELL_FAULTS[fault](trace, truth), 500))
    result = score(events, truth.t_up_ms, truth.mapd75)
    print(result)
    assert min(result.found, result.precision) >= 0.99
    assert worst(events) == CALM


START = Phase(40)
ELECTRODE = {
    "normal": ([Phase(120)], CALM),
    "40 bpm": ([Phase(160, bpm=40)], CALM),
    "slowing": ([Phase(40, bpm=100), Phase(100, bpm=(100, 50))], CALM),
    "speeding up": ([Phase(50, bpm=60), Phase(100, bpm=(60, 140))], CALM),
    "sudden slowing": ([Phase(40, bpm=100), Phase(60, bpm=67)], CALM),
    "drift": ([START, Phase(200, drift=0.3)], CALM),
    "gain": ([START, Phase(40, gain=0.5), Phase(40, gain=1.4), Phase(40)], CALM),
    "pacing spikes": ([START, Phase(100, spikes=1.5)], CALM),
    "5% noise": ([Phase(120, noise=0.05)], CALM),
    "triangle": ([START, Phase(200, triangle=(0, 1))], (Level.IMMINENT, Level.NONE)),
    "irregular": ([START, Phase(100, jitter=0.15)], (Level.NONE, Level.IMMINENT)),
    "AF": ([START, fibrillation(60)], None),
}


@pytest.mark.parametrize("scene", ELECTRODE)
def test_electrode(scene):
    phases, levels = ELECTRODE[scene]
    recording = generate(phases)
    events = analyse(recording.counts)
    check(events, *zip(*((beat.time_ms, beat.mapd75_ms) for beat in recording.beats), strict=True))
    assert levels is None or worst(events) == levels  # In AF there is nothing left to warn of.
    assert events[-1].state is (State.AF if scene == "AF" else State.MONITORING)
