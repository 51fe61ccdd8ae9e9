"""Records to upload, and the check that they arrived."""

import time
from dataclasses import replace
from datetime import UTC, datetime

from afscreen.analysis.result import Finding
from afscreen.records.alarms import Priority
from afscreen.records.amendment import Amendment
from afscreen.records.label import Label
from afscreen.records.monitoring import (
    AfEpisode,
    AlarmAction,
    AlarmCause,
    MapAlarm,
    MapTrend,
    Monitor,
    RiskPoint,
    SessionEnd,
    SignalStrip,
    StripKind,
)
from afscreen.records.reading import Reading, TwelveLead, TwelveLeadRhythm
from afscreen.records.screen import Sex, Symptom
from afscreen.store import outbox
from afscreen.store.kinds import KINDS
from afscreen.store.monitoring import add_records
from afscreen.store.screens import save_screen
from afscreen.system.clock import Timestamp
from afscreen.upload.drain import drain
from tests.mariadb import query
from tests.records import screen_record, sensor_capture, session


def add_screens(store, count, **changes):
    records = [screen_record(**changes) for _ in range(count)]
    for record in records:
        save_screen(store, record)
    return records


def monitor_records(**changes):
    """A session of each monitor, with a record of each kind."""
    on_map, on_risk = session(Monitor.MAP, **changes), session(Monitor.RISK, **changes)
    minute = {"session_id": on_map.id, "duration_s": 60.0, "events": 70, "valid_events": 0}
    return [
        on_map,
        MapTrend(**minute, start_s=0.0, state="no_signal"),
        MapTrend(**minute, start_s=60.0, state="monitoring", cl_ms=0.1 + 0.2, rhythm_threat=0),
        MapAlarm(session_id=on_map.id, time_s=1e-7, cause=AlarmCause.AF, action=AlarmAction.RAISED),
        on_risk,
        RiskPoint(
            session_id=on_risk.id,
            start_s=0.0,
            risk_index=1 / 3,
            parameters={"p_duration_ms": 112.5, "sdnn_ms": None},
            reasons=(),
            drivers={"p_duration_ms": -0.25},
            algorithm="1",
        ),
    ]


def every_kind(**changes):
    """A record of each kind, with every optional field filled. `changes` are to the patient's."""
    made = Timestamp(datetime(2026, 3, 14, 10, tzinfo=UTC), trusted=True)
    result = replace(screen_record().result, urgent=True, findings=(Finding.PAUSE,), qrs_ms=96.0)
    patient = {"patient_code": "1042", "site": "Zürich", **changes}
    asked = {"age_years": 71, "sex": Sex.FEMALE, "symptoms": (Symptom.DIZZINESS,)}
    screen = screen_record(result=result, study="Pilot", consented=True, **asked, **patient)
    monitors = monitor_records(bed="4B", **patient)
    of_session, of_screen = {"session_id": monitors[0].id}, {"screen_id": screen.id, "made": made}
    alarm = MapAlarm(
        **of_session,
        time_s=5,
        cause=AlarmCause("from_a_newer_device"),
        action=AlarmAction.CLEARED,
        priority=Priority.HIGH,
        occurred=made,
    )
    strip = {"kind": StripKind.ALARM, "alarm_id": alarm.id, "capture": sensor_capture(duration_s=2)}
    twelve_lead = {"taken_at": made.utc, "rhythm": TwelveLeadRhythm.FLUTTER, "reviewer": "Dr B"}
    return [
        screen,
        *monitors,
        alarm,
        SignalStrip(**of_session, start_s=-0.0, mark_s=5.0, **strip),
        AfEpisode(**of_session, start_s=1.0, end_s=61.5, ongoing=True, heart_rate_bpm=131.0),
        SessionEnd(**of_session, time_s=120.0),
        Reading(**of_screen, label=Label.NOISY, note="two\nlines", reviewer="Dr A", blind=True),
        TwelveLead(**of_screen, **twelve_lead, file_name="ecg.pdf", file=bytes(range(256))),
        Amendment(**of_screen, voided=False, author="Dr A"),
    ]


def save(store, *records):
    with store.writing() as db:
        add_records(db, *records)
    return records


def upload(store, address, **options):
    return sum(drain(store, address, **options))


def count_screens(database):
    return query(database, "SELECT count(*) AS n FROM screens")[0]["n"]


def assert_arrived_once(store, database):
    """The server holds the store's records, value for value, and no others."""
    assert outbox.backlog(store).left == 0
    total = 0
    for kind in KINDS:
        names = [column.name for column in kind.columns] + ([] if kind.parents else ["voided"])
        select = f"SELECT {', '.join(names)} FROM {kind.table} ORDER BY id"
        with store.reading() as db:
            saved = [dict(row) for row in db.execute(select)]
        assert query(database, select) == saved
        total += len(saved)
    assert total


def eventually(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
