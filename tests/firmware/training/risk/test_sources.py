import numpy as np
import pytest
import wfdb

from afscreen.errors import AfscreenError
from afscreen.training.risk.onsets import Entry, read_onsets
from afscreen.training.risk.sources import read_stretches
from afscreen.training.risk.stretch import Group
from afscreen_device.patient import synthetic_ecg


def write_record(folder, name, ecg_mv):
    wfdb.wrsamp(name, 128, ["mV"], ["I"], ecg_mv[:, None], fmt=["16"], write_dir=str(folder))


def test_afpdb_records_pair_up_and_a_repeat_counts_once(tmp_path):
    for seed, name in enumerate(["n01", "n02", "n03", "p01", "p02", "p02c"]):
        write_record(tmp_path, name, synthetic_ecg("sinus", 5, 128, seed=seed).ecg_mv)
    write_record(tmp_path, "p38", synthetic_ecg("sinus", 5, 128, seed=4).ecg_mv)
    assert [(s.subject, s.group) for s in read_stretches([tmp_path])] == [
        ("n1", Group.NO_AF),
        ("n1", Group.NO_AF),
        ("n2", Group.NO_AF),
        ("p1", Group.FAR_FROM_ONSET),
        ("p1", Group.BEFORE_ONSET),
    ]


def test_a_clinics_recording_is_measured_up_to_its_onset(tmp_path):
    parts = [synthetic_ecg(*each, 128).ecg_mv for each in (("extra_beats", 385), ("af", 120))]
    write_record(tmp_path, "bed4", np.concatenate(parts))
    (tmp_path / "onsets.csv").write_text("file,subject,onset_s\nbed4.hea,A,385\n")
    [found] = read_stretches([tmp_path])
    assert found.lead_s.tolist() == [60, 0]
    assert found.last_half_hour[:, 0] == pytest.approx([3.6, 3.6], abs=0.5)

    (tmp_path / "onsets.csv").write_text("file,subject,onset_s\nbed4.hea,A,900\n")
    with pytest.raises(AfscreenError, match="ends at 505 s, before its onset at 900 s"):
        read_stretches([tmp_path])


@pytest.mark.parametrize(
    ("separator", "encoding"), [(",", "utf-8-sig"), (";", "utf-8"), ("\t", "utf-16")]
)
def test_onsets_as_spreadsheets_save_them(tmp_path, separator, encoding):
    text = "Ward 3\r\nFile,Subject,onset_s,fs\r\n"
    text += "a.csv,Zoë,1800.5,250\r\n,,,\r\nb.edf, zoe\u0308 \r\nc.edf,7,,\r\n"
    (tmp_path / "onsets.csv").write_bytes(text.replace(",", separator).encode(encoding))
    assert read_onsets(tmp_path) == [
        Entry(tmp_path / "a.csv", "zoë", Group.BEFORE_ONSET, 1800.5, 250),
        Entry(tmp_path / "b.edf", "zoë", Group.FAR_FROM_ONSET),
        Entry(tmp_path / "c.edf", "7", Group.NO_AF),
    ]


def test_a_decimal_comma_is_read_where_commas_do_not_part_the_cells(tmp_path):
    (tmp_path / "onsets.csv").write_text("file;subject;onset_s;fs\nbed1.edf;S1;1800,5;249,5\n")
    [entry] = read_onsets(tmp_path)
    assert (entry.onset_s, entry.fs) == (1800.5, 249.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"file,subject\na,b\n", "needs a header"),
        (b"file,subject,onset_s\n", "lists no recordings"),
        (b"file,subject,onset_s\na,,3\n", "line 2: give both"),
        (b"file,subject,onset_s\na,b,12:30\n", "line 2: onset_s is '12:30'"),
        (b"file,subject,onset_s\na,b,1,800\n", "line 2 has more cells"),
        (b"file;subject;onset_s\na;b;1,800\n", "line 2: onset_s is '1,800'"),
        (b"file,subject,onset_s\na,Zo\xeb,3\n", "save it as UTF-8"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, content, message):
    (tmp_path / "onsets.csv").write_bytes(content)
    with pytest.raises(AfscreenError, match=message):
        read_onsets(tmp_path)


def test_beat_labels_give_a_stretch_before_the_onset_and_one_far_from_it(tmp_path):
    seconds = np.arange(7600)
    symbols = np.where((seconds % 30 == 15) & (seconds > 5700), "A", "N")
    notes = [""] * len(seconds)
    symbols[[0, 7500]], notes[0], notes[7500] = "+", "(N", "(AFIB"
    wfdb.wrann("r", "atr", 128 * seconds, symbols, aux_note=notes, fs=128, write_dir=str(tmp_path))
    before, far = read_stretches([tmp_path])
    assert (before.group, far.group) == (Group.BEFORE_ONSET, Group.FAR_FROM_ONSET)
    assert before.lead_s.max() == 7200
    assert before.last_half_hour[:, 0] == pytest.approx([2] * 26, abs=0.02)
    assert far.last_half_hour[:, :2].tolist() == [[0, 1000]] * 26
    assert np.isnan(before.values[:, 10:15]).all()
