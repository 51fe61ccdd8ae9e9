"""The alarms that stand, then a session's earlier ones, each with the signal behind it."""

from functools import lru_cache, partial

import numpy as np
from pygame import Rect

from afscreen.present import alarms as wording
from afscreen.present.beats import signal_chart
from afscreen.present.charts import Chart
from afscreen.present.times import date_and_time
from afscreen.protocol.alarm_history import AlarmLog, AlarmStrip, GetAlarmLog, GetAlarmStrip, Signal
from afscreen.records.live import ActiveAlarm
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.pages.faults import Notice
from afscreen_ui.parts.chart import draw_chart
from afscreen_ui.parts.header import header
from afscreen_ui.parts.renewed import Renewed
from afscreen_ui.parts.vitals import tone_of
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page

_ADVICE = theme.BODY.move_to(height=64)
_SIGNAL = Rect(_ADVICE.x, _ADVICE.bottom + theme.GAP, _ADVICE.width, 236)
_VIEW_S = 5.0  # The width of `_SIGNAL` at 25 mm/s.
_PX_PER_MM = 6


class AlarmsPage(Page):
    def __init__(self, device: Device, monitor: Monitor) -> None:
        super().__init__(device)
        self._monitor = monitor
        self._log = Renewed(device, AlarmLog)
        self._offset = 0

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Alarms", "Tap one for its signal", back=True)
        standing = self.device.vigil.alarms
        alarms = [*standing, *self._earlier({alarm.id for alarm in standing})]
        if not alarms:
            Notice("check", theme.BRAND, "No alarms", "None in this session.").draw(canvas)
            return
        offset = self._offset if self._offset < len(alarms) else 0
        boxes = widgets.paged_list(canvas, offset, len(alarms), partial(setattr, self, "_offset"))
        for alarm, box in zip(alarms[offset:], boxes, strict=False):
            self._draw_row(canvas, alarm, box)

    def _earlier(self, standing: set[str]) -> list[ActiveAlarm]:
        if (status := self.device.monitor(self._monitor)) is None:
            return []
        session_id = status.session.id
        log = self._log.get(GetAlarmLog(session_id), lambda log: log.session_id == session_id)
        return [
            ActiveAlarm(
                id=each.id,
                cause=each.cause,
                monitor=self._monitor,
                patient_code=status.patient_code,
                patient_confirmed=status.patient_confirmed,
                raised_at=each.raised_at,
                acknowledged=True,
                present=False,
            )
            for each in (log.alarms if log else ())
            if each.id not in standing
        ]

    def _draw_row(self, canvas: Canvas, alarm: ActiveAlarm, box: Rect) -> None:
        widgets.card(canvas, box, f"Alarm {alarm.id}", partial(AlarmStripPage, self.device, alarm))
        style = wording.PRIORITIES[alarm.priority]
        canvas.panel(Rect(box.x + 12, box.y + 12, 8, box.height - 24), style.fill)
        words = Rect(box.x + 32, box.y, box.width - 84, box.height)
        detail = f"{wording.whose(alarm)} · {_when(self.device, alarm)}"
        widgets.caption_pair(canvas, wording.alarm_title(alarm.cause), detail, words)
        state = "Goes on" if alarm.present else "Over"
        state = state if alarm.acknowledged else f"{state}, not acknowledged"
        place = words.move_to(height=theme.TAG.line_px, top=box.y + 14)
        canvas.text(
            state, place, theme.TAG, style.strong if alarm.present else theme.MUTED, "right"
        )


class AlarmStripPage(Page):
    def __init__(self, device: Device, alarm: ActiveAlarm) -> None:
        super().__init__(device)
        self._alarm = alarm
        self._strip = Renewed(device, AlarmStrip)
        self._signal: Signal | None = None
        self._view = 0  # Counted from the view that ends at the alarm.

    def draw(self, canvas: Canvas) -> None:
        alarm, words = self._alarm, wording.alarm_words(self._alarm.cause)
        header(canvas, self.device, wording.whose(alarm), _when(self.device, alarm), back=True)
        said = f"{words.title}{'' if words.title.endswith('?') else '.'} {words.advice}"
        widgets.banner(canvas, said, "bell-ring", _ADVICE, tone_of(alarm.priority))
        if self._signal is None:
            strip = self._strip.get(GetAlarmStrip(alarm.id), lambda it: it.alarm_id == alarm.id)
            self._signal = strip.signal if strip else None
        if self._signal:
            self._draw_signal(canvas, self._signal)
        else:
            widgets.card(canvas, _SIGNAL)
            none = "No signal has been kept for this alarm. A new one’s takes a few seconds."
            canvas.text(none, _SIGNAL.inflate(-48, 0), theme.TEXT, theme.MUTED, "centre")

    def _draw_signal(self, canvas: Canvas, signal: Signal) -> None:
        from_s = (self._view - 1) * _VIEW_S
        if self._alarm.monitor is Monitor.MAP:
            widgets.card(canvas, _SIGNAL)
            draw_chart(canvas, _SIGNAL.inflate(-28, -12), _map_chart(signal, from_s))
            scale = ""
        else:
            paper = Paper(_SIGNAL, _PX_PER_MM, self.device.preferences.display.gain_mm_per_mv)
            paper.draw(canvas.surface, np.array(_view(signal, from_s)), signal.fs)
            scale = f" · {paper.scale}"
        length_s = len(signal.levels) / signal.fs
        for label, icon, step, has_more in (
            ("Before", "chevron-left", -1, signal.mark_s + from_s > 1),
            ("After", "chevron-right", 1, signal.mark_s + from_s + _VIEW_S < length_s - 1),
        ):
            move = partial(setattr, self, "_view", self._view + step) if has_more else None
            box = theme.FOOTER.move_to(width=132).move((step > 0) * (132 + theme.GAP), 0)
            widgets.button(canvas, label, box, move, icon=icon, repeats=True)
        side = "before" if from_s < 0 else "after"
        where = f"{abs(from_s):g} to {abs(from_s + _VIEW_S):g} s {side} the alarm{scale}"
        place = theme.FOOTER.move_to(width=470, right=theme.FOOTER.right)
        canvas.text(where, place, theme.SMALL, theme.MUTED, "right")


def _when(device: Device, alarm: ActiveAlarm) -> str:
    return date_and_time(alarm.raised_at, clock_24h=device.preferences.display.clock_24h)


def _view(signal: Signal, from_s: float) -> list[float]:
    """`_VIEW_S` of the signal, from a time that counts from the alarm. NaN where there is none."""
    first, levels = round((signal.mark_s + from_s) * signal.fs), signal.levels
    places = range(first, first + round(_VIEW_S * signal.fs))
    known = (levels[place] if 0 <= place < len(levels) else None for place in places)
    return [np.nan if level is None else level for level in known]


@lru_cache(maxsize=2)
def _map_chart(signal: Signal, from_s: float) -> Chart:
    return signal_chart("MAP, in counts", _view(signal, from_s), signal.fs, None)
