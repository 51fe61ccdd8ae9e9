"""One bad row is marked, and every page still shows the rest."""

import json
import tracemalloc
import zlib

from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.monitoring import Alarm, Monitor
from afscreen.store.kinds import to_columns
from tests.firmware.review.clinic import minute, open_form, screens_on, sign_in, window, words
from tests.records import screen_record, session

BAD_TIMES = ["soon", "0001-01-01T00:00:00+00:00", "9999-12-31T23:59:59-12:00", ""]


def result_with(**fields):
    return json.dumps(json.loads(to_columns(screen_record("af"))["result"]) | fields)


def bad_screens():
    return [
        *({"recorded_at": time} for time in BAD_TIMES),
        {"verdict": "af "},
        {"result": "[]"},
        {"result": result_with(beats_s=[1e300], irregular_beats=[True], beat_kinds=[])},
        {"result": result_with(findings=["unheard_of"])},
        {"provenance": "{}"},
        {"counts": b"not zlib"},
        {"counts": zlib.compress(b""), "lead_off": zlib.compress(b"")},
        {"fs": 0.0},
        {"mv_per_count": 1e299},
        {"sex": "x"},
        {"symptoms": "{"},
    ]


def test_bad_screens_are_marked_and_stop_no_page(visitor, clinic):
    whole = {"patient_code": "7", "study": "S", "consented": True}
    [good] = clinic.add(screen_record(**whole))
    bad = clinic.add(
        *(screen_record("af", **whole | {"site": str(n)}) for n in range(len(bad_screens())))
    )
    for record in (good, *bad):
        clinic.read(record, "A")
        clinic.twelve_lead(record, "sinus" if record is good else "af")
    for record, columns in zip(bad, bad_screens(), strict=True):
        clinic.spoil("screens", record, **columns)
    listing = visitor.get("/?status=all").text
    assert set(screens_on(listing)) == {record.id for record in (good, *bad)}
    assert (listing.count("doubt damaged"), listing.count("tag sinus")) == (len(bad), 1)
    for record in bad:
        assert "is damaged" in visitor.get(f"/screens/{record.id}").text
        assert visitor.get(f"/screens/{record.id}/csv").status_code == 409
        assert "can’t be drawn" in visitor.get(f"/blind/{record.id}").text
    study = [
        "",
        "?reference=readings",
        "/participants",
        "/participants.xlsx",
        "/reviewed-screens.zip",
    ]
    for url in ("/patient?code=7&site=1", "/log", *(f"/study{each}" for each in study)):
        with visitor.get(url) as answer:
            assert answer.status_code == 200, url
    assert "First screen damaged" in visitor.get("/study").text


def test_a_bad_screen_can_be_voided_and_is_not_offered_as_the_next(visitor, clinic):
    later, bad, first = clinic.add(screen_record(), screen_record("af"), screen_record("af"))
    clinic.spoil("screens", bad, recorded_at="soon")
    answer = open_form(visitor, f"/screens/{first.id}")(label="A", next="")
    assert answer.location == f"/screens/{later.id}"
    assert open_form(visitor, f"/screens/{bad.id}")("/amendments", change="void").status_code == 303
    assert screens_on(visitor.get("/").text) == [later.id]


def test_a_small_blob_cannot_cost_the_page_much_memory(visitor, clinic):
    [record] = clinic.add(screen_record())
    packer = zlib.compressobj()
    blob = b"".join(packer.compress(bytes(1 << 20)) for _ in range(64)) + packer.flush()
    clinic.spoil("screens", record, counts=blob)
    tracemalloc.start()
    try:
        pages = [visitor.get(url).text for url in ("/", f"/screens/{record.id}")]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert all("Damaged" in page for page in pages)
    assert peak < 32 << 20


def test_a_bad_reading_is_counted_and_the_screen_can_still_be_read(visitor, clinic):
    [record] = clinic.add(screen_record())
    clinic.spoil("readings", clinic.read(record, "N"), read_at=BAD_TIMES[1])
    url = f"/screens/{record.id}"
    assert "Damaged, and not shown: 1 of the readings" in words(visitor.get(url).text)
    assert open_form(visitor, url)(label="A").status_code == 303


def test_a_flipped_bit_in_a_code_shows_nobody_anothers_result(store_clinic, stranger):
    [record] = store_clinic.add(screen_record("af", patient_code="1042"))
    store_clinic.spoil("screens", record, patient_code="1043")
    sign_in(stranger)
    page = stranger.get("/patient?code=1043").text
    assert ("Damaged" in page, "Possible AF" in page) == (True, False)


def test_bad_rows_of_a_monitor_are_marked_and_stop_no_page(visitor, clinic):
    ward, risk, bad = (
        session(m, patient_code="7") for m in (Monitor.MAP, Monitor.RISK, Monitor.MAP)
    )
    alarms = [
        Alarm(session_id=each.id, time_s=5, cause=AlarmCause.AF, action=AlarmAction.RAISED)
        for each in (ward, bad)
    ]
    minutes, point = [minute(ward, n) for n in range(3)], window(risk, 0)
    clinic.add(ward, risk, bad, *alarms, *minutes, point)
    clinic.spoil("sessions", bad, started_at=BAD_TIMES[1])
    clinic.spoil("map_alarms", alarms[0], time_s=1e300)
    clinic.spoil("map_trends", minutes[0], state="af", duration_s=1e308)
    clinic.spoil("risk_windows", point, reasons="7")
    for url in ("/", "/sessions", "/patient?code=7", f"/sessions/{bad.id}"):
        assert "doubt damaged" in visitor.get(url).text, url
    assert "not shown: 2 records" in words(visitor.get(f"/sessions/{ward.id}").text)
    assert "not shown: 1 record" in words(visitor.get(f"/sessions/{risk.id}").text)
