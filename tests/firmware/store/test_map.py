from dataclasses import replace
from datetime import UTC, datetime

import pytest

from afscreen.daemon.map_history import load_history
from afscreen.protocol.map import TREND_POINTS
from afscreen.records.monitoring import MapTrend, Monitor, Session
from afscreen.store.map import add_events, read_events
from afscreen.store.monitoring import add_records
from afscreen_gateware.electrode import Phase, generate
from afscreen_gateware.model import Model

SESSION = Session(
    monitor=Monitor.MAP,
    started_at=datetime(2026, 3, 12, tzinfo=UTC),
    clock_trusted=True,
    patient_code="",
    simulated=False,
)
MINUTES = 14 * 24 * 60


def minute(number, state="monitoring", threat=5):
    return MapTrend(
        session_id=SESSION.id,
        start_s=60 * number,
        duration_s=60,
        state=state,
        events=75,
        valid_events=75,
        morphology_threat=threat,
    )


def test_an_event_comes_back_as_it_was_and_takes_the_room_that_the_manual_says(store):
    live = Model().feed(generate([Phase(120)]).counts)[50:]
    sample = [replace(event, conditions=None) for event in live]  # Alarms keep those.
    events = [replace(sample[n % len(sample)], time_ms=10**8 + 800 * n) for n in range(5000)]
    with store.writing() as db:
        add_records(db, SESSION)
        [before] = db.execute("PRAGMA page_count").fetchone()
        add_events(db, SESSION.id, events)
        [after] = db.execute("PRAGMA page_count").fetchone()
        assert list(read_events(db, SESSION.id, 0, 10**9)) == events
    assert (after - before) * 4096 / len(events) == pytest.approx(100, rel=0.1)


def test_two_weeks_are_sent_in_brief_without_hiding_one_bad_minute(store):
    odd = {5000: minute(5000, threat=100), 9000: minute(9000, "no_signal", None)}
    with store.writing() as db:
        add_records(db, SESSION, *(odd.get(n) or minute(n) for n in range(MINUTES)))
    points = load_history(store, SESSION.id, None).points
    assert len(points) == TREND_POINTS
    assert (points[0].start_s, points[-1].end_s) == (0, 60 * MINUTES)
    assert [point.morphology_threat for point in points].count(100) == 1
    assert sum(point.no_signal for point in points) == 1
    hour = load_history(store, SESSION.id, 3600).points
    assert [point.end_s for point in hour] == [60 * (MINUTES - n) for n in range(59, -1, -1)]
