import numpy as np
import pytest
from numpy.testing import assert_allclose

from afscreen import AfscreenError
from afscreen.recordings.leads import choose_lead
from tests.firmware.recordings.samples import counts, ecg

ECG = ecg()


@pytest.mark.parametrize("size", [0.15, 1, 4])
@pytest.mark.parametrize(("unit", "per_mv"), [("V", 1e-3), ("mV", 1), ("uV", 1e3)])
def test_volts_millivolts_and_microvolts_are_told_apart(read, size, unit, per_mv):
    recording = read([f"{mv * size * per_mv:.6g}" for mv in ECG], fs=250)
    assert recording.choices.unit == unit
    assert "judged" in str(recording.choices)
    assert_allclose(recording.ecg_mv, ECG * size, atol=1e-5)


@pytest.mark.parametrize(
    ("rest", "uv_per_count"), [(338, 4.44), (512, 2.93), (2048, 0.732), (13200, 0.1136)]
)
def test_the_resting_count_gives_the_converter(read, rest, uv_per_count):
    recording = read([*counts(ECG, rest, uv_per_count / 1000)], fs=250)
    assert recording.choices.unit == "counts"
    assert np.ptp(recording.ecg_mv) == pytest.approx(np.ptp(ECG), rel=0.05)


def test_volts_at_the_amplifiers_pin_lose_its_gain(read):
    recording = read(["voltage (V)", *(1.65 + 1.1 * ECG)], fs=250)
    assert_allclose(recording.ecg_mv, ECG, atol=1e-9)
    assert "gain of 1100" in str(recording.choices)


def test_a_stated_unit_is_believed_with_a_warning_and_unit_overrides_it(read):
    lines = ["ecg_mv", *(ECG * 1000)]
    assert "check --unit" in read(lines, fs=250).choices.warnings[0]
    recording = read(lines, fs=250, unit="µV")
    assert_allclose(recording.ecg_mv, ECG)
    assert not recording.choices.warnings
    with pytest.raises(AfscreenError, match="--unit must be one of V, mV, uV, counts"):
        read(lines, fs=250, unit="amps")


@pytest.mark.parametrize("header", ["ecg (?V)", "Ward V east", "V1"])
def test_not_every_v_is_volts(read, header):
    assert_allclose(read([header, *(ECG * 1000)], fs=250).ecg_mv, ECG)


def test_time_at_the_rail_does_not_change_the_converter(read):
    recording = read([*[675] * 3000, *counts(ECG)], fs=250)
    assert_allclose(recording.ecg_mv[3000:], ECG, atol=0.0023)


@pytest.mark.parametrize(("header", "factor"), [("v_mV", 1), ("v_V", 1000), ("trace", 1)])
def test_other_signals_are_not_judged_as_an_ecg(read, header, factor):
    trace = np.tile(np.r_[np.linspace(120, 20, 150), np.full(250, 20.0)], 5).round()
    recording = read([header, *trace], fs=500, ecg=False)
    assert_allclose(recording.ecg_mv, trace * factor)
    assert not recording.choices.warnings


@pytest.mark.parametrize(
    ("labels", "wanted", "chosen"),
    [
        ("V1|II|I", None, "I"),
        ("V5|MLII", None, "MLII"),
        ("III|lead_ii_mv|Lead I (µV)", None, "Lead I (µV)"),
        ("ECG0|ECG1", None, "ECG0"),
        ("EEG Fpz|EKG", None, "EKG"),
        ("a|b", None, "a"),
        ("I|MLII", "ii", "MLII"),
        ("II|MLII", "MLII", "MLII"),
        ("chest_mv|wrist_mv", "Wrist", "wrist_mv"),
        ("a|b", "2", "b"),
    ],
)
def test_the_lead_is_the_one_asked_for_else_i_else_ii_else_the_first(labels, wanted, chosen):
    labels = labels.split("|")
    assert labels[choose_lead(labels, wanted)] == chosen


def test_an_absent_lead_lists_those_there_are():
    with pytest.raises(AfscreenError, match="no lead V6: pass --lead with one of I, II"):
        choose_lead(["I", "II"], "V6")
