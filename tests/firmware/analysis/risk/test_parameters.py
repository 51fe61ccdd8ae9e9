import warnings

import numpy as np
import pytest

from afscreen import read_recording
from afscreen.analysis.risk.windows import measure_windows
from afscreen.evaluation.annotations import read_annotations
from tests.risk import FS, drawn_ecg, sinus_rr_s


def parameters(ecg_mv, fs=FS):
    window = next(measure_windows(ecg_mv, fs))
    assert not window.reasons
    return window.parameters


def with_pattern(shares, kinds, every=25):
    """Sinus rhythm with this run of intervals 14 times in the first five minutes."""
    rr_s, labels = sinus_rr_s(420), [" "] * 420
    for at in range(10, 10 + 14 * every, every):
        rr_s[at : at + len(shares)] = 0.8 * np.array(shares)
        labels[at : at + len(kinds)] = kinds
    return drawn_ecg(rr_s, "".join(labels))


@pytest.mark.parametrize(
    ("shares", "kinds", "atrial"),
    [
        ([0.65, 1.1], "", 14),
        ([0.82, 1.05], "", 14),
        ([0.6, 0.55, 1.2], "", 28),
        ([0.6, 0.6, 0.6, 0.6, 1.3], "", 56),
        ([0.65, 1.35], "V", 0),
        ([0.45, 0.55], "", 0),
        ([2.0], "", 0),
    ],
    ids=["single", "late", "couplet", "run", "ventricular", "false beat", "dropped beat"],
)
def test_only_atrial_beats_are_counted_and_none_reaches_the_variability(shares, kinds, atrial):
    found, plain = parameters(with_pattern(shares, kinds)), parameters(drawn_ecg(sinus_rr_s()))
    assert found["pac_per_min"] == pytest.approx(atrial / 5, rel=0.03)
    for name in ("mean_nn_ms", "sdnn_ms", "rmssd_ms"):
        assert found[name] == pytest.approx(plain[name], rel=0.06)


def test_earlier_beats_weigh_more_and_a_burst_shows_in_the_last_minute():
    for share in (0.6, 0.8):
        found = parameters(with_pattern([share, 1.1], ""))
        assert found["pac_prematurity_per_min"] == pytest.approx(14 / 5 * (1 - share), rel=0.08)
    rr_s = sinus_rr_s(400)
    rr_s[320:360:5], rr_s[321:361:5] = 0.5, 0.9
    found = parameters(drawn_ecg(rr_s))
    assert (found["pac_per_min"], found["pac_last_minute"]) == pytest.approx((1.6, 8), rel=0.03)


def test_deep_breathing_is_not_counted():
    rr_s = 0.9 + 0.13 * np.sin(1.26 * np.arange(350))
    assert parameters(drawn_ecg(rr_s))["pac_per_min"] == 0


def test_atrial_bigeminy_has_a_count_and_no_variability():
    found = parameters(drawn_ecg(np.tile([0.55, 0.95], 205)))
    assert found["pac_per_min"] == pytest.approx(40, abs=1)
    assert found["sdnn_ms"] is None


def test_a_sine_in_each_band_gives_its_power():
    rr_s = [0.8]
    while (now_s := sum(rr_s)) < 301:
        swings = np.sin(2 * np.pi * np.array([0.1, 0.25]) * now_s)
        rr_s.append(0.8 + swings @ [0.04, 0.02])
    found = parameters(drawn_ecg(rr_s, fs=128), 128)
    assert found["lf_power_ms2"] == pytest.approx(40**2 / 2, rel=0.05)
    assert found["hf_power_ms2"] == pytest.approx(20**2 / 2, rel=0.08)
    assert found["lf_normalised"] == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("record", ["115", "122"])
def test_variability_agrees_with_neurokit_on_the_labelled_beats(dataset, record):
    path = dataset("mitdb") / record
    recording = read_recording(path)
    found = parameters(recording.ecg_mv, recording.fs)
    peaks = np.rint(read_annotations(path).beats_in(0, 299.5) * recording.fs).astype(int)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import neurokit2

        times = neurokit2.hrv_time(peaks, recording.fs).iloc[0]
        bands = neurokit2.hrv_frequency(peaks, recording.fs, normalize=False).iloc[0]
        rr_ms = np.diff(peaks) * 1000 / recording.fs
        entropy, _ = neurokit2.entropy_approximate(rr_ms, tolerance=0.2 * rr_ms.std(ddof=1))
    expected = {
        "mean_nn_ms": (times.HRV_MeanNN, 0.005),
        "sdnn_ms": (times.HRV_SDNN, 0.02),
        "rmssd_ms": (times.HRV_RMSSD, 0.05),
        "total_power_ms2": (bands.HRV_TP, 0.1),
        "lf_power_ms2": (bands.HRV_LF, 0.1),
        "hf_power_ms2": (bands.HRV_HF, 0.1),
        "lf_hf_ratio": (bands.HRV_LFHF, 0.1),
        "lf_normalised": (bands.HRV_LFn, 0.1),
        "approximate_entropy": (entropy, 0.1),
    }
    assert {name: found[name] for name in expected} == {
        name: pytest.approx(value, rel=share) for name, (value, share) in expected.items()
    }


@pytest.mark.parametrize(
    ("record", "atrial"), [("118", 96), ("220", 94), ("119", 0), ("106", 0), ("208", 2)]
)
def test_counts_on_holter_records_of_which_three_are_full_of_ventricular_beats(
    dataset, record, atrial
):
    recording = read_recording(dataset("mitdb") / record)
    windows = list(measure_windows(recording.ecg_mv, recording.fs))[::5]
    counted = sum(5 * (window.parameters["pac_per_min"] or 0) for window in windows)
    assert sum(bool(window.reasons) for window in windows) <= 1
    assert counted == pytest.approx(atrial, rel=0.15, abs=3)
