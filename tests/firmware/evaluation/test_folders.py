import numpy as np
import pytest

from afscreen import AfscreenError
from afscreen.evaluation import splits
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.folders import read_folder, windows
from afscreen.evaluation.reference import Label
from tests.firmware.analysis.waves import sinus_ecg
from tests.firmware.evaluation.folders import clip, write_clips, write_holter, write_record


def test_the_split_never_moves():
    names = [f"A{number:05}" for number in range(1, 8529)]
    assert sum(map(splits.is_held_out, names)) == 1745
    assert np.bincount(list(map(splits.fold_of, names))).tolist() == [2166, 2075, 2135, 2152]


def test_copies_and_one_patients_records_stay_together(tmp_path):
    write_clips(tmp_path, "NNAA")
    write_record(tmp_path, "z", clip("N", 0))
    (tmp_path / "REFERENCE.csv").write_text("z,N\nr0,N\nr1,N\nr2,A,p9\nr3,A,p9\n")
    patients = {record.path.name: record.patient for record in read_folder(tmp_path)}
    assert patients == {"r0": "r0", "z": "r0", "r1": "r1", "r2": "p9", "r3": "p9"}


def test_a_long_clip_gives_its_first_30_seconds(tmp_path):
    write_clips(tmp_path, "N")
    write_record(tmp_path, "r0", sinus_ecg(fs=300, seconds=61), 300)
    (window,) = windows(read_folder(tmp_path)[0])
    assert (len(window.ecg_mv), window.fs, window.label) == (9000, 300, Label.NORMAL)


def test_a_holter_gives_every_30_seconds_and_no_label_where_af_starts(tmp_path):
    beats_s = write_holter(tmp_path, "h")
    found = list(windows(read_folder(tmp_path)[0]))
    assert [window.label for window in found] == [Label.NORMAL, None, Label.AF, Label.AF]
    joined_s = np.concatenate([30 * index + each.beats_s for index, each in enumerate(found)])
    assert joined_s == pytest.approx(beats_s, abs=0.003)


@pytest.mark.parametrize(
    ("rhythm", "bpm", "all_normal", "label"),
    [
        ("N", 70, True, Label.NORMAL),
        ("N", 70, False, Label.OTHER),
        ("N", 120, True, Label.OTHER),
        ("B", 70, True, Label.OTHER),
        ("AFIB", 70, False, Label.AF),
        ("AFL", 70, True, None),
    ],
)
def test_a_windows_label_follows_its_rhythm_rate_and_beats(rhythm, bpm, all_normal, label):
    beats_s = np.arange(0, 30, 60 / bpm)
    normal = all_normal | (beats_s != beats_s[5])
    assert Annotations(beats_s, normal, np.zeros(1), (rhythm,)).label(0, 30) is label


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: (folder / "REFERENCE.csv").unlink(), "is not labelled"),
        (lambda folder: (folder / "r0.dat").unlink(), "lists r0, but"),
        (lambda folder: (folder / "r0.hea").write_text("?\n"), "not a WFDB header"),
        (lambda folder: (folder / "r0.hea").write_text(""), "not a WFDB header"),
    ],
)
def test_a_damaged_folder_is_named(tmp_path, damage, message):
    damage(write_clips(tmp_path, "N"))
    with pytest.raises(AfscreenError, match=message):
        read_folder(tmp_path)
