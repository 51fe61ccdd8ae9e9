import re
from dataclasses import replace
from datetime import UTC, datetime
from html import unescape

import pytest
from markupsafe import escape

from afscreen.analysis.result import Finding
from afscreen.export import Format, Paper, render
from afscreen.records.capture import Capture
from afscreen.records.monitoring import Monitor
from afscreen.records.screen import Symptom, analyse
from afscreen.review.access import Access
from afscreen.review.listing import PAGE_ROWS
from afscreen.review.reading import MAX_NOTE_LENGTH
from afscreen.review.sources import ServerSource
from afscreen.review.web.app import create_app
from afscreen.system.clock import Timestamp
from tests.firmware.review.clinic import (
    AWKWARD,
    NAME,
    NOON,
    minute,
    screens_on,
    sign_in,
    submit,
    window,
    words,
)
from tests.mariadb import free_port
from tests.records import screen_record, session


def test_empty_pages_say_so_and_name_their_source(visitor, clinic):
    source = f"MySQL server {clinic.admin}" if clinic.admin else "this device’s own store"
    for url, said in [
        ("/", "There are no screens"),
        ("/?patient=x", "No screen matches"),
        ("/sessions", "no monitor sessions"),
        ("/study", "No screen to measure it on yet"),
    ]:
        page = words(visitor.get(url).text)
        assert said in page
        assert f"Showing {source}" in page


def test_the_next_page_keeps_the_filters(visitor, clinic):
    oldest, *_ = clinic.add(*(screen_record(patient_code="a&b") for _ in range(PAGE_ROWS + 1)))
    clinic.add(screen_record("af"), screen_record("af", patient_code="a&b"))
    first = visitor.get("/?patient=a%26b&verdict=sinus").text
    following = unescape(re.search(r'rel="next" href="([^"]+)"', first)[1])
    assert len(screens_on(first)) == PAGE_ROWS
    assert screens_on(visitor.get(following).text) == [oldest.id]


def test_an_urgent_screen_comes_first_and_says_what_was_found(visitor, clinic):
    found = {"urgent": True, "findings": (Finding.PAUSE,), "qrs_ms": 132.4}
    urgent, af = clinic.add(
        screen_record(
            result=replace(screen_record().result, **found),
            age_years=81,
            symptoms=(Symptom.FAINTING,),
        ),
        screen_record("af"),
    )
    listing = visitor.get("/").text
    assert screens_on(listing) == [urgent.id, af.id]
    assert "Urgent No AF seen Pause of 3 s or more." in words(listing)
    page = words(visitor.get(f"/screens/{urgent.id}").text)
    assert "Get a clinician now No AF seen. Pause of 3 s or more." in page
    assert "QRS 132 ms Age 81 years Symptoms Fainting" in page


def test_the_date_filter_takes_whole_days_of_the_zone_that_is_shown(visitor, clinic, set_zone):
    set_zone("CET-1CEST,M3.5.0,M10.5.0/3")  # 29 March 2026 has 23 hours there.
    times = "2026-03-28T22:59Z", "2026-03-28T23:00Z", "2026-03-29T21:59Z", "2026-03-29T22:00Z"
    _, first, last, after = clinic.add(
        *(screen_record(recorded=Timestamp(datetime.fromisoformat(t), True)) for t in times)
    )
    assert screens_on(visitor.get("/?from=2026-03-29&to=2026-03-29").text) == [last.id, first.id]
    assert screens_on(visitor.get("/?from=2026-03-30").text) == [after.id]


def test_one_code_at_two_sites_is_two_patients(visitor, clinic):
    records = clinic.add(
        *(screen_record("af", patient_code="0042", site=s) for s in ("", "A", "B"))
    )
    for record in records:
        clinic.read(record, "A")
        screen = visitor.get(f"/screens/{record.id}").text
        patient = visitor.get(unescape(re.search(r'"(/patient[^"]+)"', screen)[1])).text
        assert screens_on(patient) == [record.id]
        assert "Another patient has this code at" in patient
    assert screens_on(visitor.get("/?status=all&site=A").text) == [records[1].id]
    assert "3 screens from 3 patients" in words(visitor.get("/study").text)


def test_a_long_list_is_counted_only_so_far_but_can_be_paged_to_its_end(
    visitor, clinic, monkeypatch
):
    monkeypatch.setattr("afscreen.review.queries.screens.MOST_COUNTED", 1)
    oldest, *_ = clinic.add(*(screen_record() for _ in range(2 * PAGE_ROWS + 1)))
    first = visitor.get("/").text
    assert ("1–25 of over 50" in words(first), 'rel="last"' in first) == (True, False)
    assert "26–50 of 51" in words(visitor.get("/?page=2").text)
    assert screens_on(visitor.get("/?page=3").text) == [oldest.id]


def test_a_reading_records_who_and_when_and_leads_to_the_next_screen(visitor, clinic):
    second, first, _ = clinic.add(*(screen_record(patient_code=code) for code in "aab"))
    before = datetime.now(UTC)
    answer = submit(visitor, f"/screens/{first.id}?patient=a", label="O", note=" x\r\ny ", next="")
    assert answer.location == f"/screens/{second.id}?patient=a"
    [reading] = clinic.readings(first)
    assert (reading.label, reading.note, reading.reviewer) == ("O", "x\ny", NAME)
    assert before <= reading.made.utc <= datetime.now(UTC)
    assert not reading.twelve_lead
    last = submit(visitor, answer.location, label="N", twelve_lead="on", next="")
    assert last.location == "/?patient=a"
    assert clinic.readings(second)[0].twelve_lead


def test_a_refused_reading_keeps_its_note_in_the_form(visitor, clinic):
    [record] = clinic.add(screen_record())
    url, longest = f"/screens/{record.id}", "🫀" * MAX_NOTE_LENGTH
    for label, note in [("", "kept"), ("X", "kept"), ("A", longest + "!")]:
        answer = submit(visitor, url, label=label, note=note)
        assert (answer.status_code, f"{note}</textarea>" in answer.text) == (400, True)
    assert submit(visitor, url, label="A", note="x" * 300_000).status_code == 413
    assert submit(visitor, url, label="A", note=longest).status_code == 303
    assert [reading.note for reading in clinic.readings(record)] == [longest]


def test_codes_and_notes_stay_text_and_each_code_leads_to_its_patient(visitor, clinic):
    for text in AWKWARD:
        record, ward = clinic.add(screen_record(patient_code=text), session(patient_code=text))
        clinic.read(record, "N", note=text, reviewer=text)
        screen = visitor.get(f"/screens/{record.id}").text
        patient = visitor.get(unescape(re.search(r'"(/patient[^"]+)"', screen)[1])).text
        assert screens_on(patient) == [record.id]
        listing = visitor.get("/", query_string={"status": "all", "patient": text}).text
        monitors = [visitor.get(url).text for url in ("/sessions", f"/sessions/{ward.id}")]
        for page in (screen, patient, listing, *monitors):
            assert str(escape(text)) in page
            assert "<img" not in page


@pytest.mark.parametrize("marked", [False, True])
def test_simulated_records_and_doubtful_clocks_are_marked_wherever_shown(visitor, clinic, marked):
    recorded = Timestamp(NOON.utc, trusted=not marked)
    record, ward = clinic.add(
        screen_record(patient_code="s", simulated=marked, recorded=recorded),
        session(Monitor.MAP, patient_code="m", simulated=marked, clock_trusted=not marked),
    )
    for url in (
        "/",
        "/sessions",
        f"/screens/{record.id}",
        f"/sessions/{ward.id}",
        "/patient?code=s",
        "/patient?code=m",
    ):
        page = visitor.get(url).text
        assert ("tag simulated" in page, "tag doubt" in page) == (marked, marked), url


def test_a_patients_page_draws_both_trends(visitor, clinic):
    ward, risk = session(Monitor.MAP, patient_code="7"), session(patient_code="7")
    clinic.add(ward, risk, minute(ward, 0), window(risk, 0, 0.62), window(risk, 1, None))
    page = words(visitor.get("/patient?code=7").text)
    assert page.index("Risk index") < page.index("Threat")
    page = words(visitor.get(f"/sessions/{risk.id}").text)
    assert "Last index, at 09:35 on 14 Mar 2026 0.62 The windows after it have no index." in page
    assert "With an index 1 Too much noise 1" in page


def test_a_screen_with_no_signal_at_all_can_be_read(visitor, clinic):
    capture = Capture.gap(7500, 250.0)
    result = analyse(capture, screen_record().provenance)
    [record] = clinic.add(screen_record(capture=capture, result=result))
    page = visitor.get(f"/screens/{record.id}").text
    assert page.count(">No signal<") == 3
    assert "Unreadable" in page


def test_the_study_counts_the_latest_readings_of_real_screens(visitor, clinic):
    for rhythm, labels in [
        ("af", "NA"),
        ("sinus", "A"),
        ("sinus", "N"),
        ("noisy", "A"),
        ("af", ""),
    ]:
        [record] = clinic.add(screen_record(rhythm))
        for label in labels:
            clinic.read(record, label, twelve_lead=rhythm == "af")
    clinic.read(*clinic.add(screen_record("af", simulated=True)), "N")
    page = words(visitor.get("/study").text)
    assert "Sensitivity 50.0% 95% CI 9.5% to 90.5% 1 of 2 screens" in page
    assert "Specificity 100.0% 95% CI 20.7% to 100.0% 1 of 1 screen," in page
    assert "Withheld 25.0% 95% CI 4.6% to 69.9% 1 of 4 screens" in page
    assert "Possible AF 1 0 0 0 1 No AF seen 1 1 0 0 0" in page
    assert "No reading yet for 1 screen." in page
    assert "Sensitivity 100.0%" in words(visitor.get("/study?reference=12-lead").text)


def test_the_downloads_are_the_export_commands(visitor, clinic):
    [record] = clinic.add(screen_record("af", patient_code=AWKWARD[3]))
    with clinic.source.open() as repository:
        device = repository.screen_arrival(record.id).device
    page = visitor.get(f"/screens/{record.id}").text
    wanted = [(kind, "", Paper.A4) for kind in Format if kind != "pdf"]
    for kind, query, paper in [*wanted, (Format.PDF, "?paper=letter", Paper.LETTER)]:
        url = f"/screens/{record.id}/{kind}{query}"
        assert f'href="{url}"' in page
        answer, expected = visitor.get(url), render(record, kind, device=device, paper=paper)
        assert (answer.content_type, answer.data) == (expected.media_type, expected.content)
        assert answer.headers["Content-Disposition"] == f"attachment; filename={expected.name}"


def test_a_session_downloads_as_a_trend_report(visitor, clinic):
    ward = session(Monitor.MAP)
    clinic.add(ward, minute(ward, 0), minute(ward, 1))
    url = f"/sessions/{ward.id}/pdf"
    assert f'href="{url}"' in visitor.get(f"/sessions/{ward.id}").text
    answer = visitor.get(url)
    assert answer.data.startswith(b"%PDF")
    assert answer.headers["Content-Disposition"].endswith("-2min.pdf")


def test_a_bad_address_gets_a_plain_answer(visitor):
    for url, status, said in [
        ("/?verdict=maybe", 400, "must be one of: af, sinus"),
        ("/?page=two", 400, "whole number"),
        ("/?patient=%00%ff&device=%F0%9F%AB%80", 200, "No screen matches"),
        ("/?from=yesterday", 400, "must be a date"),
        ("/?to=0001-01-01", 400, "must be a date"),
        ("/log?before=" + "9" * 30, 400, "not the number of a line"),
        ("/study?name=x", 404, "such a study"),
        ("/study/report.pdf", 404, "such a study"),
        ("/blind/x", 404, "no such screen"),
        ("/12-lead/x/file", 404, "no such 12-lead result"),
        ("/screens/é", 404, "no such screen"),
        ("/screens/x/doc", 404, "The formats are"),
        ("/sessions/x", 404, "no such monitor session"),
        ("/patient", 400, "needs a patient’s code"),
        ("/patient?code=x", 404, "No screen or monitor session"),
        ("/study/reviewed-screens.zip", 409, "nothing to export"),
    ]:
        answer = visitor.get(url)
        assert (answer.status_code, said in answer.text) == (status, True), url


def test_a_server_that_is_down_costs_no_note_and_shows_no_password(server_clinic, accounts, caplog):
    address = replace(server_clinic.source.address, port=free_port())
    client = create_app(ServerSource(address), Access(accounts)).test_client()
    sign_in(client)
    answer = submit(client, "/screens/x", label="A", note="Worth keeping")
    assert (answer.status_code, "Worth keeping" in answer.text) == (503, True)
    assert address.password not in answer.text + caplog.text
