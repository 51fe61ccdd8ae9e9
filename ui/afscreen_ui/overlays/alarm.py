"""The monitors' alarms, over every page for as long as they stand.

The banner has the right of the header, beside the page's own title, and the flashing is in the side
margins. So it hides no control, no trace and no patient's code.
"""

from functools import partial

from pygame import Rect

from afscreen.present import alarms as wording
from afscreen.present.times import time_of_day
from afscreen.protocol.alarms import AcknowledgeAlarm
from afscreen.records.alarms import AlarmCause
from afscreen.records.live import ActiveAlarm
from afscreen_ui.drawing import text, theme
from afscreen_ui.overlays.battery import battery_words
from afscreen_ui.pages.alarms import AlarmsPage
from afscreen_ui.pages.same_patient import SamePatientPage
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import BANNER
from afscreen_ui.toolkit.canvas import Action, Canvas
from afscreen_ui.toolkit.page import Layer

_BAR = Rect(0, theme.BODY.y, 12, theme.BODY.height)
_ACKNOWLEDGE = BANNER.move_to(width=124, right=BANNER.right)
_PAUSE_PX = 68


class AlarmOverlay(Layer):
    def draw(self, canvas: Canvas) -> None:
        if not (alarms := self.device.vigil.alarms):
            return
        alarm = alarms[0]
        style = wording.PRIORITIES[alarm.priority]
        if alarm.acknowledged:
            canvas.panel(BANNER, style.strong)
            canvas.panel(BANNER.inflate(-6, -6), style.soft, radius=theme.RADIUS - 3)
            box, ink = BANNER, style.strong
        else:
            canvas.panel(BANNER, style.fill)
            box, ink = self._draw_buttons(canvas, alarm), style.ink
        if alarm.acknowledged or self.device.clock() * style.flashes_per_s % 1 < 0.5:
            for bar in (_BAR, _BAR.move_to(right=theme.WIDTH)):
                canvas.surface.fill(style.fill, bar)
        if not self.device.vigil.is_alone:
            canvas.target("Alarm", box, partial(AlarmsPage, self.device, alarm.monitor))
        self._draw_words(canvas, Rect(box.x + 14, box.y, box.width - 18, box.height), alarms, ink)

    def _draw_buttons(self, canvas: Canvas, alarm: ActiveAlarm) -> Rect:
        """Returns the part of the banner that is left."""
        device, right = self.device, BANNER.right
        if not device.vigil.is_alone:
            right = _ACKNOWLEDGE.left + 4
            if alarm.cause is AlarmCause.CONFIRM_PATIENT:
                _button(canvas, "Answer", "Answer", _ACKNOWLEDGE, partial(SamePatientPage, device))
            else:  # One at a time, so that none is dismissed unread.
                acknowledge = partial(device.send, AcknowledgeAlarm(alarm.id))
                _button(canvas, "Acknowledge", "Acknowledge", _ACKNOWLEDGE, acknowledge)
            right -= 4
        paused_s = device.vigil.annunciator.paused_s
        label = f"Paused {phrases.countdown(paused_s)}" if paused_s else "Pause sound"
        pause = BANNER.move_to(width=_PAUSE_PX, right=right)
        _button(canvas, "Pause sound", label, pause, partial(device.pause_audio, not paused_s))
        return BANNER.move_to(width=pause.left - BANNER.left)

    def _draw_words(
        self, canvas: Canvas, box: Rect, alarms: tuple[ActiveAlarm, ...], ink: str
    ) -> None:
        alarm, *others = alarms
        title = wording.alarm_title(alarm.cause)
        if alarm.acknowledged and alarm.present and alarm.cause.clinical:
            title += " goes on"
        when = time_of_day(alarm.raised_at, self.device.preferences.display.clock_24h)
        when = when if alarm.present else f"{when}, now over"
        who, monitor = wording.whose(alarm), wording.MONITORS[alarm.monitor]
        choices = (f"{who} · {monitor} · {when}", f"{who} · {when}", who, alarm.patient_code)
        lines = [
            (title, theme.LABEL),
            (_first_that_fits(choices, theme.CAPTION, box), theme.CAPTION),
        ]
        if also := battery_words(self.device) or _also(others, box):
            lines = [(title, theme.STRONG), lines[1], (also, theme.FINE)]
        top = box.centery - sum(style.line_px for _, style in lines) // 2
        for words, style in lines:
            canvas.text(words, Rect(box.x, top, box.width, style.line_px), style, ink)
            top += style.line_px


def _also(others: list[ActiveAlarm], box: Rect) -> str:
    """The gravest of the other alarms, so that one that goes on is never out of sight."""
    if not others:
        return ""
    worst = min(others, key=lambda alarm: alarm.priority.rank)
    title, more = wording.alarm_words(worst.cause).title, f" +{len(others) - 1}" * (len(others) > 1)
    choices = (f"Also {title} ({wording.whose(worst)}){more}", f"{len(others)} more: tap to see")
    return _first_that_fits(choices, theme.FINE, box)


def _first_that_fits(choices: tuple[str, ...], style: theme.Type, box: Rect) -> str:
    return next((each for each in choices if text.width_px(each, style) <= box.width), choices[-1])


def _button(canvas: Canvas, name: str, label: str, box: Rect, action: Action) -> None:
    pressed = canvas.target(name, box, action)
    face = box.inflate(-8, -12)
    canvas.panel(face, theme.LINE if pressed else theme.WHITE, radius=11)
    canvas.text(label, face, theme.TAG, theme.INK, "centre")
