import numpy as np
import pytest

from afscreen import AfscreenError, BeatKind
from afscreen.evaluation.folders import read_folder, windows
from afscreen.evaluation.reference import Label
from afscreen.evaluation.resting import Resting
from afscreen.evaluation.rhythms import RhythmGroup
from tests.firmware.evaluation.folders import clip, write_chapman, write_ptbxl, write_record


@pytest.mark.parametrize(
    ("codes", "rhythm", "label", "extra"),
    [
        ("426783006 164934002", RhythmGroup.SINUS, Label.NORMAL, []),
        ("SBRAD", RhythmGroup.SINUS, Label.OTHER, []),
        ("164889003 17338001", RhythmGroup.AF, Label.AF, [BeatKind.VENTRICULAR]),
        ("AFLT", RhythmGroup.FLUTTER, Label.OTHER, []),
        ("SR PAC", RhythmGroup.ATRIAL_EXTRA_BEATS, Label.OTHER, [BeatKind.ATRIAL]),
        ("SR BIGU", RhythmGroup.OTHER, Label.OTHER, [BeatKind.ATRIAL, BeatKind.VENTRICULAR]),
        ("426761007", RhythmGroup.OTHER, Label.OTHER, []),
    ],
)
def test_codes_give_a_rhythm_a_label_and_the_kinds_of_extra_beat(codes, rhythm, label, extra):
    assert Resting.of("70", None, set(codes.split())) == Resting(
        70, None, rhythm, label, frozenset(extra)
    )


def test_chapman_gives_lead_i_with_age_and_sex_and_no_label_for_flutter(tmp_path):
    write_chapman(
        tmp_path, [("A", 85, "Female", "164889003"), ("N", "NaN", "Unknown", "164890007")]
    )
    af, flutter = read_folder(tmp_path)
    assert (af.patient, af.resting.age_years, af.resting.sex) == ("JS00000", 85, "female")
    assert (flutter.resting.age_years, flutter.resting.sex) == (None, None)
    (window,) = windows(af)
    assert window.ecg_mv == pytest.approx(clip("A", 0)[:2500], abs=0.001)
    assert [each.label for each in (window, *windows(flutter))] == [Label.AF, None]


def test_ptbxl_keeps_a_patients_records_together_and_skips_those_not_fetched(tmp_path):
    rows = [("A", 7, 300, 1, "AFIB LVH"), (None, 8, 50, 0, "SR"), ("N", 7, 300, 1, "SR")]
    records = read_folder(write_ptbxl(tmp_path, rows))
    assert [(each.patient, each.label) for each in records] == [("ptbxl-7", "A"), ("ptbxl-7", "N")]
    assert (records[0].resting.age_years, records[0].resting.sex) == (90, "female")


def test_aftdb_is_all_af_and_its_continued_records_are_one_patients(tmp_path):
    names = ["learning-set/n01", "learning-set/s01", "learning-set/t01", "test-set-b/b01"]
    for seed, path in enumerate(tmp_path / name for name in names):
        path.parent.mkdir(exist_ok=True)
        write_record(path.parent, path.name, np.tile(clip("A", seed), 2))
    records = read_folder(tmp_path)
    assert [each.patient for each in records] == ["aftdb-n01", "aftdb-s01", "aftdb-s01", "aftdb-b"]
    assert {each.label for each in records} == {Label.AF}


def test_a_damaged_table_or_header_is_named(tmp_path):
    header = next(write_chapman(tmp_path / "c", [("N", 1, "Male", "1")]).rglob("*.hea"))
    header.write_text(header.read_text().replace("Dx", "Rx"))
    with pytest.raises(AfscreenError, match="no #Dx line"):
        read_folder(tmp_path / "c")
    (tmp_path / "ptbxl_database.csv").write_text("ecg_id\n1\n")
    with pytest.raises(AfscreenError, match="no column 'filename_lr'"):
        read_folder(tmp_path)
