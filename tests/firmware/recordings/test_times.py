import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from afscreen.recordings.text import lines as text_lines
from tests.firmware.recordings.samples import counts, ecg, ecg_at, stamp


def assert_true_to_time(recording, duration_s, atol=0.03):
    """Each sample is the patient's at the time that its position gives it."""
    assert recording.ecg_mv.size / recording.fs == pytest.approx(duration_s, abs=0.03)
    error = recording.ecg_mv - ecg_at(np.arange(recording.ecg_mv.size) / recording.fs)
    assert np.sqrt(np.nanmean(error**2)) < atol


def test_milliseconds_and_counts_under_spanish_headers(read):
    rows = [f"{ms},{count}" for ms, count in enumerate(counts(ecg(1000)), 1)]
    recording = read(["tiempo_ms,lectura", *rows])
    assert (recording.fs, recording.choices.unit) == (1000, "counts")
    assert_allclose(recording.ecg_mv, ecg(1000), atol=0.0023)


@settings(max_examples=30)
@given(
    fs=st.floats(100, 2000),
    unit=st.sampled_from([("t", 1, 6), ("Zeit [ms]", 1e3, 0), ("время", 1e6, 0), ("t_us", 1e6, 0)]),
    start_s=st.sampled_from([0, 12.5, 1.7e9]),
)
def test_any_rate_comes_from_times_in_any_unit(read, fs, unit, start_s):
    name, per_s, places = unit
    ecg_mv = ecg(fs, 3)
    rows = [f"{(start_s + i / fs) * per_s:.{places}f},{mv}" for i, mv in enumerate(ecg_mv)]
    recording = read([f"{name},ecg_mv", *rows])
    # In whole milliseconds, a rate just under 1,000 Hz is also 1,000 Hz with a few skips.
    skipping = per_s == 1e3 and 975 < fs < 1000 == recording.fs
    assert skipping or recording.fs == pytest.approx(fs, rel=1e-3)
    assert_true_to_time(recording, 3)


@pytest.mark.parametrize("batch_chars", [1 << 21, 9000])
@pytest.mark.parametrize(("jitter_ms", "skipped"), [(1.4, 0), (0, 0.02), (0, 0.15), (0.9, 0.05)])
def test_times_may_jitter_and_skip(read, monkeypatch, batch_chars, jitter_ms, skipped):
    monkeypatch.setattr(text_lines, "BATCH_CHARS", batch_chars)
    rng = np.random.default_rng(1)
    times_ms = 4.0 * np.flatnonzero((rng.random(5000) >= skipped) | (np.arange(5000) == 0))
    stamps = np.rint(times_ms + rng.uniform(-jitter_ms, jitter_ms, times_ms.size))
    rows = [f"{ms:.0f},{mv}" for ms, mv in zip(stamps, ecg_at(times_ms / 1000), strict=True)]
    recording = read(["ms,mv", *rows])
    assert recording.fs == pytest.approx(250, rel=0.005)
    assert_true_to_time(recording, 20)


@pytest.mark.parametrize("lost", [1, 12, 500])
@pytest.mark.parametrize("header", ["ms,mv", "sample,mv"])
def test_a_pause_is_missing_and_a_single_skip_is_bridged(read, lost, header):
    step = 4 if header == "ms,mv" else 1
    rows = [f"{step * i},{mv}" for i, mv in enumerate(ecg())]
    del rows[700 : 700 + lost]
    recording = read([header, *rows], fs=None if step == 4 else 250)
    assert (recording.fs, recording.ecg_mv.size) == (250, 2000)
    assert np.isnan(recording.ecg_mv).sum() == (lost if lost > 1 else 0)
    assert_allclose(recording.ecg_mv[1300:], ecg()[1300:], atol=1e-6)


@pytest.mark.parametrize("start_s", [43267.412, 86395])
@pytest.mark.parametrize("burst_s", [0.001, 0.033, 0.047])
def test_the_serial_monitor_stamps_lines_in_bursts_and_past_midnight(read, start_s, burst_s):
    arrivals = start_s + np.ceil(np.arange(5000) / 250 / burst_s) * burst_s
    lines = [f"{stamp(s)} -> {c}" for s, c in zip(arrivals, counts(ecg(250, 20)), strict=True)]
    recording = read(lines)
    assert recording.fs == pytest.approx(250, abs=0.05)
    assert_allclose(recording.ecg_mv, ecg(250, 20), atol=0.0023)


def test_lead_off_lines_that_come_faster_do_not_bend_the_rate(read):
    lines = [f"{stamp(i / 200)} -> {count}" for i, count in enumerate(counts(ecg(200, 20)))]
    lines[1000:2000] = [f"{stamp(5 + i / 320)} -> !" for i in range(1600)]
    recording = read(lines)
    assert (recording.fs, np.isnan(recording.ecg_mv).sum()) == (200, 1000)
    assert_true_to_time(recording, 20, atol=0.003)


def test_lead_off_in_a_timed_table(read):
    rows = [f"{4 * i},{count}" for i, count in enumerate(counts(ecg()))]
    rows[300:400], rows[-50:] = ["!"] * 100, [f"{4 * i},!" for i in range(1950, 2000)]
    recording = read(["ms,adc", *rows])
    assert np.isnan(recording.ecg_mv).sum() == 150
    assert_true_to_time(recording, 8, atol=0.003)


@pytest.mark.parametrize(
    "time",
    [
        lambda i: (2**32 - 3_000_000 + 4000 * i) % 2**32,
        lambda i: f"2026-03-14T{stamp(600 + i / 250)}+01:00",
        lambda i: f"14/03/2026 {stamp(600 + i / 250)}",
    ],
    ids=["micros overflow", "iso", "local date"],
)
def test_other_clocks(read, time):
    recording = read(["time,ecg", *(f"{time(i)},{mv}" for i, mv in enumerate(ecg()))])
    assert recording.fs == 250
    assert_allclose(recording.ecg_mv, ecg())


def test_fs_overrides_the_times_and_says_so(read):
    recording = read(["ms,mv", *(f"{4 * i},{mv}" for i, mv in enumerate(ecg()))], fs=500)
    assert (recording.fs, recording.ecg_mv.size) == (500, 2000)
    assert "own 250 Hz" in recording.choices.warnings[0]


@pytest.mark.parametrize(("row", "time"), [(0, "00"), (900, "36"), (900, "5360053604")])
def test_one_garbled_time_costs_one_sample(read, row, time):
    rows = [f"{time if i == row else 50_000 + 4 * i},{mv}" for i, mv in enumerate(ecg())]
    recording = read(["ms,mv", *rows])
    assert (recording.fs, recording.ecg_mv.size) == (250, 2000 - (row == 0))
    assert_allclose(recording.ecg_mv[-1000:], ecg()[-1000:], atol=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_action_potentials_fall_steadily_but_are_no_time(read, sign):
    trace = sign * np.tile(np.linspace(20, -80, 400), 8).round(2)
    rows = [f"{mv},{2 * i},{mv / 2}" for i, mv in enumerate(trace)]
    recording = read(["v_mV,t_ms,other", *rows], ecg=False)
    assert recording.fs == 500
    assert_allclose(recording.ecg_mv, trace)
