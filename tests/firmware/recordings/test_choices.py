import numpy as np
import pytest
from numpy.testing import assert_allclose

from afscreen import AfscreenError
from afscreen.recordings.channel import Request
from afscreen.recordings.leads import Lead, choose_lead
from afscreen.recordings.repairs import thinned
from tests.firmware.recordings.samples import counts, ecg, pulse_wave, table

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
        ("EOG I|EMG II|ECG", None, "ECG"),
        ("EOG I|ECG I", "I", "ECG I"),
        ("ecg_hr|ecgQuality|heartRate|ecg_mv", None, "ecg_mv"),
        ("C3|ECG C1", None, "ECG C1"),
        ("I|MLII", "ii", "MLII"),
        ("II|MLII", "MLII", "MLII"),
        ("chest_mv|wrist_mv", "Wrist", "wrist_mv"),
        ("a|b", "2", "b"),
    ],
)
def test_the_lead_is_the_one_asked_for_else_i_else_ii_else_a_named_ecg(labels, wanted, chosen):
    leads = [Lead(label=label) for label in labels.split("|")]
    assert leads[choose_lead(leads, Request(wanted), [])].label == chosen


def test_an_absent_lead_lists_those_there_are():
    with pytest.raises(AfscreenError, match="no lead V6: pass --lead with one of I, II"):
        choose_lead([Lead(label="I"), Lead(label="II")], Request("V6"), [])


ROWS = np.arange(ECG.size)
NOT_ECG = {
    "counter": ROWS % 256,
    "nibble": ROWS % 16,
    "packet number": ROWS // 20 % 64,
    "heart rate": 70 + ROWS // 200 % 5,
    "pulse": pulse_wave(),
    "breathing": np.sin(ROWS / 160).round(3),
    "noise": np.random.default_rng(0).normal(size=ECG.size).round(3),
    "trigger": (ROWS // 100 % 2 * 5 + np.random.default_rng(1).normal(0, 0.01, ECG.size)).round(3),
}


@pytest.mark.parametrize("other", NOT_ECG)
@pytest.mark.parametrize("header", [None, "a,b"])
@pytest.mark.parametrize("sign", [1, -1])
def test_with_no_names_the_ecg_is_known_by_its_look(read, other, header, sign):
    recording = read(table(NOT_ECG[other], sign * ECG, header=header), fs=250)
    assert_allclose(recording.ecg_mv, sign * ECG)
    assert not recording.choices.warnings


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("a,b", ["pulse", "noise"]),
        ("ppg,bpm", ["pulse", "heart rate"]),
        ("seq,EEG", ["counter", "noise"]),
        ("seq,pulse", ["counter", "pulse"]),
    ],
)
def test_where_no_column_is_an_ecg_they_are_listed(read, header, columns):
    with pytest.raises(AfscreenError, match=f"--lead with one of {header.replace(',', ', ')}$"):
        read(table(*(NOT_ECG[name] for name in columns), header=header), fs=250)


def test_a_lone_signal_is_read_even_if_it_is_bad_or_oddly_named(read):
    assert "does not look like an ECG" in read([*pulse_wave()], fs=250).choices.warnings[0]
    assert not read(["heart_rate", *ECG], fs=250).choices.warnings


def test_a_flat_digital_input_is_not_lead_i(read):
    assert_allclose(read(table(ROWS, 0 * ROWS, ECG, header="nSeq,DI,CH1"), fs=250).ecg_mv, ECG)


@pytest.mark.parametrize(("header", "column"), [("ecg,MAP", 1), ("trace,ecg", 0), ("ecg,ch2", 1)])
def test_an_action_potential_is_chosen_over_an_ecg(read, header, column):
    columns = [ECG, ECG]
    columns[column] = pulse_wave()
    assert_allclose(read(table(*columns, header=header), fs=500, ecg=False).ecg_mv, pulse_wave())


@pytest.mark.parametrize(
    "title", ["Erika Beispiel", "Erika", "ECG of Erika Beispiel", "Erika's run 2", "ERIKA", "---"]
)
def test_a_title_or_a_name_is_no_lead(read, title):
    assert read([title, *ECG], fs=250).choices.lead == ("ECG" if "ECG" in title else "1")


def test_a_column_named_for_a_person_is_not_shown_but_can_be_asked_for(read):
    lines = table(ROWS * 4, ECG, -ECG, header="time,Erika Beispiel,Max Mustermann")
    recording = read(lines, lead="Max Mustermann")
    assert recording.choices.leads == ("1", "2")
    assert_allclose(recording.ecg_mv, -ECG)


@pytest.mark.parametrize("offset", [8000, 32_050, 250_000, -40_000])
@pytest.mark.parametrize("fraction", [0, 0.25])
def test_microvolts_with_an_electrodes_offset(read, offset, fraction):
    recording = read([*(np.rint(ECG * 1000) + offset + fraction)], fs=250)
    assert recording.choices.unit == "uV"
    assert np.ptp(recording.ecg_mv) == pytest.approx(np.ptp(ECG))


def test_numbers_that_could_be_counts_or_microvolts_are_warned_of(read):
    assert "--unit" in read([*(np.rint(ECG * 1000) + 4000)], fs=250).choices.warnings[0]


@pytest.mark.parametrize(
    ("line", "per_mv"),
    [
        ("Gain (digit/millivolt): 4096", 4096),
        ("# gain = 200 adu/mV", 200),
        ("ADC gain: 200/mV", 200),
        ("Counts per mV,1365.3", 1365.3),
        ("Scale: 2,5 µV per count", 400),
        ("mV/LSB: 0.005", 200),
        ("Resolution (12 bit): 4 uV", 250),
    ],
)
def test_a_stated_gain_is_used(read, line, per_mv):
    recording = read([line, "Paper: 10 mm/mV", "ecg", *np.rint(ECG * per_mv)], fs=250)
    assert_allclose(recording.ecg_mv, ECG, atol=0.51 / per_mv)
    assert not recording.choices.warnings


def test_a_gain_is_not_applied_twice_nor_guessed_at(read):
    assert_allclose(read(["Gain: 20 adu/mV", "ecg_mv", *ECG], fs=250).ecg_mv, ECG)
    assert "gain could not be used" in read(["Gain: 6", *ECG * 1000], fs=250).choices.warnings[0]


@pytest.mark.parametrize("rows", [[0], [1], [700, 701], [1999]])
def test_two_numbers_run_together_are_a_missing_sample(read, rows):
    values, expected = counts(ECG), ECG.copy()
    values[rows], expected[rows] = 338341, np.nan
    recording = read([*values], fs=250)
    assert_allclose(recording.ecg_mv, expected, atol=0.0023)
    assert "wild values" in recording.choices.warnings[0]


@pytest.mark.parametrize(("fs", "thinned_fs"), [(2048, 1024), (4000, 2000), (10_000, 2000)])
def test_a_fast_recording_is_thinned_without_folding_its_noise_in(read, fs, thinned_fs):
    times_s = np.arange(3 * fs) / fs
    whine = 0.3 * np.sin(2 * np.pi * (thinned_fs - 10) * times_s) * np.sin(np.pi * times_s / 3)
    recording = read(table(times_s, (ecg(fs, 3) + whine).round(4), header="time_s,ecg_mv"))
    assert recording.fs == thinned_fs
    assert_allclose(recording.ecg_mv, ecg(thinned_fs, 3), atol=0.02)


@pytest.mark.parametrize("size", [7, 500, 1333])
def test_thinning_leaves_no_seam_between_blocks(size):
    values = np.where(ROWS // 100 == 9, np.nan, ECG)
    blocks = iter(np.split(values, range(size, values.size, size)))
    whole = np.concatenate([*thinned(iter([values]), 3)])
    assert whole.size == values.size // 3
    assert_allclose(np.concatenate([*thinned(blocks, 3)]), whole, atol=1e-9)
