import pytest

from afscreen.datasets.catalogue import DATA_SETS
from afscreen.datasets.folders import inventory, used_part
from afscreen.evaluation.folders import read_folder


@pytest.mark.parametrize("name", DATA_SETS)
def test_the_lists_describe_the_data_that_the_tests_run_on(dataset, name):
    found = inventory(DATA_SETS[name], dataset(name))
    assert found.records > 0
    assert found.missing == found.different == []


def test_a_full_set_is_narrowed_to_the_records_that_are_used(dataset, tmp_path):
    used, full = dataset("ptbxl"), tmp_path / "full/ptbxl"
    for path in used.rglob("*.*"):
        (full / path.relative_to(used)).parent.mkdir(parents=True, exist_ok=True)
        (full / path.relative_to(used)).write_bytes(path.read_bytes())
    assert used_part(full, tmp_path / "scratch") == full

    table = full / "ptbxl_database.csv"
    first_row = table.read_text().splitlines()[1]
    with table.open("a") as file:
        print(first_row.replace("00005_", "00000_"), file=file)
    for extension in ("hea", "dat"):
        (full / f"records100/00000/00000_lr.{extension}").write_text("not used")
    part = used_part(full, tmp_path / "scratch")
    assert not list(part.rglob("00000_lr*"))
    assert "00000_lr" not in (part / table.name).read_text()
    assert [r.fingerprint for r in read_folder(part)] == [r.fingerprint for r in read_folder(used)]


def test_waveforms_of_a_set_that_is_used_for_its_labels_are_left_out(tmp_path):
    full = tmp_path / "ltafdb"
    full.mkdir()
    for name in ("00.hea", "00.atr", "00.dat"):
        (full / name).touch()
    part = used_part(full, tmp_path / "scratch")
    assert sorted(path.name for path in part.iterdir()) == ["00.atr", "00.hea"]
