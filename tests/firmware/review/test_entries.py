"""Stale forms, double submits, 12-lead results and amendments, through the pages."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from afscreen.records.reading import MAX_FILE_BYTES
from tests.firmware.review.clinic import AWKWARD, NAME, open_form, screens_on, submit, words
from tests.records import screen_record, session

TAKEN = {"rhythm": "af", "day": "2026-03-14", "time": "10:41"}


def test_a_stale_form_replaces_nothing_until_its_author_has_seen_what_is_new(reviewer, clinic):
    [record] = clinic.add(screen_record("af"))
    url, slow = f"/screens/{record.id}", reviewer("Dr Slow")
    stale = open_form(slow, url)
    clinic.read(record, "A", twelve_lead=True, note="Confirmed today")
    answer = stale(label="N", note="From an old tab")
    assert answer.status_code == 409
    assert "Confirmed today" in answer.text
    assert "From an old tab</textarea>" in answer.text
    assert [reading.label for reading in clinic.readings(record)] == ["A"]
    seen = re.search(r'name="seen" value="(\d+)"', answer.text)[1]
    assert stale(label="N", seen=seen).status_code == 303
    history = clinic.history(record)
    assert (history.counting, history.readings[0].label) == (history.readings[0].id, "N")


def test_a_form_is_stale_too_once_the_screen_is_another_patients(visitor, clinic):
    [record] = clinic.add(screen_record(patient_code="12"))
    stale = open_form(visitor, f"/screens/{record.id}")
    assert stale("/amendments", change="code", code="21").status_code == 303
    assert stale(label="N").status_code == 409
    assert stale("/amendments", change="void").status_code == 409
    assert stale("/12-lead", **TAKEN).status_code == 409


def test_of_two_reviewers_who_save_at_once_one_is_told(reviewer, clinic):
    [record] = clinic.add(screen_record())
    forms = [open_form(reviewer(name), f"/screens/{record.id}") for name in "ABCD"]
    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(lambda post: post(label="N").status_code, forms))
    assert (sorted(statuses), len(clinic.readings(record))) == ([303, 409, 409, 409], 1)


def test_a_double_submit_saves_once(visitor, clinic):
    [record] = clinic.add(screen_record())
    for to, fields in [
        ("", {"label": "A"}),
        ("/12-lead", TAKEN),
        ("/amendments", {"change": "void"}),
    ]:
        post = open_form(visitor, f"/screens/{record.id}")
        assert [post(to, **fields, **{b: ""}).status_code for b in ("next", "stay")] == [303, 303]
    assert clinic.history(record).length == 3


def test_a_form_of_the_first_release_saves_once_and_can_change_its_mind_back(visitor, clinic):
    [record] = clinic.add(screen_record())
    for label in "AANA":
        assert submit(visitor, f"/screens/{record.id}", label=label).status_code == 303
    assert [reading.label for reading in clinic.readings(record)] == list("ANA")


def test_a_12_lead_keeps_its_time_rhythm_and_file(visitor, clinic, set_zone):
    set_zone("CET-1")
    [record] = clinic.add(screen_record("af"))
    url, content = f"/screens/{record.id}/12-lead", b"<script>" + bytes(MAX_FILE_BYTES - 8)
    upload = io.BytesIO(content), "C:/scans/Émile.html"
    answer = open_form(visitor, url)(**TAKEN, file=upload)
    answer.request.input_stream.close()  # The test client keeps a large body in a file.
    assert answer.status_code == 303
    [found] = clinic.history(record).twelve_leads
    assert (found.rhythm, found.taken_at) == ("af", datetime(2026, 3, 14, 9, 41, tzinfo=UTC))
    assert (found.file_name, found.reviewer) == ("Émile.html", NAME)
    with visitor.get(f"/12-lead/{found.id}/file") as answer:
        assert (answer.data, answer.content_type) == (content, "application/octet-stream")
        assert answer.headers["Content-Disposition"].startswith("attachment")
    assert "Sensitivity 100.0%" in words(visitor.get("/study?reference=12-lead").text)
    assert screens_on(visitor.get("/").text) == [record.id]  # Its strip is still to be read.


def test_a_bad_12_lead_is_refused_with_its_note_kept(visitor, clinic):
    [record] = clinic.add(screen_record())
    post = open_form(visitor, f"/screens/{record.id}/12-lead")
    for change, said in [
        ({"rhythm": "A"}, "Choose the rhythm"),
        ({"time": ""}, "Give the day and the time"),
        ({"day": "0001-01-01"}, "Give the day and the time"),
        ({"day": "2999-01-01"}, "in the future"),
        ({"file": (io.BytesIO(), "empty.pdf")}, "The file is empty"),
    ]:
        answer = post(**TAKEN | change, note="kept")
        assert (answer.status_code, said in answer.text) == (400, True)
        assert "kept</textarea>" in answer.text
    assert clinic.history(record).length == 0


def test_a_corrected_code_moves_the_screen_and_is_on_record(visitor, clinic):
    [record] = clinic.add(screen_record("af", patient_code="1042"))
    url = f"/screens/{record.id}"
    for code in ("1024", AWKWARD[1]):
        open_form(visitor, url)("/amendments", change="code", code=code, reason="Mistyped")
    assert visitor.get("/patient?code=1042").status_code == 404
    patient = visitor.get("/patient", query_string={"code": AWKWARD[1]}).text
    assert screens_on(patient) == [record.id]
    page = words(visitor.get(url).text)
    assert f"Code set to 1024 . Mistyped {NAME}" in page
    assert "First entered as 1042" in page
    for bad in ("x" * 33, "a\0b"):
        assert open_form(visitor, url)("/amendments", change="code", code=bad).status_code == 400


def test_a_void_screen_is_neither_listed_nor_counted_until_that_is_undone(visitor, clinic):
    [record] = clinic.add(screen_record("af", patient_code="7"))
    clinic.read(record, "A")
    url = f"/screens/{record.id}"
    for change, is_void in [("void", True), ("restore", False)]:
        open_form(visitor, url)("/amendments", change=change)
        assert screens_on(visitor.get("/?status=all").text) == [record.id] * (not is_void)
        assert screens_on(visitor.get("/?status=all&voided=only").text) == [record.id] * is_void
        assert ("of 0 screens" in words(visitor.get("/study").text)) == is_void
        assert ("tag voided" in visitor.get("/patient?code=7").text) == is_void
        assert ("was voided" in visitor.get(url).text) == is_void


def test_a_session_can_be_corrected_and_voided(visitor, clinic):
    [ward] = clinic.add(session(patient_code="7"))
    url = f"/sessions/{ward.id}"
    open_form(visitor, url)("/amendments", change="code", code="8")
    assert url in visitor.get("/sessions?patient=8").text
    open_form(visitor, url)("/amendments", change="void")
    assert url not in visitor.get("/sessions").text
    assert url in visitor.get("/sessions?voided=show").text
