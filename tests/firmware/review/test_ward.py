import re
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from html import unescape
from uuid import uuid4

import pytest

from afscreen.records.monitoring import Monitor, SessionEnd
from afscreen.review.access import LONGEST_S, Access
from afscreen.review.ward import passes
from afscreen.review.web.app import create_app
from afscreen.store import Store
from afscreen.store.live import status_text
from tests.firmware.review.clinic import AWKWARD, NAME, minute, sign_in
from tests.firmware.review.wards import status
from tests.mariadb import query


def report(clinic, now, age_s=0, text=None):
    """Stamped `age_s` ago. The two monitors of many devices, without their accounts."""
    seen_at = datetime.now(UTC) - timedelta(seconds=age_s)
    row = [uuid4().hex, now.session.monitor.value, now.session.id, None, text or status_text(now)]
    if clinic.admin:
        row[3] = seen_at.replace(tzinfo=None)
        query(clinic.admin, "INSERT INTO live_status VALUES (%s, %s, %s, %s, %s)", *row)
    else:
        row[3] = seen_at.isoformat()
        with Store(clinic.source.path) as store, store.writing() as db:
            db.execute("INSERT INTO live_status VALUES (?, ?, ?, ?, ?)", row)
    return now


def tiles(client, address="/ward/tiles"):
    """Each tile's classes and words, in order."""
    answer = client.get(address)
    assert answer.status_code == 200
    found = re.findall(r'<article [^>]*class="([^"]*)">(.*?)</article>', answer.text, re.S)
    return [
        (set(classes.split()), " ".join(unescape(re.sub("<[^>]*>", " ", body)).split()))
        for classes, body in found
    ]


def test_the_worst_bed_is_first_and_each_tile_says_who_what_and_when(clinic, visitor):
    for now in (
        status("10"),
        status("2"),
        status("3", morphology_level="elevated"),
        status("4", "no_signal", state="no_signal", heart_rate_bpm=None),
        status("5", "af", acknowledged=True, state="af"),
        status("6", "af", state="af", heart_rate_bpm=138, monitor=Monitor.RISK),
        status("7", "morphology", morphology_level="imminent"),
    ):
        report(clinic, now)
    shown = tiles(visitor, "/ward")
    assert [words.split()[1] for _, words in shown] == ["6", "5", "7", "4", "3", "2", "10"]
    assert ["calm" in classes for classes, _ in shown] == [False] * 5 + [True] * 2
    assert shown[0][1].startswith("Bed 6 Patient 106 Possible AF 138 bpm")
    assert "!!! Possible AF 09:33" in shown[0][1]
    assert "acknowledged" in shown[1][1]
    assert visitor.get("/ward/tiles").text.count('"high"') == 1  # Only the unanswered one sounds.


@pytest.mark.parametrize(
    ("age_s", "words"), [(8, "Waiting"), (16, "Not monitoring"), (-600, "Not mon")]
)
def test_an_old_report_is_never_a_green_tile_or_a_live_value(clinic, visitor, age_s, words):
    report(clinic, status("1"), age_s)
    [(classes, shown)] = tiles(visitor)
    assert words in shown
    assert "calm" not in classes
    assert "74" not in shown
    assert ("unanswered" in classes) == (words != "Waiting")


def test_silence_keeps_the_last_alarm_and_an_unreadable_status_is_an_alarm(clinic, visitor):
    report(clinic, status("1", "af"), age_s=3600)
    [broken] = clinic.add(status("2").session)
    report(clinic, replace(status("2"), session=broken), text='{"state": 7}')
    report(clinic, status("3"))
    (first, was_af), (_, unreadable), (last, _) = tiles(visitor)
    assert "priority-high" in first
    assert "Not monitoring" in was_af
    assert "Patient 102 !! Not monitoring" in unreadable
    assert "calm" in last


def test_only_a_silent_bed_can_be_taken_off_and_that_is_logged(clinic, visitor):
    silent, running = report(clinic, status("1"), 60), report(clinic, status("2"))
    token = re.search(r'name="csrf_token" value="([^"]*)"', visitor.get("/ward/tiles").text)[1]
    for now in (running, silent):
        answer = visitor.post(f"/ward/{now.session.id}/dismiss", data={"csrf_token": token})
        assert answer.status_code == 303
    assert [words.split()[1] for _, words in tiles(visitor)] == ["2"]
    with clinic.source.open() as repository:
        [line] = repository.access_log(1)
    assert (line.action, line.record_id, line.reviewer) == (
        "dismissed_bed",
        silent.session.id,
        NAME,
    )


def test_a_site_has_its_own_page_a_tile_its_trend_and_text_stays_text(clinic, visitor):
    north = status("1", site="North")
    north = replace(north, bed=AWKWARD[0], session=replace(north.session, patient_code=AWKWARD[1]))
    clinic.add(north.session, *(minute(north.session, n, 10 * n) for n in range(8)))
    report(clinic, north)
    report(clinic, status("2", site="South"))
    [(_, words)] = tiles(visitor, "/ward/tiles?site=North")
    assert f"Bed {AWKWARD[0]} Patient {AWKWARD[1]}" in words
    assert "Threat, 8 min" in words


@pytest.mark.parametrize("clinic", ["server"], indirect=True)
def test_a_device_that_uploads_but_sends_no_status_has_a_tile_that_is_not_green(clinic, visitor):
    old, ended = status("1").session, status("2").session
    clinic.add(
        old, minute(old, 0), ended, minute(ended, 0), SessionEnd(session_id=ended.id, time_s=60)
    )
    [(classes, words)] = tiles(visitor)
    assert "Patient 101 No live status" in words
    assert "calm" not in classes


def test_a_display_outlasts_a_shift_and_a_restart_but_opens_nothing_else(
    stranger, store_clinic, accounts, clock
):
    assert stranger.get("/ward/tiles").status_code == 302
    sign_in(stranger)
    stranger.get("/ward")
    clock.now_s += LONGEST_S
    assert [stranger.get(path).status_code for path in ("/ward/tiles", "/", "/sessions")] == [
        200,
        302,
        302,
    ]

    restarted = create_app(store_clinic.source, Access(accounts)).test_client()
    kept = stranger.get_cookie("afscreen_ward", path="/ward")
    restarted.set_cookie(kept.key, kept.value)
    assert [restarted.get(path).status_code for path in ("/ward/tiles", "/")] == [200, 302]
    accounts.add(NAME, "quite another password")
    assert restarted.get("/ward/tiles").status_code == 302


def test_signing_out_ends_the_display_too(stranger):
    sign_in(stranger)
    token = re.search(r'name="csrf_token" value="([^"]*)"', stranger.get("/ward").text)[1]
    stranger.post("/logout", data={"csrf_token": token})
    assert stranger.get("/ward/tiles").status_code == 302


def test_a_pass_ends_a_day_after_it_was_last_renewed(accounts):
    now_s = time.time()
    made = passes.new_pass(accounts.find(NAME), now_s)
    assert passes.holder_of(made, accounts, now_s + passes.LASTS_S - 2)
    assert not passes.holder_of(made, accounts, now_s + passes.LASTS_S)
    assert not passes.holder_of(f"{int(now_s) + 1}.{made.split('.')[1]}", accounts, now_s)
