"""What a nurse reads from across the room: a monitor's state, and the rate."""

from dataclasses import dataclass

from pygame import Rect

from afscreen.present import alarms as wording
from afscreen.present.bedside import without_commands
from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import text, theme
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device

BOX = theme.BODY.move_to(height=132)
BELOW = Rect(BOX.x, BOX.bottom + theme.GAP, BOX.width, theme.ABOVE_FOOTER.height - 144)

_SHOWN_BED_LENGTH = 12  # A longer name would push the warning about the buzzer off the line.
_RATE = theme.Type(84, bold=True)
_RATE_BOX = BOX.move_to(width=196, right=BOX.right - 12)

_STATE_CAUSES = {
    MonitorState.AF: AlarmCause.AF,
    MonitorState.FLUTTER: AlarmCause.FLUTTER,
    MonitorState.NO_SIGNAL: AlarmCause.NO_SIGNAL,
    MonitorState.NOT_MONITORING: AlarmCause.NOT_MONITORING,
}
#: These say why there is no signal or no monitoring, or need doing before anything else.
_EXPLAINING = set(AlarmCause) - {AlarmCause.CONFIRM_PATIENT, *_STATE_CAUSES.values()}


@dataclass(frozen=True)
class Headline:
    words: str
    advice: str
    tone: theme.Tone


def tone_of(priority: Priority) -> theme.Tone:
    style = wording.PRIORITIES[priority]
    return theme.Tone(style.strong, style.soft)


def headline(status: LiveStatus) -> Headline:
    """Only a monitor that is judging both threats, and finds none, is green."""
    causes = [alarm.cause for alarm in status.alarms if alarm.present]
    technical = [cause for cause in causes if cause in _EXPLAINING and not cause.clinical]
    advice = next((wording.alarm_words(cause).advice for cause in technical), "")
    if cause := _STATE_CAUSES.get(status.state):
        usual = wording.alarm_words(cause).advice
        advice = usual if cause.clinical else advice or usual
        return Headline(wording.STATES[status.state], advice, tone_of(cause.priority))
    levels = (status.morphology_level, status.rhythm_level)
    if "imminent" in levels or any(cause.clinical for cause in causes):
        return Headline("AF may be coming", wording.TELL, tone_of(Priority.MEDIUM))
    for level, words in (("elevated", "Threat elevated"), ("watch", "Threat: watch")):
        if level in levels:
            return Headline(words, advice, theme.CAUTION)
    if status.state is MonitorState.LEARNING:
        return Headline("Learning", advice, theme.NEUTRAL)
    if status.session.monitor is Monitor.RISK:
        return Headline("No AF seen", advice, theme.GOOD)
    if None in levels:
        return Headline("Monitoring", advice, theme.NEUTRAL)
    return Headline("No threat", advice, theme.GOOD)


def monitor_header(
    canvas: Canvas, device: Device, status: LiveStatus, page: str = "", *, back: bool = True
) -> None:
    """The patient first, then the page or the monitor, and the bed."""
    parts = [page or wording.MONITORS[status.session.monitor]]
    if status.bed and len(status.bed) <= _SHOWN_BED_LENGTH:
        parts.append(f"Bed {status.bed}")
    if not device.vigil.annunciator.has_buzzer:
        parts.append("No buzzer")
    header(canvas, device, wording.whose(status), " · ".join(parts), back=back)


def draw_vitals(canvas: Canvas, device: Device, status: LiveStatus, note: str = "") -> None:
    """`note` is for the line beneath the state, when there is nothing more pressing to say."""
    line = headline(status)
    is_starting = status.state is MonitorState.LEARNING
    if is_starting and not device.vigil.annunciator.has_buzzer:
        note = wording.NO_BUZZER
    canvas.panel(BOX, line.tone.soft, line.tone.strong)
    words = Rect(BOX.x + 24, BOX.y + 12, _RATE_BOX.left - BOX.x - 32, theme.NUMBER.line_px)
    canvas.text(line.words, words, theme.NUMBER, line.tone.strong)
    below, said = Rect(words.bottomleft, (words.width, 52)), line.advice or without_commands(note)
    is_long = text.wrap(said, theme.TEXT, below.width, 2).shortened
    canvas.text(said, below, theme.CAPTION if is_long else theme.TEXT)
    number = _RATE_BOX.move_to(height=_RATE.line_px, top=BOX.y - 4)
    canvas.text(phrases.rate(status.heart_rate_bpm), number, _RATE, align="centre")
    unit = _RATE_BOX.move_to(height=20, top=number.bottom)
    canvas.text(_rate_label(status), unit, theme.TAG, theme.MUTED, "centre")


def _rate_label(status: LiveStatus) -> str:
    """A MAP lead counts the atria, which in AF or flutter beat far faster than the pulse."""
    if status.session.monitor is Monitor.RISK:
        return "Heart rate, bpm"
    is_fast = status.state in (MonitorState.AF, MonitorState.FLUTTER)
    return "Atrial rate, not the pulse" if is_fast else "Atrial rate, bpm"
