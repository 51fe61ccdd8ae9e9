"""How pages put verdicts, times and patients."""

from dataclasses import dataclass
from datetime import datetime

from afscreen.analysis.result import Verdict
from afscreen.protocol.history import ScreenRow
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
    local = row.recorded_at.astimezone()
    when = f"{local.day} {local:%b %Y}, {time_of_day(local, clock_24h)}"
    return when if row.clock_trusted else f"{when} (clock not set)"


def patient(code: str) -> str:
    return f"Patient {code}" if code else "No patient code"


def rate(heart_rate_bpm: float | None) -> str:
    return "–" if heart_rate_bpm is None else f"{heart_rate_bpm:.0f}"
