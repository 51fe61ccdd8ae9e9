"""DICOM and HL7 aECG."""

import io
from contextlib import suppress

import numpy as np
import pydicom
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from afscreen import AfscreenError
from afscreen.recordings import limits, read_recording, recordings_in
from tests.firmware.recordings.samples import aecg, aecg_series, ecg

ECG = ecg(500)


@pytest.fixture
def cart():
    """A Mortara cart's 12-lead ECG with its median beats, which pydicom ships."""
    return pydicom.dcmread(pydicom.examples.get_path("waveform"))


def saved(dataset):
    content = io.BytesIO()
    dataset.save_as(content)
    return content.getvalue()


@pytest.mark.parametrize(("lead", "column"), [(None, 0), ("avf", 5), ("V6", 11)])
def test_a_real_dicom_ecg_is_what_pydicom_decodes(read, cart, lead, column):
    recording = read(saved(cart), lead=lead)
    assert (recording.fs, recording.choices.format) == (1000, "DICOM")
    assert_allclose(recording.ecg_mv, cart.waveform_array(0)[:, column] / 1000)
    assert str(cart.PatientName) not in repr(recording)


@pytest.mark.parametrize(
    "syntax", [pydicom.uid.ImplicitVRLittleEndian, pydicom.uid.DeflatedExplicitVRLittleEndian]
)
def test_dicom_with_the_median_beat_first_its_own_scale_and_padding(read, cart, syntax):
    rhythm, median = cart.WaveformSequence
    counts = np.frombuffer(rhythm.WaveformData, "<i2").reshape(-1, 12).copy()
    counts[9000:] = -32768
    rhythm.WaveformData = counts.tobytes()
    rhythm.add_new("WaveformPaddingValue", "OW", counts[-1, 0].tobytes())
    channel = rhythm.ChannelDefinitionSequence[0]
    channel.ChannelSensitivity, channel.ChannelSensitivityCorrectionFactor = 0.001, 2
    channel.ChannelSensitivityUnitsSequence[0].CodeValue = "mV"
    channel.ChannelSourceSequence[0].CodeValue = "2:1"
    channel.ChannelSourceSequence[0].CodeMeaning = "Ableitung eins"
    median.WaveformOriginality = "ORIGINAL"
    cart.WaveformSequence = [median, rhythm]
    cart.file_meta.TransferSyntaxUID = syntax
    expected = np.r_[counts[:9000, 0] * 0.002, np.full(1000, np.nan)]
    assert_allclose(read(saved(cart)).ecg_mv, expected)


def test_dicom_that_is_cut_short_empty_or_unpacks_too_large(read, cart, monkeypatch):
    cart.WaveformSequence[0].NumberOfWaveformSamples = 4_000_000_000
    with pytest.raises(AfscreenError, match=r"claims 4,000,000,000 samples.*holds 10,000"):
        read(saved(cart))
    with pytest.raises(AfscreenError, match="DICOM with no waveform"):
        read_recording(pydicom.examples.get_path("ct"))
    cart.file_meta.TransferSyntaxUID = pydicom.uid.DeflatedExplicitVRLittleEndian
    monkeypatch.setattr(limits, "MAX_WHOLE_MB", 0.2)
    assert len(saved(cart)) < 200_000
    with pytest.raises(AfscreenError, match=r"limit of 0\.2 MB"):
        read(saved(cart))


@given(st.lists(st.tuples(st.integers(132, 20_000), st.integers(0, 255)), max_size=20))
def test_damaged_dicom_is_read_or_refused(read, changes):
    content = bytearray(pydicom.examples.get_path("waveform").read_bytes())
    for index, byte in changes:
        content[index] = byte
    with suppress(AfscreenError):
        assert 99 <= read(bytes(content)).fs <= 2020


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "shift_jis"])
@pytest.mark.parametrize("increment", ['value="0.002" unit="s"', 'value="2" unit="ms"'])
def test_aecg_gives_the_rhythm_and_not_the_median_beat(read, encoding, increment):
    derived = aecg_series({"I": ECG[:3000] * 2}, tag="derivedSeries")
    series = aecg_series({"AVR": -ECG, "I": ECG}, increment, f"<derivation>{derived}</derivation>")
    content = aecg(series).replace("?>", f' encoding="{encoding}"?>').replace("Doe", "山田")
    content = content.encode(encoding)
    recording = read(content)
    assert (recording.fs, recording.choices.leads) == (500, ("aVR", "I"))
    assert_allclose(recording.ecg_mv, ECG, atol=0.0013)
    assert_allclose(read(content, lead="aVR").ecg_mv, -ECG, atol=0.0013)
    assert "Jane" not in repr(recording)


def test_a_printed_layout_gives_its_rhythm_strip(read):
    content = aecg(aecg_series({"I": ECG[:1250], "II": ECG[:1250]}), aecg_series({"II": ECG}))
    recording = read(content)
    assert (recording.choices.lead, recording.ecg_mv.size) == ("II", ECG.size)


def test_each_rhythm_series_is_a_recording(tmp_path):
    (tmp_path / "a.xml").write_text(aecg(aecg_series({"I": ECG}), aecg_series({"I": -ECG})))
    first, second = map(read_recording, recordings_in(tmp_path / "a.xml"))
    assert_allclose(first.ecg_mv, -second.ecg_mv, atol=0.003)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE AnnotatedECG [<!ENTITY a "1 2">]><AnnotatedECG>&a;</AnnotatedECG>', "entities"),
        (aecg(aecg_series({"I": ECG}))[:-900], "damaged HL7 aECG"),
        (aecg(), "no waveform"),
        (aecg(aecg_series({"I": ECG}, 'value="0"')), "no sample rate"),
    ],
    ids=["entities", "cut", "empty", "no rate"],
)
def test_a_bad_aecg_is_refused(read, content, message):
    with pytest.raises(AfscreenError, match=message):
        read(content)
