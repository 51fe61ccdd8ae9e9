import subprocess
import sys
import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from afscreen import read_recording
from afscreen.analysis.risk import RiskMonitor, risk_index
from afscreen.analysis.risk.result import PARAMETERS, RiskReason
from afscreen.present import risk_wording
from afscreen_device.patient import synthetic_ecg
from tests.risk import drawn_ecg

FS = 250


@cache
def ecg(rhythm, duration_s=300, fs=FS):
    return synthetic_ecg(rhythm, duration_s, fs).ecg_mv


def test_extra_beats_raise_the_index_and_are_named_as_the_driver():
    [calm], [busy] = (risk_index(ecg(rhythm), FS) for rhythm in ("sinus", "extra_beats"))
    assert 0 < calm.index < 0.5 < busy.index < 1
    assert list(busy.parameters) == list(PARAMETERS)
    assert None not in busy.parameters.values()
    assert next(iter(busy.drivers)) == "pac_per_min"
    assert busy.drivers["pac_per_min"] > 0 > calm.drivers["pac_per_min"]
    assert not busy.reasons


def spliced(other, start_s, stop_s):
    ecg_mv = ecg("sinus").copy()
    ecg_mv[start_s * FS : stop_s * FS] = np.resize(other, (stop_s - start_s) * FS)
    return ecg_mv


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (list, "too_little_signal"),
        (lambda: ecg("sinus")[:-1], "too_little_signal"),
        (lambda: np.zeros(300 * FS), "too_little_signal"),
        (lambda: np.full(300 * FS, np.inf), "too_little_signal"),
        (lambda: spliced(np.nan, 100, 170), "too_little_signal"),
        (lambda: ecg("noisy"), "too_much_noise"),
        (lambda: np.random.default_rng(0).normal(0, 0.3, 300 * FS), "too_much_noise"),
        (lambda: np.sin(np.arange(300 * FS) * 2 * np.pi * 50 / FS), "too_much_noise"),
        (lambda: np.sin(np.arange(300 * FS) * 2 * np.pi * 1.2 / FS), "too_much_noise"),
        (lambda: ecg("af"), "present_af"),
        (lambda: spliced(ecg("af"), 230, 300), "present_af"),
        (lambda: drawn_ecg(np.tile([0.55, 1.05], 190), " V" * 190), "too_few_normal_beats"),
    ],
)
def test_no_honest_number_gives_the_reason(make, reason):
    [window] = risk_index(make(), FS)
    assert (window.index, window.reasons, window.drivers) == (None, (reason,), {})
    assert window.parameters == dict.fromkeys(PARAMETERS)


@pytest.mark.parametrize("fault", [np.nan, 1.5, ecg("noisy", 40)], ids=["gap", "rail", "noise"])
def test_a_short_fault_changes_little(fault):
    [plain], [window] = risk_index(ecg("sinus"), FS), risk_index(spliced(fault, 100, 140), FS)
    assert window.parameters["pac_per_min"] == 0
    assert window.parameters["rmssd_ms"] == pytest.approx(plain.parameters["rmssd_ms"], rel=0.1)


@pytest.mark.parametrize(("fs", "gain"), [(100, 1), (249.37, -1), (2000, 3)])
def test_rate_gain_and_polarity_hardly_matter(fs, gain):
    [plain] = risk_index(ecg("extra_beats"), FS)
    [window] = risk_index(gain * ecg("extra_beats", 301, fs) + 2, fs)
    assert window.index == pytest.approx(plain.index, abs=0.02)


@cache
def whole():
    ecg_mv = ecg("extra_beats", 365).copy()
    ecg_mv[14_900:15_200] = np.nan
    return ecg_mv, risk_index(ecg_mv, FS)


@settings(max_examples=8)
@given(st.lists(st.integers(0, 365 * FS) | st.sampled_from([14_999, 15_000, 75_000]), max_size=30))
def test_chunks_of_any_size_give_the_same_windows(cuts):
    ecg_mv, expected = whole()
    monitor = RiskMonitor(FS)
    assert [w for chunk in np.split(ecg_mv, sorted(cuts)) for w in monitor.feed(chunk)] == expected
    assert [window.start_s for window in expected] == [0, 60]


def test_the_countdown_ends_with_a_window():
    monitor = RiskMonitor(FS)
    assert monitor.seconds_to_next == 300
    assert not monitor.feed(ecg("sinus")[:-FS])
    assert monitor.seconds_to_next == 1
    assert len(monitor.feed(ecg("sinus")[-FS:])) == 1
    assert monitor.seconds_to_next == 60


def test_memory_does_not_grow():
    monitor, held = RiskMonitor(FS), []
    monitor.feed(ecg("sinus"))
    tracemalloc.start()
    for _ in range(4):
        monitor.feed(ecg("sinus"))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[0] < 200_000  # Five minutes of beats are 450 kB.


def test_the_minutes_after_real_onsets_are_refused(dataset):
    for name in ("p02c", "p16c", "p28c", "p44c"):
        recording = read_recording(dataset("afpdb") / name)
        assert risk_index(recording.ecg_mv, recording.fs)[0].reasons == (RiskReason.PRESENT_AF,)


@pytest.mark.parametrize(
    ("ecg_mv", "fs", "error"),
    [
        ([], 50, ValueError),
        ([], "250", TypeError),
        (np.ones((9, 2)), FS, ValueError),
        ("x", FS, TypeError),
    ],
)
def test_a_bad_argument_raises(ecg_mv, fs, error):
    with pytest.raises(error):
        risk_index(ecg_mv, fs)


def test_every_reason_and_parameter_has_words_that_load_without_scipy():
    assert set(risk_wording.REASONS) == set(RiskReason)
    assert tuple(risk_wording.PARAMETERS) == PARAMETERS
    code = "import sys, afscreen.present.risk_wording; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)
