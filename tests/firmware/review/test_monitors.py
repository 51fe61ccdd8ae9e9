"""State and alarms in the lists, and a session's page."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import msgspec
import numpy as np

from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.capture import Capture
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.monitoring import (
    AfEpisode,
    Alarm,
    Monitor,
    SessionEnd,
    SignalStrip,
    StripKind,
)
from afscreen.store import Store
from afscreen.system.clock import Timestamp
from tests.firmware.review.clinic import minute, words
from tests.mariadb import query
from tests.records import sensor_capture, session


def alarm(of, time_s, cause="af", action="raised", **changes):
    return Alarm(
        session_id=of.id,
        time_s=time_s,
        cause=AlarmCause(cause),
        action=AlarmAction(action),
        **changes,
    )


def map_capture(beats, plateau_samples=80):
    beat = np.r_[np.zeros(40), np.linspace(150, 140, plateau_samples), np.linspace(140, 0, 60)]
    counts = np.tile(40 + np.pad(beat, (0, 400 - beat.size)), beats).astype(np.int16)
    return Capture(counts, np.zeros(counts.size, np.uint8), 500.0, 1.0, 0.0)


def strip(of, start_s, capture, raised=None):
    return SignalStrip(
        session_id=of.id,
        start_s=start_s,
        mark_s=raised.time_s if raised else start_s,
        kind=StripKind.ALARM if raised else StripKind.BEAT,
        alarm_id=raised and raised.id,
        capture=capture,
    )


def report(clinic, of, state, ago_s):
    seen_at = datetime.now(UTC) - timedelta(seconds=ago_s)
    status = msgspec.json.encode(LiveStatus(session=of, state=MonitorState(state))).decode()
    row = "d" * 32, of.monitor.value, of.id
    sql = "REPLACE INTO live_status VALUES (?, ?, ?, ?, ?)"
    if clinic.admin:
        query(clinic.admin, sql.replace("?", "%s"), *row, seen_at.replace(tzinfo=None), status)
        return
    with Store(clinic.source.path) as store, store.writing() as db:
        db.execute(sql, (*row, seen_at.isoformat(), status))


def test_an_hour_of_af_does_not_look_like_a_quiet_day(visitor, clinic):
    busy, quiet = session(Monitor.MAP, patient_code="B"), session(Monitor.MAP, patient_code="Q")
    clinic.add(busy, quiet, minute(quiet, 0), SessionEnd(session_id=quiet.id, time_s=60))
    clinic.add(*(minute(busy, number, None, state="af") for number in range(65)))
    answered = alarm(busy, 10), alarm(busy, 40, action="acknowledged")
    clinic.add(*answered, alarm(busy, 90, "no_signal"), alarm(busy, 900))
    row = "AF for 1 h 5 min B MAP monitor 14 Mar 2026, 09:30 UTC"
    row += " !!! Possible AF × 2 ! No signal 1 not acknowledged"
    listing, work_list = (words(visitor.get(url).text) for url in ("/sessions", "/"))
    assert "Ended Q MAP monitor 14 Mar 2026, 09:30 UTC No alarms" in listing
    assert (row in listing, row in work_list, "Ended Q" in work_list) == (True, True, False)


def test_the_work_list_lets_go_of_an_alarm_that_is_answered_and_a_day_old(visitor, clinic):
    old, recent = session(), session(started_at=datetime.now(UTC) - timedelta(hours=23))
    for each in (old, recent):
        clinic.add(each, alarm(each, 10), alarm(each, 20, action="acknowledged"))
    page = visitor.get("/").text
    assert (old.id in page, recent.id in page) == (False, True)


def test_only_a_monitor_that_still_reports_has_a_present_state(visitor, clinic):
    [ward] = clinic.add(session())
    assert "Not reporting" in visitor.get("/sessions").text
    report(clinic, ward, "af", ago_s=0)
    assert "Possible AF now" in visitor.get("/sessions").text
    report(clinic, ward, "monitoring", ago_s=40)
    page = words(visitor.get("/sessions").text)
    assert ("Silent since" in page, "Monitoring" in page) == (True, False)


def test_a_map_session_shows_each_alarms_time_and_signal_and_the_first_beat(visitor, clinic):
    ward = session(Monitor.MAP)
    first = alarm(ward, 480, "morphology")
    set_since = Timestamp(datetime(2026, 3, 15, 1, 2, tzinfo=UTC), trusted=True)
    second = alarm(ward, 900, "no_signal", occurred=set_since)
    clinic.add(ward, minute(ward, 0), first, alarm(ward, 510, "morphology", "acknowledged"), second)
    clinic.add(strip(ward, 465, map_capture(25), first), strip(ward, 895, map_capture(10), second))
    clinic.add(*(strip(ward, 300 * n, map_capture(1, 80 - 20 * n)) for n in (2, 0, 1)))
    html = visitor.get(f"/sessions/{ward.id}").text
    page = words(html)
    assert "Morphology: imminent Signal 09:38 on 14 Mar 2026 Acknowledged after 30 s." in page
    assert "No signal Signal 01:02 on 15 Mar 2026 Not acknowledged." in page
    assert "The signal at 09:38 on 14 Mar 2026 The alarm came 15 s into this strip." in page
    assert html.count('class="line trace"') == 2
    assert "First beat: 09:30 on 14 Mar 2026. Latest: 09:40 on 14 Mar 2026." in page
    chosen = words(visitor.get(f"/sessions/{ward.id}?alarm={second.id}").text)
    assert "The signal at 01:02" in chosen
    assert visitor.get(f"/sessions/{ward.id}?alarm=x").status_code == 404


def test_an_ecg_session_shows_its_episodes_once_each_and_the_strip_on_paper(visitor, clinic):
    ward = session()
    onset, raised = (
        AfEpisode(session_id=ward.id, start_s=600, end_s=640, ongoing=True),
        alarm(ward, 640),
    )
    whole = replace(onset, id="e" * 32, end_s=1800, ongoing=False, heart_rate_bpm=131)
    clinic.add(ward, whole, onset, raised, strip(ward, 615, sensor_capture("af"), raised))
    html = visitor.get(f"/sessions/{ward.id}").text
    assert "Mean rate 09:40 on 14 Mar 2026 20 min 131 bpm Alarms" in words(html)
    assert html.count('class="trace"') == 3
    assert "AF for 20 min" in visitor.get("/sessions").text
