import subprocess
import sys
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.events import CLINICAL, Condition, Level, State
from afscreen_gateware.model import Model
from afscreen_gateware.model.interpretation import morphology_threat
from afscreen_gateware.settings import InitialValues, Settings
from tests.gateware.traces import CALM, analyse, random_input, worst

HEALTHY = generate([Phase(60)]).counts


def states(events):
    return [state for state, _ in groupby(event.state for event in events)]


def test_the_hosts_side_imports_without_migen():
    modules = ["bitstream", "electrode", "events", "model", "registers", "simulation", "wire"]
    code = "".join(f"import afscreen_gateware.{name};" for name in modules)
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}import sys;print(*sys.modules)"]
    )
    assert b"afscreen_gateware.model" in loaded.split()
    assert not {b"migen", b"litex", b"afscreen"} & set(loaded.split())


def test_how_samples_are_divided_changes_nothing():
    counts, model = random_input(1), Model()
    cuts = np.sort(np.random.default_rng(0).integers(0, len(counts), 500))
    events = [event for part in np.split(counts, cuts) for event in model.feed(part.tobytes())]
    assert len(events) > 20
    assert events == Model().feed(counts)


@pytest.mark.parametrize("samples", [[256], [-1], [0.5], [[1, 2]], ["1"]])
def test_only_counts_are_taken(samples):
    with pytest.raises(GatewareError, match="0 to 255"):
        Model().feed(samples)


@pytest.mark.parametrize("change", [{"blanking_ms": 9}, {"delta_cl_ms": 0}, {"min_snr": 6.0}])
def test_settings_are_checked(change):
    with pytest.raises(GatewareError, match=next(iter(change))):
        Settings(**change)


@pytest.mark.parametrize("triangle", [0, 1])
def test_landmarks_and_every_repolarisation_time(triangle):
    recording = generate([Phase(20, triangle=triangle, noise=0)])
    events = analyse(recording.counts)
    for event, beat in zip(events, recording.beats, strict=True):
        assert event.time_ms == pytest.approx(beat.time_ms, abs=1)
        assert (event.plateau, event.baseline) == (beat.plateau, 70)
        top = recording.counts[(event.time_ms + event.plateau_ms) // 2]
        assert event.plateau_level == pytest.approx(int(top), abs=2)
        for name in ("mapd25_ms", "mapd50_ms", "mapd75_ms", "mapd90_ms"):
            assert getattr(event, name) == pytest.approx(getattr(beat, name), abs=3)


def test_blanking_moves_the_reference_of_a_triangle():
    counts = generate([Phase(10, triangle=1)]).counts
    assert analyse(counts, Settings(blanking_ms=40))[3].plateau_ms == pytest.approx(40, abs=1)


def test_features_are_the_papers():
    initial = InitialValues(mapd75_ms=300, gradient_ms=50, cl_ms=600)
    before, event = analyse(generate([Phase(20, jitter=0.1)]).counts, None, initial)[-3:-1]
    assert event.cl_ms == event.time_ms - before.time_ms
    assert event.n_mapd75_permille == pytest.approx(2000 * event.mapd75_ms / event.cl_ms, abs=2)
    assert event.n_gradient_permille == 20 * (event.mapd75_ms - event.mapd25_ms)
    assert event.delta_cl_ms == event.cl_ms - before.cl_ms != 0
    assert event.delta_mapd75_ms == event.mapd75_ms - before.mapd75_ms


@pytest.mark.parametrize(
    ("now", "area", "threat"),
    [
        ((160, 100, 800), 800, 100),  # The paper's fall is enough,
        ((180, 100, 800), 900, 50),
        ((172, 120, 800), 800, 100),  # and so is its rise with two thirds of the fall.
        ((200, 140, 800), 930, 40),  # A far field on the plateau raises the gradient alone,
        ((150, 50, 800), 1000, 0),  # and a later one moves MAPd75 but not the area.
        ((195, 140, 800), 800, 100),  # It may hide the fall of MAPd75, and not that of the area,
        ((195, 100, 800), 750, 100),  # which is enough alone when it is larger.
        ((195, 100, 800), 800, 80),
        ((200, 100, 1200), 1000, 24),  # A healthy change of rate is allowed for,
        ((230, 115, 1200), 1150, 0),
        ((170, 110, 500), 850, 0),
        ((160, 100, 1200), 800, 100),  # and hides no real shortening.
        ((124, 80, 500), 620, 100),
    ],
)
def test_morphology_threat(now, area, threat):
    initial = InitialValues(200, 100, 800)
    assert morphology_threat(InitialValues(*now), initial, area, 0, Settings()) == threat


def test_alternating_durations_alone_raise_the_rhythm_threat():
    long, short = (generate([Phase(0.8, triangle=each)]).counts for each in (0, 0.3))
    events = analyse(np.tile(np.r_[long, short], 20))
    assert abs(events[-1].delta_cl_ms) <= 2
    assert events[-1].rhythm_level is Level.IMMINENT


def test_thresholds_are_settings():
    counts = generate([Phase(30, jitter=0.04)]).counts
    assert worst(analyse(counts, Settings(delta_cl_ms=10)))[1] is Level.IMMINENT
    assert worst(analyse(counts, Settings(delta_cl_ms=300)))[1] is Level.NONE


def test_one_missing_beat_raises_no_threat():
    counts = HEALTHY.copy()
    counts[24_000:24_400] = 70
    events = analyse(counts)
    assert max(event.cl_ms for event in events) > 1500
    assert worst(events) == CALM


@pytest.mark.parametrize(("bpm", "in_af"), [(140, False), (230, False), (250, True), (600, True)])
def test_af_is_250_to_600_bpm(bpm, in_af):
    last = analyse(generate([Phase(20, bpm=bpm, triangle=1, jitter=0)]).counts)[-3]
    assert (last.state is State.AF) == in_af
    assert last.heart_rate_bpm == pytest.approx(bpm, rel=0.03)


def test_nothing_is_learnt_in_af():
    model = Model()
    model.feed(generate([fibrillation(30)]).counts)
    assert model.initial is None
    assert states(model.feed(HEALTHY)) == [State.AF, State.LEARNING, State.MONITORING]
    assert model.initial.cl_ms == pytest.approx(800, abs=25)


def test_restored_initial_values_are_used_at_once():
    model = Model()
    model.feed(HEALTHY)
    events = analyse(generate([Phase(12, triangle=1)]).counts, None, model.initial)
    assert states(events) == [State.MONITORING]
    assert events[-1].morphology_level is Level.IMMINENT


def test_the_matched_filter_finds_upstrokes_too_slow_for_the_gradient_alone():
    counts = HEALTHY.astype(float)
    counts[20_000:] = np.convolve(counts, np.ones(24) / 24, "same")[20_000:]
    counts = counts[:21_200].astype(np.uint8)
    assert np.max(counts[20_006:].astype(int) - counts[20_000:-6]) < 100 / 3
    assert sum(event.beat and event.time_ms > 40_000 for event in analyse(counts)) == 3


def test_the_matched_filter_overrules_a_gradient_of_the_wrong_shape():
    counts = HEALTHY.copy()
    start = analyse(counts)[30].time_ms // 2 + 250
    counts[start : start + 16] += 50
    assert len(analyse(counts)) == len(analyse(HEALTHY))


def test_a_template_that_no_longer_fits_is_replaced():
    events = analyse(generate([Phase(40, gain=1.6), Phase(20, gain=0.2, noise=0.003)]).counts)
    assert all(event.valid for event in events[-15:])
    assert events[-1].match_percent == pytest.approx(100, abs=10)
    assert worst(events) == CALM


def _noise_below(hz, size):
    noise = lfilter(*butter(2, hz / 250), np.random.default_rng(0).normal(size=size))
    return 100 + 30 * noise / noise.std()


LOST_LEADS = {
    "flat": lambda size: np.full(size, 70),
    "at the rail": lambda size: np.full(size, 255),
    "hum": lambda size: 128 + 100 * np.sin(np.arange(size) * np.pi / 5),
    "white noise": lambda size: np.random.default_rng(0).integers(0, 256, size),
    "noise below 40 Hz": lambda size: _noise_below(40, size),
    "noise below 10 Hz": lambda size: _noise_below(10, size),
    "wander": lambda size: _noise_below(1, size),
    "pacing spikes": lambda size: generate([Phase(size / 500, lead_off=True, spikes=1)]).counts,
}


@pytest.mark.parametrize("kind", LOST_LEADS)
def test_a_lost_lead_is_no_signal_until_it_returns(kind):
    model = Model()
    events = model.feed(HEALTHY)
    initial = model.initial
    lost = np.clip(LOST_LEADS[kind](15_000), 0, 255).astype(np.uint8)
    events += model.feed(lost[:3000])
    assert model.status.state is State.NO_SIGNAL
    events += model.feed(lost[3000:])
    assert model.status.state is State.NO_SIGNAL
    events += model.feed(HEALTHY)
    assert states(events) == [State.LEARNING, State.MONITORING, State.NO_SIGNAL, State.MONITORING]
    assert any(Condition.NO_SIGNAL in event.conditions for event in events)
    assert not any(event.conditions & CLINICAL for event in events)
    assert worst(events) == CALM
    assert model.initial == initial


def test_a_lost_lead_does_not_clear_a_threat():
    events = analyse(generate([Phase(30, jitter=0.2), Phase(10, lead_off=True)]).counts)
    assert (events[-1].state, events[-1].rhythm_level) == (State.NO_SIGNAL, Level.IMMINENT)


def test_a_clipped_signal_is_no_signal():
    events = analyse(generate([Phase(20, gain=3)]).counts)
    assert not any(event.valid for event in events)
    assert events[-1].state is State.NO_SIGNAL


@pytest.mark.parametrize("seed", range(20))
def test_times_never_run_backwards(seed):
    times = [event.time_ms for event in analyse(random_input(seed))]
    assert times
    assert times == sorted(times)


def test_the_first_samples_number_only_shifts_times():
    day_14 = 14 * 86_400 * 500 + 3
    shifted = [replace(event, time_ms=event.time_ms + 2 * day_14) for event in analyse(HEALTHY)]
    assert analyse(HEALTHY, None, None, day_14) == shifted


class SlowDome:
    def curve(self, time_ms, triangle, cycle_ms):
        corners_ms = [-2, 2, 14, 62, 94, 220, 270, 310]
        return np.interp(time_ms, corners_ms, [0, 1, -0.3, 0.75, 1, 0.85, 0.05, 0])


@pytest.mark.parametrize("jitter", [0.01, 0.2])
def test_beats_that_fall_as_steeply_as_they_rise_are_no_lost_lead(jitter):
    recording = generate([Phase(16, shape=SlowDome(), gain=0.7, jitter=jitter)])
    mapd75s_ms = [event.mapd75_ms for event in analyse(recording.counts) if event.valid]
    assert mapd75s_ms == pytest.approx([beat.mapd75_ms for beat in recording.beats], abs=5)


def test_a_low_plateau_after_a_tall_spike_is_measured():
    class LowPlateau:
        def curve(self, time_ms, triangle, cycle_ms):
            return np.interp(time_ms, [-2, 2, 40, 160, 260], [0, 1.6, 0.4, 0.33, 0])

    recording = generate([Phase(16, shape=LowPlateau())])
    mapd75s_ms = [event.mapd75_ms for event in analyse(recording.counts) if event.valid]
    assert mapd75s_ms == pytest.approx([beat.mapd75_ms for beat in recording.beats], abs=12)
