import csv
import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from afscreen.errors import AfscreenError
from afscreen.evaluation.folders import read_folder, windows
from afscreen.records.capture import Capture
from afscreen.review.labelled import write_labelled_folder
from afscreen.review.sources import StoreSource
from afscreen.review.web import study
from afscreen.store import Store
from afscreen.training.sources import read_sources
from tests.firmware.review.clinic import AWKWARD, Clinic
from tests.records import screen_record, sensor_capture


def export(clinic, folder):
    with clinic.source.open() as repository:
        return write_labelled_folder(repository, repository.judged(), folder)


def reference(folder):
    return list(csv.reader((folder / "REFERENCE.csv").read_text().splitlines()))


def test_the_folder_has_the_latest_label_of_each_real_reviewed_screen(clinic, tmp_path):
    records = clinic.add(*(screen_record(patient_code=code) for code in ("7", "7", "", "")))
    simulated, _ = clinic.add(screen_record(simulated=True), screen_record())
    clinic.read(simulated, "A")
    clinic.read(records[0], "O")
    for record, label in zip(records, "NAO~", strict=True):
        clinic.read(record, label)
    written = export(clinic, tmp_path)
    names, labels, patients = zip(*reference(tmp_path), strict=True)
    assert (names, labels) == (tuple(f"s{record.id}" for record in records), tuple("NAO~"))
    assert patients[0] == patients[1]
    assert (written.screens, written.patients, len(set(patients))) == (4, 3, 3)
    assert len(list(tmp_path.iterdir())) == 2 * 4 + 1


def test_no_code_note_name_or_time_reaches_the_folder(clinic, tmp_path):
    for text in AWKWARD:
        clinic.read(*clinic.add(screen_record(patient_code=text)), "N", note=text, reviewer=text)
    export(clinic, tmp_path)
    for name, _, patient in reference(tmp_path):
        assert re.fullmatch("s[0-9a-f]{32} p[0-9a-f]{16}", f"{name} {patient}")
        first, second = (tmp_path / f"{name}.hea").read_text().splitlines()
        assert first == f"{name} 1 250 7500"
        assert re.fullmatch(rf"{name}\.dat [-\d.() ]+/mV [-\d ]+ I", second)


def test_a_patients_stand_in_is_stable_but_cannot_be_worked_out_elsewhere(clinic, tmp_path):
    elsewhere = Clinic(StoreSource(tmp_path / "other.sqlite"))
    stand_ins = []
    for number, place in enumerate([clinic, clinic, elsewhere]):
        place.read(*place.add(screen_record(patient_code="1042")), "N")
        export(place, tmp_path / str(number))
        stand_ins.append(reference(tmp_path / str(number))[-1][2])
    assert stand_ins[0] == stand_ins[1] != stand_ins[2]


@pytest.mark.parametrize("from_file", [False, True])
def test_the_signal_comes_back_within_a_count_with_its_gaps(store_clinic, tmp_path, from_file):
    capture = replace(sensor_capture(), fs=250.37)
    capture.counts[100:150], capture.lead_off[3000:3100] = -1, 1
    if from_file:
        capture = Capture.from_mv(capture.ecg_mv + 40, 633.38)
    store_clinic.read(*store_clinic.add(screen_record(capture=capture)), "N")
    export(store_clinic, tmp_path)
    [[window]] = map(windows, read_folder(tmp_path))
    assert window.fs == capture.fs
    np.testing.assert_allclose(window.ecg_mv, capture.ecg_mv, atol=capture.mv_per_count)


def test_tune_and_the_training_loader_accept_the_folder(store_clinic, cli, tmp_path):
    with Store(store_clinic.source.path) as store, store.writing() as db:
        db.execute("UPDATE pseudonym_key SET secret = zeroblob(32)")  # So the split is fixed.
    for seed, (rhythm, label) in enumerate([("af", "A"), ("sinus", "N"), ("slow", "O")] * 14):
        record = screen_record(patient_code=str(seed), capture=sensor_capture(rhythm, seed=seed))
        store_clinic.read(*store_clinic.add(record), label)
    folder = tmp_path / "labelled"
    assert cli("review", "export", folder, "--json").objects == [
        {"screens": 42, "patients": 42, "left_out": []}
    ]
    tuned = cli("tune", folder, "--plot", tmp_path / "roc.png", "--json")
    assert tuned.code == 0, tuned.err
    assert tuned.objects[0]["accuracy"] > 0.8
    clips = read_sources([folder]).clips
    assert clips == [record for record in read_folder(folder) if not record.held_out]
    assert {clip.label for clip in clips} == set("ANO")


def test_a_bad_screen_is_reported_and_stops_no_other(clinic, cli, tmp_path, monkeypatch):
    records = clinic.add(screen_record(), screen_record(), screen_record())
    for record in records:
        clinic.read(record, "N")
    clinic.spoil("screens", records[0], counts=b"not zlib")
    clinic.spoil("screens", records[1], fs=0.0)
    if clinic.admin:
        monkeypatch.setenv("AFSCREEN_MYSQL_URL", clinic.source.address.secret_url())
    run = cli("review", "export", tmp_path / "out")
    assert (run.code, "LEFT-OUT.txt" in run.err) == (1, True)
    assert [row[0] for row in reference(tmp_path / "out")] == [f"s{records[2].id}"]
    assert len((tmp_path / "out" / "LEFT-OUT.txt").read_text().splitlines()) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_refused_export_leaves_the_disk_as_it_was(store_clinic, tmp_path):
    with pytest.raises(AfscreenError, match="nothing to export"):
        export(store_clinic, tmp_path / "new")
    assert not any(tmp_path.iterdir())
    store_clinic.read(*store_clinic.add(screen_record()), "N")
    (mine := tmp_path / "REFERENCE.csv").write_text("mine")
    for taken in (tmp_path, mine):
        with pytest.raises(AfscreenError, match="already in use"):
            export(store_clinic, taken)
    assert mine.read_text() == "mine"


def test_the_download_is_the_same_folder_up_to_a_limit(visitor, clinic, tmp_path, monkeypatch):
    for record in clinic.add(screen_record(), screen_record("af")):
        clinic.read(record, "A")
    export(clinic, tmp_path)
    with visitor.get("/study/reviewed-screens.zip") as answer:
        archive = zipfile.ZipFile(io.BytesIO(answer.data))
    assert {name: archive.read(name) for name in archive.namelist()} == {
        f"reviewed-screens/{path.name}": path.read_bytes() for path in tmp_path.iterdir()
    }
    monkeypatch.setattr(study, "MAX_DOWNLOAD_SCREENS", 1)
    assert "afscreen review export" in visitor.get("/study/reviewed-screens.zip").text
