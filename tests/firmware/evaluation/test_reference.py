import pytest

from afscreen import AfscreenError
from afscreen.evaluation.reference import Label, Row, find_reference, read_reference


def read(tmp_path, content):
    (tmp_path / "r1.hea").touch()
    (tmp_path / "REFERENCE.csv").write_bytes(content)
    return read_reference(tmp_path / "REFERENCE.csv")


@pytest.mark.parametrize(
    "content",
    [
        b"r1,A,p7\nr2,~\n",
        b"\xef\xbb\xbfr1,A,p7\r\nr2,~,\r\n",
        "r1\tA\tp7\nr2\t~\n".encode("utf-16"),
        b"My screens\nrecord;label;patient\n\nr1;a;p7\n;;\nr2;~;\n",
        b'"r1", "A", "p7"\n r2 , ~ \nr1,A,p7',
    ],
)
def test_it_is_read_however_a_spreadsheet_saved_it(tmp_path, content):
    assert read(tmp_path, content) == [Row("r1", Label.AF, "p7"), Row("r2", Label.NOISY, None)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "lists no records"),
        (b"r1,AF\nr2,N\n", "line 1: the label must be N, A, O or ~, not 'AF'"),
        (b"r1,A\nr2\n", "line 2: the label must be"),
        (b"r1,A\nr1,N\n", "line 2: r1 is listed again differently"),
        (b"r1,A,Jos\xe9\n", "save it as UTF-8"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(AfscreenError, match=message):
        read(tmp_path, content)


def test_the_newest_labels_are_used(tmp_path):
    assert find_reference(tmp_path) is None
    for name in ("REFERENCE-original", "REFERENCE", "REFERENCE-v3", "REFERENCE-v10"):
        (tmp_path / f"{name}.csv").touch()
        assert find_reference(tmp_path).stem == name


def test_one_patient_in_many_spellings_is_one_patient(tmp_path):
    names = ["José Ruiz", "JOSÉ RUIZ", "jose\u0301\xa0ruiz", " José  Ruiz\u200b", "Jose Ruiz"]
    content = "".join(f"r{number},N,{name}\n" for number, name in enumerate(names))
    patients = [row.patient for row in read(tmp_path, content.encode())]
    assert patients == ["josé ruiz"] * 4 + ["jose ruiz"]
