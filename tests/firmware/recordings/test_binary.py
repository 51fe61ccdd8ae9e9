import os
import struct
import tracemalloc
from contextlib import suppress

import numpy as np
import pyedflib
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pyedflib.highlevel import make_header, make_signal_header, write_edf
from scipy.io import savemat

from afscreen import AfscreenError, read_recording
from afscreen.recordings import edf, open_recording, wfdb_record
from afscreen.recordings.file_screens import windows
from tests.firmware.recordings.samples import atc, ecg, edf_bytes

ECG = ecg()
MICROVOLTS = np.rint(ECG * 1000).astype("<i2")
int16s = st.lists(st.integers(-32768, 32767), min_size=1, max_size=50)


def damaged(content, data):
    content = bytearray(content)
    for index in data.draw(st.lists(st.integers(0, min(len(content), 1100) - 1), max_size=6)):
        content[index] = data.draw(st.sampled_from(b"\0\xff -.019e"))
    return bytes(content[: data.draw(st.none() | st.integers(0, len(content)))])


def write_wfdb(folder, fmt="16", name="rec"):
    signals = np.c_[-ECG, ECG]
    fields = {"fmt": [fmt] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2, "write_dir": folder}
    wfdb.wrsamp(name, 250, ["mV"] * 2, ["V5", "MLII"], signals, **fields)
    return folder / name


def write_raw_wfdb(folder, record_line="rec 1 250 2000", gain="1000/mV"):
    MICROVOLTS.tofile(folder / "rec.dat")
    (folder / "rec.hea").write_text(f"{record_line}\nrec.dat 16 {gain} 16 0 0 0 0 I\n")
    return folder / "rec"


@pytest.mark.parametrize("fmt", ["16", "212", "24", "516"])
@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_wfdb_by_any_of_its_names_block_by_block(tmp_path, monkeypatch, fmt, suffix):
    monkeypatch.setattr(wfdb_record, "BLOCK_SAMPLES", 1554)
    recording = read_recording(f"{write_wfdb(tmp_path, fmt)}{suffix}")
    assert (recording.fs, recording.choices.lead) == (250, "MLII")
    assert_allclose(recording.ecg_mv, ECG)


def test_wfdb_with_a_matlab_signal_file(tmp_path):
    savemat(tmp_path / "A1.mat", {"val": MICROVOLTS[None]}, format="4")
    with pytest.raises(AfscreenError, match="as MATLAB, it gives no sample rate"):
        read_recording(tmp_path / "A1.mat")
    (tmp_path / "A1.hea").write_text("A1 1 250 2000\nA1.mat 16+24 1000/mV 16 0 0 0 0 ECG\n")
    assert_allclose(read_recording(tmp_path / "A1.mat").ecg_mv, ECG)


def test_wfdb_in_segments(tmp_path):
    write_wfdb(tmp_path, name="a"), write_wfdb(tmp_path, name="b")
    (tmp_path / "all.hea").write_text("all/2 2 250 4000\na 2000\nb 2000\n")
    assert_allclose(read_recording(tmp_path / "all").ecg_mv, np.r_[ECG, ECG])


@pytest.mark.parametrize("gain", ["1/uV", "1/µV", "1000000/V", "1000"])
@pytest.mark.parametrize("record_line", ["rec 1 250 2000", "rec 1 250"])
def test_wfdb_units_and_an_unstated_length(tmp_path, gain, record_line):
    assert_allclose(read_recording(write_raw_wfdb(tmp_path, record_line, gain)).ecg_mv, ECG)


@pytest.mark.parametrize(
    ("record_line", "gain", "message"),
    [
        ("rec 1 250 999999999999", "1000/mV", "claims 999,999,999,999 samples.*holds 2,000"),
        ("rec 9 250 2000", "1000/mV", "claims 9 signals"),
        ("rec 1 250 2000", "10/mmHg", "mmHg, which is no voltage"),
        ("rec 1 0 2000", "1000/mV", "0 Hz, is outside"),
        ("!", "1000/mV", "damaged WFDB record"),
    ],
)
def test_a_bad_wfdb_header_is_refused(tmp_path, record_line, gain, message):
    with pytest.raises(AfscreenError, match=message):
        read_recording(write_raw_wfdb(tmp_path, record_line, gain))


def test_a_path_is_always_a_local_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("memory:/x", "[a]*", "a::memory"):
        (tmp_path / name).mkdir(parents=True)
        write_raw_wfdb(tmp_path / name)
    for name in ("memory://x/rec", "[a]*/rec"):
        assert_allclose(read_recording(name).ecg_mv, ECG)
    with pytest.raises(AfscreenError, match="cannot hold '::'"):
        read_recording("a::memory/rec")


@pytest.mark.parametrize(
    "header",
    [
        "rec.mat 1 250 2000 05-Feb-2020 11:39:16\nrec.dat 16x1+0 1000.0(0)/mv 16 0 0 0 0 I",
        "rec 1 250 2000 00:00:00 2031\nrec.dat 16 1000/mV 16 0 0 0 0 I",
        "set/rec 1 250 2000\nset/rec.dat 16 1000/mV 16 0 0 0 0 I",
        "2020/1 1 250 2000\nC:\\data\\rec.dat 16 1000/mV 16 0 0 0 0 I",
        "\ufeff# Jane Doe\r\nrec 1\r\nrec.dat 16 1000/mV 16 0 0 0 0 I\r",
        "rec 1 250 0\nrec.dat 16 1000/mV 16 0 0 0 0 I",
    ],
    ids=["challenge 2020", "bare year", "folder", "windows", "no rate", "length 0"],
)
def test_wfdb_headers_as_they_are_found(tmp_path, monkeypatch, header):
    monkeypatch.setattr(wfdb_record, "BLOCK_SAMPLES", 777)
    record = write_raw_wfdb(tmp_path)
    record.with_suffix(".hea").write_text(f"{header}\n")
    recording = read_recording(record)
    assert recording.fs == 250
    assert_allclose(recording.ecg_mv, ECG)


def test_a_wfdb_header_saved_on_windows(tmp_path):
    header = write_raw_wfdb(tmp_path).with_suffix(".hea")
    header.rename(tmp_path / "REC.HEA").write_text("rec 1 250\nrec.dat 16 1000", "utf-16")
    assert_allclose(read_recording(tmp_path / "REC.HEA").ecg_mv, ECG)


def test_a_wfdb_header_names_no_file_outside_its_folder(tmp_path):
    write_raw_wfdb(tmp_path)
    (tmp_path / "in").mkdir()
    for name in ("../rec.dat", tmp_path / "rec.dat"):
        (tmp_path / "in/a.hea").write_text(f"a 1 250 2000\n{name} 16 1000/mV 16 0 0 0 0 I\n")
        with pytest.raises(AfscreenError, match=r"rec\.dat is missing"):
            read_recording(tmp_path / "in/a")


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(("days", "readable"), [(14, True), (32, False)])
def test_the_start_of_14_days_needs_little_memory_and_32_are_refused(
    tmp_path, days, readable, stated
):
    samples = days * 86_400 * 250
    record = write_raw_wfdb(tmp_path, f"rec 1 250 {samples if stated else ''}")
    os.truncate(tmp_path / "rec.dat", 2 * samples)
    if not readable:
        with pytest.raises(AfscreenError, match="limit of 31 days"):
            open_recording(record)
        return
    tracemalloc.start()
    window = next(windows(open_recording(record)))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(window.capture.ecg_mv[:2000], ECG, atol=1e-9)
    assert peak_bytes < 200e6


@pytest.fixture(scope="module")
def edf_file(tmp_path_factory):
    def make(file_type=pyedflib.FILETYPE_EDFPLUS):
        path = tmp_path_factory.mktemp("edf") / "ecg.edf"
        headers = [
            make_signal_header("Resp", "Ohm", 10, -1, 1),
            make_signal_header("ECG II", "uV", 250, -3000, 5000),
        ]
        if file_type in (pyedflib.FILETYPE_BDF, pyedflib.FILETYPE_BDFPLUS):
            headers[1] |= {"digital_min": -(2**23), "digital_max": 2**23 - 1}
        patient = make_header(patientname="Jane Doe")
        write_edf(str(path), [np.zeros(80), ECG * 1000], headers, patient, file_type=file_type)
        return path.read_bytes()

    return {
        "EDF": make(pyedflib.FILETYPE_EDF),
        "EDF+": make(),
        "BDF": make(pyedflib.FILETYPE_BDF),
        "BDF+": make(pyedflib.FILETYPE_BDFPLUS),
    }


@pytest.mark.parametrize("variant", ["EDF", "EDF+", "BDF", "BDF+"])
def test_edf_from_another_writer(read, monkeypatch, edf_file, variant):
    monkeypatch.setattr(edf, "BLOCK_SAMPLES", 1000)
    recording = read(edf_file[variant])
    assert (recording.fs, recording.choices.format) == (250, variant)
    assert_allclose(recording.ecg_mv, ECG, atol=8 / 65535)
    assert "Jane" not in repr(recording)


@pytest.mark.parametrize("variant", ["EDF+", "BDF+"])
def test_a_pause_in_edf_plus_is_missing_samples(read, edf_file, variant):
    content = edf_file[variant].replace(b"DF+C", b"DF+D").replace(b"+7\x14\x14", b"+9\x14\x14")
    expected = np.r_[ECG[:1750], np.full(500, np.nan), ECG[1750:]]
    assert_allclose(read(content).ecg_mv, expected, atol=8 / 65535)


@pytest.mark.parametrize(
    ("count", "cut", "seconds", "warning"),
    [
        (b"-1", 0, 8, None),
        (b"0", 0, 8, "counts no data records"),
        (b"6", 0, 6, "the rest are left out"),
        (b"8", 700, 6, "cut short; 6 of its 8"),
        (b"99999999", 0, 8, "cut short; 8 of its 99,999,999"),
    ],
)
def test_the_whole_records_of_edf_are_read(read, edf_file, count, cut, seconds, warning):
    content = edf_file["EDF"]
    recording = read(content[:236] + count.ljust(8) + content[244 : len(content) - cut])
    assert_allclose(recording.ecg_mv, ECG[: 250 * seconds], atol=8 / 65535)
    assert [warning in each for each in recording.choices.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("pad", [bytes.ljust, bytes.rjust, lambda f, n: f.ljust(n, b"\0")])
@pytest.mark.parametrize("unit", ["uV", "µV"])
@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "cp437", "shift_jis", "gb2312"])
def test_edf_with_odd_padding_a_short_date_and_empty_annotations(read, pad, unit, encoding):
    if encoding in ("shift_jis", "gb2312"):
        unit = unit.replace("µ", "\u03bc")
    signals = {"ECG": (unit.encode(encoding), MICROVOLTS), "EDF Annotations": (b"", [])}
    recording = read(edf_bytes(signals, pad=pad, date=b"5.4.31"))
    assert_allclose(recording.ecg_mv, ECG, atol=1e-9)
    assert not recording.choices.warnings


def test_the_ecg_among_a_sleep_studys_channels(read):
    noise = np.random.default_rng(0).integers(-50, 50, 2000)
    others = {"EEG C3-A2": (b"uV", noise), "EOG I": (b"uV", noise), "ECG HR": (b"bpm", [72] * 8)}
    for label in ("ECG", "EKG1-EKG2", "X7"):
        recording = read(edf_bytes({**others, label: (b"uV", MICROVOLTS)}))
        assert recording.choices.lead == label
        assert_allclose(recording.ecg_mv, ECG, atol=1e-9)
    with pytest.raises(AfscreenError, match=r"no channel.*--lead.* EEG C3-A2, EOG I, ECG HR, X7"):
        read(edf_bytes({**others, "X7": (b"uV", noise)}))
    assert "not an ECG" in read(edf_bytes(others), lead="EOG I").choices.warnings[0]


def test_a_bdf_mark_on_16_bit_samples(read):
    recording = read(b"\xffBIOSEMI" + edf_bytes({"ECG": (b"uV", MICROVOLTS)})[8:])
    assert_allclose(recording.ecg_mv, ECG, atol=1e-9)
    assert "marked as BDF" in recording.choices.warnings[0]


@given(st.data())
def test_damaged_edf_is_read_or_refused(read, edf_file, data):
    with suppress(AfscreenError):
        content = damaged(edf_file["EDF+"].replace(b"EDF+C", b"EDF+D"), data)
        assert 99 <= read(content).fs <= 2020


@given(int16s, int16s, st.integers(100, 2000), st.integers(1, 1000))
def test_atc_samples_come_back(read, first, second, fs, resolution_nv):
    content = atc({b"ecg2": second, b"ecg ": first}, fs, resolution_nv)
    for lead, values in ((None, first), ("II", second)):
        recording = read(content, lead=lead)
        assert recording.fs == fs
        assert_allclose(recording.ecg_mv, np.array(values) * resolution_nv / 1e6)
        assert "checksum" not in str(recording.choices.warnings)


def test_atc_with_a_wrong_sum_is_read_with_a_warning(read):
    content = bytearray(atc({b"ecg ": MICROVOLTS * 2}))
    content[-23] ^= 1
    recording = read(bytes(content))
    assert_allclose(recording.ecg_mv, ECG)
    assert "checksum of its 'ecg' block" in recording.choices.warnings[0]


def test_atc_is_held_to_the_length_that_it_claims(read):
    with pytest.raises(AfscreenError, match="claims a block of 4,000,000,000 bytes"):
        read(atc({}) + b"ecg " + struct.pack("<I", 4_000_000_000) + bytes(100))


@given(st.data())
def test_damaged_atc_is_read_or_refused(read, data):
    with suppress(AfscreenError):
        assert 99 <= read(damaged(atc({b"ecg ": range(20)}), data)).fs <= 2020


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"PK\x03\x04" + bytes(60), "zip archive"),
        (b"%PDF-1.4\n1 0 obj\n", "a PDF"),
        (b"\x89HDF\r\n\x1a\n" + bytes(60), "HDF5"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "MATLAB 7.3"),
        (bytes(range(16)) + b"SCPECG" + bytes(60), "SCP-ECG"),
        (b"ISHNE1.0" + bytes(60), "ISHNE"),
        (b"\xff\xd8\xff\xe0" + bytes(60), "a picture"),
        (b'<?xml version="1.0"?>\n<!DOCTYPE RestingECG SYSTEM "a.dtd">', "GE MUSE"),
        (b'<?xml version="1.0"?>\n<!DOCTYPE HealthData [\n', "give export.zip"),
        (b"<data>\n<v>1</v>\n</data>", "XML, but not HL7 aECG"),
        (MICROVOLTS.tobytes(), "no known format"),
        (np.abs(MICROVOLTS // 8).tobytes(), "no known format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_named_for_what_they_are(read, content, message):
    with pytest.raises(AfscreenError, match=message):
        read(content, fs=250)


def test_a_folder_and_a_pipe_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path, message in ((tmp_path, "a folder"), (tmp_path / "pipe", "no plain file")):
        with pytest.raises(AfscreenError, match=message):
            read_recording(path)
