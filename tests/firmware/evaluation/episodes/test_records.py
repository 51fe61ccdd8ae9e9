from afscreen.evaluation.episodes.records import AF, UNKNOWN, long_records
from tests.episodes import FS, scripted, write_record


def test_only_the_plain_af_of_an_afpdb_continuation_is_labelled(tmp_path):
    for name in ("p10", "p10c"):
        write_record(tmp_path / name, scripted(("sinus", 60)), FS)
    [record] = long_records(tmp_path)
    rhythms = [record.annotations().rhythms_in(at_s, at_s) for at_s in (30, 70, 100)]
    assert rhythms == [{"N"}, {AF}, {UNKNOWN}]
