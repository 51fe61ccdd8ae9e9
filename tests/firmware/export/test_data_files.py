"""Each format is read back by a library that had no part in writing it."""

import csv
import io
import json
import zipfile
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pyedflib
import pytest
import wfdb
from fhir.resources.R4B.observation import Observation
from numpy.testing import assert_allclose

from afscreen import read_recording
from afscreen.export import Format, render, render_files
from afscreen.records.capture import Capture
from afscreen.records.screen import Provenance, Source, analyse
from afscreen.system.clock import Timestamp
from afscreen_device.ecg.frontend import GAP
from tests.records import screen_record

DATA_FORMATS = [Format.EDF, Format.WFDB, Format.CSV, Format.FHIR]


def save(record, format, folder):
    files = render_files(record, format, device="ward-3")
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder / next(iter(files))


def read_edf(path):
    with pyedflib.EdfReader(str(path)) as edf:
        assert (edf.filetype, edf.getPhysicalDimension(0)) == (pyedflib.FILETYPE_EDFPLUS, "mV")
        ecg_mv, fs = edf.readSignal(0), edf.getSampleFrequency(0)
        notes = list(zip(*edf.readAnnotations(), strict=True))
    for start_s, duration_s, text in notes:
        if text == "No signal":
            ecg_mv[round(start_s * fs) : round((start_s + duration_s) * fs)] = np.nan
    beats_s = [onset for onset, _, text in notes if text == "Beat" or text.endswith(" beat")]
    return ecg_mv, fs, beats_s, [text for _, _, text in notes]


def read_wfdb(path):
    name = str(path.with_suffix(""))
    record, digital = wfdb.rdrecord(name), wfdb.rdrecord(name, physical=False)
    assert (digital.calc_checksum()[0] - digital.checksum[0]) % 65536 == 0
    assert record.units == ["mV"]
    beats_s = wfdb.rdann(name, "qrs").sample / record.fs
    return record.p_signal[:, 0], record.fs, beats_s, record.comments


def read_csv(path):
    rows = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))
    ecg_mv = np.array([float(row["ecg_mv"] or "nan") for row in rows])
    beats_s = [float(row["time_s"]) for row in rows if row["beat"] == "1"]
    fs = (len(rows) - 1) / float(rows[-1]["time_s"])
    return ecg_mv, fs, beats_s, [row["note"] for row in rows if row["note"]]


def read_fhir(path):
    observation = Observation.model_validate_json(path.read_bytes())
    sampled = observation.component[0].valueSampledData
    assert (sampled.origin.code, sampled.dimensions) == ("mV", 1)
    data = np.array(sampled.data.replace("E", "nan").split(" "), dtype=float)
    ecg_mv = float(sampled.origin.value) + float(sampled.factor) * data
    return ecg_mv, 1000 / float(sampled.period), None, [note.text for note in observation.note]


READERS = dict(zip(DATA_FORMATS, [read_edf, read_wfdb, read_csv, read_fhir], strict=True))


def with_holes():
    """At a measured rate, with a gap, and a lead-off that is too long for one annotation step."""
    record = screen_record("af")
    counts, lead_off = record.capture.counts[:7499].copy(), np.zeros(7499, np.uint8)
    counts[100:103], lead_off[3000:4200] = GAP, 1
    capture = Capture(counts, lead_off, 249.3172)
    return replace(record, capture=capture, result=analyse(capture, record.provenance))


def from_file(ecg_mv, fs):
    capture, provenance = Capture.from_mv(ecg_mv, fs), Provenance(Source.FILE)
    result = analyse(capture, provenance)
    return screen_record(capture=capture, provenance=provenance, result=result)


RECORDS = {
    "sensor": lambda: screen_record("af"),
    "holes": with_holes,
    "offset": lambda: from_file(np.repeat(screen_record().capture.ecg_mv, 2) - 312.34, 512.844),
    "no signal": lambda: from_file(np.full(1000, np.nan), 100),
    "flat": lambda: from_file(np.zeros(700), 2000),
}


@pytest.fixture(scope="module", params=RECORDS)
def record(request):
    return RECORDS[request.param]()


@pytest.mark.parametrize("format", DATA_FORMATS)
def test_the_signal_comes_back_within_a_count_with_its_rate_and_beats(tmp_path, record, format):
    path, capture = save(record, format, tmp_path), record.capture
    ecg_mv, fs, beats_s, _ = READERS[format](path)
    assert_allclose(ecg_mv, capture.ecg_mv, rtol=0, atol=0.51 * capture.mv_per_count)
    assert fs == pytest.approx(capture.fs, rel=1e-5)
    if beats_s is not None:
        expected = () if record.result.verdict == "unreadable" else record.result.beats_s
        assert_allclose(beats_s, expected, atol=0.51 / fs)


@pytest.mark.parametrize("format", [Format.EDF, Format.WFDB, Format.CSV])
@pytest.mark.parametrize("simulated", [False, True])
def test_our_own_reader_finds_the_holes_and_the_simulated_mark(tmp_path, format, simulated):
    record = replace(with_holes(), simulated=simulated)
    recording = read_recording(save(record, format, tmp_path))
    assert_allclose(recording.ecg_mv, record.capture.ecg_mv, atol=1e-4)
    assert recording.fs == pytest.approx(record.capture.fs, rel=1e-4)
    assert (recording.simulated, list(recording.choices.warnings)) == (simulated, [])


@pytest.mark.parametrize("format", DATA_FORMATS)
@pytest.mark.parametrize(("simulated", "trusted"), [(False, True), (True, True), (False, False)])
def test_every_format_carries_the_marks_and_the_result(tmp_path, format, simulated, trusted):
    recorded = Timestamp(datetime(2026 if trusted else 1970, 1, 1, tzinfo=UTC), trusted)
    record = screen_record("af", simulated=simulated, recorded=recorded, patient_code="12-34")
    text = "\n".join(READERS[format](save(record, format, tmp_path))[3])
    assert ("SIMULATED" in text, "CLOCK NOT SET" in text) == (simulated, not trusted)
    for part in ("Possible AF", "not a diagnosis", "12-34", "ward-3", record.result.algorithm):
        assert part in text


@pytest.mark.parametrize("format", DATA_FORMATS)
def test_a_patient_code_stays_text(tmp_path, format):
    record = screen_record(patient_code='=1+1;=A1,"é"\u2028../患者')
    path = save(record, format, tmp_path)
    [note] = [note for note in READERS[format](path)[3] if "1+1" in note]
    assert note.startswith("Patient code: =1+1")
    assert format is not Format.CSV or ";=" not in note
    assert path.stem == f"screen-20260314-092653-{record.id[:8]}"


def test_edf_and_wfdb_start_at_the_time_of_recording(tmp_path):
    record, start = screen_record(), datetime(2026, 3, 14, 9, 26, 53)
    with pyedflib.EdfReader(str(save(record, Format.EDF, tmp_path))) as edf:
        assert (edf.getStartdatetime(), edf.getLabel(0)) == (start, "ECG I")
    header = wfdb.rdheader(str(save(record, Format.WFDB, tmp_path).with_suffix("")))
    assert (header.base_datetime, header.sig_name) == (start, ["I"])


def test_wfdb_downloads_as_a_zip_and_marks_irregular_beats(tmp_path):
    record = screen_record("af")
    name, media_type, content = render(record, Format.WFDB)
    assert media_type == "application/zip"
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    notes = wfdb.rdann(str(tmp_path / name.removesuffix(".zip")), "qrs").aux_note
    assert [note == "irregular" for note in notes] == list(record.result.irregular_beats)


def test_the_observation_is_coded():
    record = screen_record(simulated=True, patient_code="7")
    observation = json.loads(render(record, Format.FHIR).content)
    signal, rate, *_ = observation["component"]
    codes = [part["code"]["coding"][0]["code"] for part in (observation, signal, rate)]
    assert codes == ["131328", "131329", "8867-4"]
    assert rate["valueQuantity"]["value"] == round(record.result.heart_rate_bpm)
    assert observation["effectiveDateTime"] == "2026-03-14T09:26:53+00:00"
    assert observation["subject"]["identifier"]["value"] == "7"
    assert observation["meta"]["security"][0]["code"] == "HTEST"


def test_a_file_claims_neither_a_lead_nor_a_time_of_recording():
    observation = json.loads(render(RECORDS["flat"](), Format.FHIR).content)
    assert "effectiveDateTime" not in observation
    assert observation["component"][0]["code"]["coding"][0]["code"] == "131328"
