from dataclasses import astuple

import numpy as np
import pytest
import wfdb

from afscreen import read_recording
from afscreen.analysis.pwave import measure_p_wave
from afscreen_device.patient import synthetic_ecg
from tests.risk import FS, drawn_ecg, hump, sinus_rr_s


def measured(p_wave, fs=FS):
    return measure_p_wave(drawn_ecg(sinus_rr_s(30), p_wave=p_wave, fs=fs), fs)


@pytest.mark.parametrize("fs", [128, 250, 1000])
@pytest.mark.parametrize("duration_ms", [80, 110, 150])
def test_a_plain_wave_has_its_true_length_and_height(duration_ms, fs):
    wave = measured(lambda t: hump(t, -0.24, duration_ms / 1000, 0.12), fs)
    assert wave.duration_ms == pytest.approx(duration_ms, abs=12)
    assert wave.magnitude_mv == pytest.approx(0.12, rel=0.12)
    assert wave.inflection_ms / wave.duration_ms == pytest.approx(0.8, abs=0.1)
    assert wave.energy_ratio == pytest.approx(0.5, abs=0.05)
    assert wave.shape < 0.15


def test_a_notched_wave_is_measured_whole_and_scores_high_on_shape():
    wave = measured(lambda t: hump(t, -0.24, 0.08, 0.07) + hump(t, -0.18, 0.08, 0.1))
    assert wave.duration_ms == pytest.approx(140, abs=12)
    assert wave.shape > 0.25
    assert wave.energy_ratio > 0.6


def test_polarity_and_offset_change_nothing():
    ecg_mv = synthetic_ecg("sinus", 10).ecg_mv
    upright, turned = (astuple(measure_p_wave(each, 250)) for each in (ecg_mv, 3 - ecg_mv))
    assert turned == pytest.approx(upright, rel=0.01)


@pytest.mark.parametrize(
    "ecg_mv",
    [
        [],
        np.zeros(5000),
        np.full(5000, np.nan),
        np.random.default_rng(0).normal(0, 0.3, 5000),
        synthetic_ecg("af", 30).ecg_mv,
        drawn_ecg(sinus_rr_s(30), p_wave=np.zeros_like),
    ],
    ids=["empty", "flat", "missing", "noise", "af", "junctional"],
)
def test_no_p_wave_is_none(ecg_mv):
    assert measure_p_wave(ecg_mv, 250) is None


def test_ludb_lead_i(dataset):
    errors_ms, missed, found_in_none = [], [], []
    for header in sorted(dataset("ludb").glob("*.hea")):
        recording = read_recording(header, lead="i")
        wave = measure_p_wave(recording.ecg_mv, recording.fs)
        marks = wfdb.rdann(str(header.with_suffix("")), "i")
        symbols = "".join(marks.symbol)
        starts = np.flatnonzero([symbols[at : at + 3] == "(p)" for at in range(len(symbols))])
        if not len(starts):
            found_in_none.append(wave is not None)
            continue
        missed.append(wave is None)
        if wave:
            true_ms = np.mean(marks.sample[starts + 2] - marks.sample[starts]) * 1000 / recording.fs
            errors_ms.append(abs(wave.duration_ms - true_ms))
    print(f"error {np.mean(errors_ms):.1f} ms; missed {sum(missed)} of {len(missed)};")
    print(f"found in {sum(found_in_none)} of {len(found_in_none)} without P waves")
    assert np.mean(errors_ms) < 10
    assert np.mean(missed) <= 0.06
    assert np.mean(found_in_none) <= 0.25
