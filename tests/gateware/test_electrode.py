import numpy as np
import pytest

from afscreen_gateware.electrode import HIGH_COUNT, LOW_COUNT, Phase, generate, to_counts
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.scaling import find_scale, scaled
from tests.gateware.traces import analyse, score

RECORDING = generate([Phase(60, noise=0)])
TRACE = RECORDING.counts / 10 - 7


def test_a_seed_fixes_the_recording():
    same, other = (generate([Phase(5)], seed).counts for seed in (1, 2))
    assert np.array_equal(generate([Phase(5)], 1).counts, same)
    assert not np.array_equal(other, same)


def test_a_lost_lead_has_no_beats():
    recording = generate([Phase(4), Phase(4, lead_off=True)])
    assert len(recording.counts) == 4000
    assert recording.beats[-1].time_ms < 4000
    assert np.ptp(recording.counts[2000:]) < 10


@pytest.mark.parametrize("fs", [250, 360, 977.3, 10_000])
def test_any_rate_keeps_the_timing(fs):
    times = np.arange(0, 60, 1 / fs)
    counts = to_counts(np.interp(times, np.arange(len(TRACE)) / 500, TRACE), fs)
    assert len(counts) == pytest.approx(len(TRACE), abs=1)
    truth = zip(*((beat.time_ms, beat.mapd75_ms) for beat in RECORDING.beats), strict=True)
    result = score(analyse(counts), *truth)
    assert (result.found, result.precision) == (1, 1)
    assert result.mapd75_error_ms < 2


@pytest.mark.parametrize("unit", [1e-300, 1e-3, 1e300])
def test_any_unit_fills_the_range(unit):
    counts = to_counts(TRACE * unit, 500)
    assert counts.min() == LOW_COUNT
    assert counts.max() >= HIGH_COUNT
    assert np.median(counts) == LOW_COUNT


def test_artefacts_and_a_long_silence_do_not_set_the_scale():
    trace = np.r_[TRACE, np.zeros(200_000)]
    trace[::700] = 900
    trace[5000:5400] = -500
    assert np.array_equal(to_counts(trace, 500)[1:700], to_counts(TRACE, 500)[1:700])


def test_missing_samples_hold_the_last_value():
    trace = TRACE.copy()
    trace[:3] = np.inf
    trace[150:170] = np.nan
    counts = to_counts(trace, 500)
    assert set(counts[149:170]) == {to_counts(TRACE, 500)[149]}


@pytest.mark.parametrize("trace", [[0.0] * 2, [3.0] * 50])
def test_a_flat_trace_stays_flat(trace):
    assert set(to_counts(trace, 1000)) == {LOW_COUNT}


@pytest.mark.parametrize(
    ("trace", "fs"), [([], 500), ([np.nan], 500), ([[1.0]], 500), ([1.0], 50), ([1.0], np.nan)]
)
def test_what_is_no_trace_is_refused(trace, fs):
    with pytest.raises(GatewareError, match="MAP trace"):
        to_counts(trace, fs)


@pytest.mark.parametrize("fs", [128, 500, 977.3, 4000])
def test_how_a_trace_is_divided_changes_nothing(fs):
    trace = np.tile(TRACE, 5)
    trace[65_000:66_000] = np.nan
    blocks = np.split(trace, np.sort(np.random.default_rng(0).integers(0, len(trace), 40)))
    counts = np.concatenate(list(scaled(blocks, fs, find_scale(blocks, fs))))
    assert np.array_equal(counts, to_counts(trace, fs))
