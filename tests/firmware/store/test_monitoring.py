import pytest

from afscreen.analysis.risk.result import RiskReason
from afscreen.errors import AfscreenError
from afscreen.records.monitoring import (
    AlarmAction,
    AlarmCause,
    MapAlarm,
    MapTrend,
    Monitor,
    RiskPoint,
)
from afscreen.store.memos import read_memo, write_memo
from afscreen.store.monitoring import add_records, list_sessions, load_series, load_session
from tests.records import session

SESSION = session(Monitor.MAP, patient_code="0042", clock_trusted=False, simulated=True)
MINUTE = {"session_id": SESSION.id, "duration_s": 60.0, "events": 70, "valid_events": 69}


def add(store, *records):
    with store.writing() as db:
        add_records(db, *records)


@pytest.mark.parametrize(
    "record",
    [
        MapTrend(**MINUTE, start_s=0.0, state="no_signal"),
        MapTrend(**MINUTE, start_s=0.0, state="monitoring", cl_ms=812.5, rhythm_threat=0),
        MapAlarm(session_id=SESSION.id, time_s=9.5, cause=AlarmCause.AF, action=AlarmAction.RAISED),
        RiskPoint(
            session_id=SESSION.id,
            start_s=60.0,
            risk_index=None,
            parameters={"sdnn_ms": 41.5, "p_duration_ms": None},
            reasons=(RiskReason.TOO_MUCH_NOISE,),
            drivers={},
            algorithm="1",
        ),
    ],
)
def test_a_record_comes_back_whole_and_is_kept_once(store, record):
    add(store, SESSION, record, record)
    assert load_session(store, SESSION.id) == SESSION
    assert load_series(store, type(record), SESSION.id) == [record]


def test_a_series_can_be_cut_to_its_end(store):
    add(store, SESSION, *(MapTrend(**MINUTE, start_s=s, state="af") for s in (0.0, 60.0, 120.0)))
    assert [trend.start_s for trend in load_series(store, MapTrend, SESSION.id, 2)] == [60, 120]


def test_sessions_are_listed_by_monitor_newest_first(store):
    older, newer = session(), session()
    add(store, older, SESSION, newer)
    assert list_sessions(store, Monitor.RISK) == (2, [newer, older])
    assert list_sessions(store, Monitor.RISK, offset=1) == (2, [older])
    with pytest.raises(AfscreenError, match="no session"):
        load_session(store, "nope")


def test_a_memo_is_replaced_and_cleared(store):
    for value in ([1], [2, 3], None):
        with store.writing() as db:
            write_memo(db, "job", value)
        assert read_memo(store, "job", list[int]) == value
