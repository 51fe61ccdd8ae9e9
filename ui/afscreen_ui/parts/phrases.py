"""How pages put verdicts, times and patients."""

from dataclasses import dataclass
from datetime import datetime

from afscreen.analysis.result import Verdict
from afscreen.protocol.history import ScreenRow
from afscreen.records.monitoring import Session
from afscreen_ui.drawing import theme


@dataclass(frozen=True)
class Look:
    icon: str
    tone: theme.Tone


#: Each verdict has its own icon, so that colour is never the only sign.
VERDICT_LOOKS = {
    Verdict.AF: Look("triangle-alert", theme.ALERT),
    Verdict.SINUS: Look("check", theme.GOOD),
    Verdict.OTHER: Look("eye", theme.CAUTION),
    Verdict.INCONCLUSIVE: Look("circle-question-mark", theme.NEUTRAL),
    Verdict.UNREADABLE: Look("ban", theme.NEUTRAL),
}


def time_of_day(moment: datetime, clock_24h: bool) -> str:
    local = moment.astimezone()
    if clock_24h:
        return f"{local:%H:%M}"
    return f"{local.hour % 12 or 12}:{local:%M} {'am' if local.hour < 12 else 'pm'}"


def recorded(row: ScreenRow, clock_24h: bool) -> str:
    return date_and_time(row.recorded_at, row.clock_trusted, clock_24h)


def started(session: Session, clock_24h: bool) -> str:
    return date_and_time(session.started_at, session.clock_trusted, clock_24h)


def date_and_time(moment: datetime, trusted: bool, clock_24h: bool) -> str:
    local = moment.astimezone()
    when = f"{local.day} {local:%b %Y}, {time_of_day(local, clock_24h)}"
    return when if trusted else f"{when} (clock not set)"


def countdown(remaining_s: int) -> str:
    return f"{remaining_s // 60}:{remaining_s % 60:02}"


def duration(duration_s: float) -> str:
    """To the minute, or past two hours to the hour."""
    minutes = round(duration_s / 60)
    return f"{minutes} min" if minutes < 120 else f"{round(minutes / 60)} h"


def patient(code: str) -> str:
    return f"Patient {code}" if code else "No patient code"


def rate(heart_rate_bpm: float | None) -> str:
    return "–" if heart_rate_bpm is None else f"{heart_rate_bpm:.0f}"
