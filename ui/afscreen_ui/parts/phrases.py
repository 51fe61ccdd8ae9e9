"""How pages put times, patients and rates."""

from afscreen.present.charts import Clock
from afscreen.present.people import patient as patient
from afscreen.present.times import date_and_time
from afscreen.protocol.history import ScreenRow
from afscreen.records.monitoring import Session


def recorded(row: ScreenRow, clock_24h: bool) -> str:
    return date_and_time(row.recorded_at, row.clock_trusted, clock_24h)


def started(session: Session, clock_24h: bool) -> str:
    return date_and_time(session.started_at, session.clock_trusted, clock_24h)


def clock_of(session: Session, clock_24h: bool) -> Clock | None:
    """For a chart's axis."""
    return Clock(session.started_at, clock_24h) if session.clock_trusted else None


def countdown(remaining_s: int) -> str:
    return f"{remaining_s // 60}:{remaining_s % 60:02}"


def rate(heart_rate_bpm: float | None) -> str:
    return "–" if heart_rate_bpm is None else f"{heart_rate_bpm:.0f}"
