"""Text as particular recorders and sketches write it."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from afscreen import AfscreenError
from afscreen.recordings.text import lines as text_lines
from tests.firmware.recordings.samples import counts, ecg, pulse_wave, stamp, table

ECG = ecg()
ROWS = np.arange(ECG.size)
COUNTS = counts(ECG)
HALF_COUNT_MV = 0.0023


def test_opensignals(read):
    device = {"sensor": ["EMGBITREV", "ECGBITREV"], "sampling rate": 250}
    device["column"] = ["nSeq", "I1", "O1", "A1", "A2"]
    above = [
        "# OpenSignals Text File Format",
        f"# {json.dumps({'00:11': device})}",
        "# EndOfHeader",
    ]
    adc = counts(ECG, 512, 3300 / 1024 / 1100)
    rows = table(ROWS % 16, 0 * ROWS, 0 * ROWS, adc[::-1], adc, [""] * 2000, delimiter="\t")
    recording = read(above + rows)
    assert (recording.fs, recording.choices.lead) == (250, "A2")
    assert_allclose(recording.ecg_mv, ECG, atol=HALF_COUNT_MV)


@pytest.mark.parametrize("header", [None, "Sample Index, EXG Channel 0, EXG Channel 1, Timestamp"])
def test_openbci(read, header):
    eeg = np.random.default_rng(0).normal(-4000, 20, ECG.size).round(2)
    arrivals = [stamp(40_000 + row // 120 * 0.48) for row in ROWS]
    rows = table(ROWS % 256, eeg, 2000 + ECG * 1000, arrivals, header=header, delimiter=", ")
    recording = read(["%OpenBCI Raw EXG Data", "%Sample Rate = 250.0 Hz", *rows])
    assert_allclose(recording.ecg_mv, ECG + 2)
    assert not recording.choices.warnings


def test_labchart(read):
    above = ["Interval=\t0.004 s", "ChannelTitle=\tPulse\tECG", "Range=\t2.000 V\t10.00 mV"]
    for times in ([ROWS / 250], []):
        recording = read(above + table(*times, pulse_wave(), ECG, delimiter="\t"))
        assert (recording.fs, recording.choices.leads) == (250, ("Pulse", "ECG"))
        assert_allclose(recording.ecg_mv, ECG)


def test_biopac(read):
    above = ["demo.acq", "4 msec/sample", "2 channels", "EMG100C", "mV", "ECG100C", "Volts"]
    above += ["min\tCH1\tCH2\t", "\t2000\t2000\t"]
    recording = read(above + table(ROWS / 15_000, -ECG, ECG / 1000, [""] * 2000, delimiter="\t"))
    assert (recording.fs, recording.choices.lead) == (250, "CH2")
    assert_allclose(recording.ecg_mv, ECG)


def test_polar_sensor_logger_is_timed_by_the_sensor(read):
    ecg_mv, rows = ecg(130, 20), np.arange(2600)
    phone = [f"2026-07-26T{stamp(70_000 + row // 73 * 0.5615)}" for row in rows]
    header = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    columns = phone, 599_636_646_177_065_964 + rows * 7_692_308, rows / 0.13, ecg_mv * 1000
    recording = read(table(*columns, header=header, delimiter=";"))
    assert recording.fs == 130
    assert_allclose(recording.ecg_mv, ecg_mv)


@pytest.mark.parametrize("every", [9, 70, 400])
@pytest.mark.parametrize("header", [["time,ecg,hr,rr,marker"], []])
def test_a_heart_rate_on_some_rows(read, every, header):
    rows = table(1_933_147_800_000_000_000 + ROWS * 4_000_000, ECG)
    rows[3::every] = [f"{row},110" + ",545" * (i % 2) for i, row in enumerate(rows[3::every])]
    recording = read(header + rows)
    assert_allclose(recording.ecg_mv, ECG)
    assert not recording.choices.warnings


@pytest.mark.parametrize(
    "form",
    [
        "ECG:{1}",
        "ECG = {1}",
        ">ecg:{1}",
        "Min:0,Max:1023,Signal:{1}",
        "bpm:72\tECG: {1}",
        "{2} -> ECG:{1}",
        "millis:{0} value:{1}",
        "pulse:{3}\nECG:{1}",
    ],
)
@pytest.mark.parametrize("batch_chars", [1 << 21, 14_999])
def test_the_plotters_labels(read, monkeypatch, form, batch_chars):
    monkeypatch.setattr(text_lines, "BATCH_CHARS", batch_chars)
    lines = [form.format(4 * i, COUNTS[i], stamp(i / 250), i % 7) for i in ROWS]
    lines[::200] = [f"{line}\nHR:72" for line in lines[::200]]
    recording = read(["AD8232 ready", "Fs: 250", *lines])
    assert_allclose(recording.ecg_mv, ECG, atol=HALF_COUNT_MV)
    assert not recording.choices.warnings


@pytest.mark.parametrize("words", ["Leads off", "LEAD OFF!", "Electrodes disconnected", "lead_off"])
@pytest.mark.parametrize("form", ["{1}", "{0},{1}", "{2} -> {1}", "ECG:{1}"])
def test_lead_off_in_words(read, words, form):
    lines = [form.format(4 * i, COUNTS[i], stamp(i / 250)) for i in ROWS]
    off = form.replace("ECG:", "")
    lines[900:1300] = [off.format(4 * i, words, stamp(i / 250)) for i in range(900, 1300)]
    expected = np.where((ROWS >= 900) & (ROWS < 1300), np.nan, ECG)
    assert_allclose(read(lines, fs=250).ecg_mv, expected, atol=HALF_COUNT_MV)


@pytest.mark.parametrize("stale", [2, 12, 400])
@pytest.mark.parametrize("header", ["above", "below", None])
def test_stale_rows_before_a_reset_are_left_out(read, stale, header):
    old, new = table(912_000 + 4 * ROWS[:stale], COUNTS[:stale]), table(4 * ROWS, COUNTS)
    lines = ["ms,adc"] * (header == "above") + old + ["ms,adc"] * (header == "below") + new
    recording = read(lines)
    assert_allclose(recording.ecg_mv, ECG, atol=HALF_COUNT_MV)
    assert (header, stale) == ("below", 2) or "restart" in recording.choices.warnings[0]


@pytest.mark.parametrize("junk", ["x\ufffd,0.1\ufffd,\ufffd2", "ÿþ,0.0.1,1.0q", "q,zz,~k"])
def test_a_garbled_first_row_does_not_replace_the_header(read, junk):
    recording = read(["time_s,resp,ecg_mv", junk, *table(ROWS / 250, -ECG, ECG)])
    assert recording.choices.lead == "ecg_mv"
    assert_allclose(recording.ecg_mv, ECG)


@pytest.mark.parametrize("name", ["", "Unnamed: 0", "index", "Sample No."])
@pytest.mark.parametrize("step", [1, 2, 5])
def test_a_row_index_is_not_milliseconds(read, name, step):
    lines = table(step * ROWS, ECG, header=f"{name},ecg")
    with pytest.raises(AfscreenError, match="pass --fs"):
        read(lines)
    recording = read(lines, fs=250)
    assert_allclose(recording.ecg_mv, ECG)
    assert not recording.choices.warnings


def test_with_no_header_even_steps_may_be_either(read):
    recording = read(table(4 * ROWS, ECG))
    assert recording.fs == 250
    assert "could be row numbers" in recording.choices.warnings[0]


def test_a_16_bit_clock_overflows(read):
    assert_allclose(read(table((62_000 + 4 * ROWS) % 2**16, ECG, header="millis,ecg")).ecg_mv, ECG)
