import io
import zipfile

import pytest

from afscreen.datasets import download
from afscreen.datasets.catalogue import DATA_SETS
from afscreen.datasets.fetching import fetch
from afscreen.errors import AfscreenError

MITDB = DATA_SETS["mitdb"]
SIGNAL = bytes(range(256)) * 40
DAT = "/mitdb/1.0.0/101.dat"


def names_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))


@pytest.fixture
def mitdb(publisher):
    """The project uses 101, and not 100."""
    publisher.publish("mitdb", {"101.dat": SIGNAL, "100.dat": b"other", "101.xws": b"unused"})
    return publisher


def test_the_used_records_come_and_then_only_the_rest(mitdb, tmp_path):
    assert names_in(fetch(MITDB, tmp_path)) == ["101.dat"]
    assert names_in(fetch(MITDB, tmp_path, full=True)) == ["100.dat", "101.dat"]
    assert (tmp_path / "mitdb/101.dat").read_bytes() == SIGNAL
    assert mitdb.asked_for("101.dat") == [0]


def test_a_broken_transfer_goes_on_from_where_it_stopped(mitdb, tmp_path):
    mitdb.most_bytes = 2000
    assert (fetch(MITDB, tmp_path) / "101.dat").read_bytes() == SIGNAL
    assert mitdb.asked_for("101.dat") == list(range(0, len(SIGNAL), 2000))


@pytest.mark.parametrize(
    ("left", "honours_ranges", "asked"),
    [
        (SIGNAL[:700], True, [700]),
        (SIGNAL[:700], False, [700]),
        (SIGNAL, True, [len(SIGNAL)]),
        (bytes(700), True, [700, 0]),
    ],
    ids=["a part", "no ranges", "all of it", "damaged"],
)
def test_what_an_earlier_run_left(mitdb, tmp_path, left, honours_ranges, asked):
    (tmp_path / "mitdb").mkdir()
    (tmp_path / "mitdb/101.dat.part").write_bytes(left)
    mitdb.honours_ranges = honours_ranges
    assert names_in(fetch(MITDB, tmp_path)) == ["101.dat"]
    assert (tmp_path / "mitdb/101.dat").read_bytes() == SIGNAL
    assert mitdb.asked_for("101.dat") == asked


def test_a_damaged_file_is_fetched_again(mitdb, tmp_path):
    (fetch(MITDB, tmp_path) / "101.dat").write_bytes(b"damaged")
    assert (fetch(MITDB, tmp_path) / "101.dat").read_bytes() == SIGNAL


def test_a_file_with_the_wrong_sum_is_not_kept(mitdb, tmp_path):
    mitdb.files[DAT] = SIGNAL[::-1]
    with pytest.raises(AfscreenError, match="does not match"):
        fetch(MITDB, tmp_path)
    assert names_in(tmp_path / "mitdb") == []


@pytest.mark.parametrize(("status", "tries"), [(404, 1), (503, download.TRIES)])
def test_only_a_passing_fault_is_tried_again(mitdb, tmp_path, status, tries):
    mitdb.refusals[DAT] = status
    with pytest.raises(AfscreenError, match=f"101.dat could not be fetched .{status}"):
        fetch(MITDB, tmp_path)
    assert len(mitdb.asked_for("101.dat")) == tries


def test_a_server_that_never_gets_further_is_given_up(mitdb, tmp_path):
    mitdb.most_bytes, mitdb.honours_ranges = 2000, False
    with pytest.raises(AfscreenError, match="bytes short"):
        fetch(MITDB, tmp_path)


def test_a_file_past_the_limit_is_refused(mitdb, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "MAX_BYTES", 5000)
    with pytest.raises(AfscreenError, match="larger than"):
        fetch(MITDB, tmp_path)
    assert names_in(tmp_path / "mitdb") == []


def test_a_login_page_is_not_taken_for_checksums(mitdb, tmp_path):
    mitdb.files["/mitdb/1.0.0/SHA256SUMS.txt"] = b"<html>Sign in</html>"
    with pytest.raises(AfscreenError, match="holds no checksums"):
        fetch(MITDB, tmp_path)


def test_no_listed_name_leads_out_of_the_folder():
    assert MITDB.chosen(["../101.dat", "/101.dat", "x/101.dat", "101.dat"], True) == ["101.dat"]


def test_an_archive_is_unpacked_and_its_table_cut_to_match(publisher, tmp_path):
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for name in ("A00001.hea", "A00001.mat", "A00003.hea", "A00003.mat", "REFERENCE.csv"):
            archive.writestr(f"training2017/{name}", name)
    table = b"A00001,N\r\nA00003,A\r\n"
    publisher.publish(
        "cinc2017", {"training2017.zip": zipped.getvalue(), "REFERENCE-v3.csv": table}
    )
    folder = fetch(DATA_SETS["cinc2017"], tmp_path)
    assert names_in(folder) == ["A00001.hea", "A00001.mat", "REFERENCE-v3.csv"]
    assert (folder / "REFERENCE-v3.csv").read_text() == "A00001,N\n"
    fetch(DATA_SETS["cinc2017"], tmp_path, full=True)
    assert (folder / "REFERENCE-v3.csv").read_text() == "A00001,N\nA00003,A\n"
    assert publisher.asked_for(".zip") == [0]


def test_day_long_signals_come_with_the_full_set_only(publisher, tmp_path):
    publisher.publish("ltafdb", {"00.hea": b"", "00.atr": b"", "00.dat": SIGNAL})
    assert names_in(fetch(DATA_SETS["ltafdb"], tmp_path)) == ["00.atr", "00.hea"]
    assert "00.dat" in names_in(fetch(DATA_SETS["ltafdb"], tmp_path, full=True))


def test_a_set_that_is_published_in_a_subfolder_is_laid_flat(publisher, tmp_path):
    publisher.publish("ludb", {"data/1.hea": b"", "data/1.avr": b"", "ludb.csv": b""})
    assert names_in(fetch(DATA_SETS["ludb"], tmp_path)) == ["1.avr", "1.hea"]


def test_the_command_fetches_a_real_set_and_checks_it(publisher, dataset, cli, tmp_path):
    real = dataset("aftdb")
    publisher.publish("aftdb", {name: (real / name).read_bytes() for name in names_in(real)})
    run = cli("data", "fetch", "aftdb", "--dir", tmp_path, "--mirror", publisher.url + "/")
    assert (run.code, run.out) == (0, "aftdb: 80 records, all as listed\n")
    (tmp_path / "aftdb/learning-set/n01.dat").write_bytes(b"damaged")
    (tmp_path / "aftdb/test-set-a/a01.qrs").unlink()
    run = cli("data", "check", "aftdb", "--dir", tmp_path, "--json")
    assert run.code == 1
    assert "afscreen data fetch aftdb" in run.err
    assert run.objects[0]["different"] == ["learning-set/n01"]
    assert run.objects[0]["missing"] == ["test-set-a/a01"]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["mitdb"], "lacks records of mitdb"),
        (["real_cells"], "docs/data.md"),
        (["mitdb", "--mirror", "a-folder"], "must be an http"),
        (["vfdb"], "404"),
    ],
)
def test_the_command_says_what_went_wrong(mitdb, cli, tmp_path, args, words):
    run = cli("data", "fetch", *args, "--dir", tmp_path)
    assert run.code == 1
    assert words in run.err
