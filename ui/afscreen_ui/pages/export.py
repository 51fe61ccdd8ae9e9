"""Exporting to a USB stick: what and how, then its progress and its outcome."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from msgspec.structs import replace
from pygame import Rect

from afscreen.present.formats import Format, Paper
from afscreen.protocol.export import (
    EndExport,
    ExportPhase,
    ExportProgress,
    Scope,
    StartExport,
    StickStatus,
)
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Go
from afscreen_ui.toolkit.private import PrivatePage

ValueT = TypeVar("ValueT")

_FORMATS = {
    "PDF": Format.PDF,
    "EDF+": Format.EDF,
    "WFDB": Format.WFDB,
    "CSV": Format.CSV,
    "FHIR": Format.FHIR,
}
_PAPERS = {"A4": Paper.A4, "Letter": Paper.LETTER}
_TITLE_PX = 120
_BESIDE_BUTTON = theme.FOOTER.move_to(width=widgets.footer_slot().left - theme.FOOTER.x - theme.GAP)


class ExportPage(PrivatePage):
    """With a `screen_id`, offers that screen in place of the latest."""

    def __init__(self, device: Device, screen_id: str = "") -> None:
        super().__init__(device)
        self._asked = StartExport(screen_id=screen_id)
        phase = (device.state(ExportProgress) or ExportProgress()).phase
        if screen_id and phase in (ExportPhase.DONE, ExportPhase.FAILED):
            device.send(EndExport())  # An earlier export's outcome would be taken for this one's.
        self._scopes = {
            "This screen" if screen_id else "Latest screen": Scope.SCREEN,
            "All screens": Scope.SCREENS,
            "All trends": Scope.SESSIONS,
        }

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Export to USB", back=True)
        progress = self.device.state(ExportProgress) or ExportProgress()
        end, button = partial(self.device.send, EndExport()), widgets.footer_slot()
        match progress.phase:
            case ExportPhase.IDLE:
                self._draw_choices(canvas)
            case ExportPhase.WRITING:
                _draw_writing(canvas, progress)
                widgets.button(canvas, "Stop", button, end, icon="x")
            case ExportPhase.DONE:
                _outcome(progress).draw(canvas, theme.ABOVE_FOOTER)
                widgets.button(canvas, "Export more", widgets.footer_slot(1), end)
                widgets.button(canvas, "Done", button, self._finish, tone=theme.BRAND)
            case ExportPhase.FAILED:
                saved = f" {progress.written:,} of {progress.total:,} had been saved."
                detail = progress.problem + saved * bool(progress.written)
                fault = Notice("triangle-alert", theme.ALERT, "Export failed", detail)
                fault.draw(canvas, theme.ABOVE_FOOTER)
                widgets.button(canvas, "Try again", button, end, icon="rotate-ccw")

    def _draw_choices(self, canvas: Canvas) -> None:
        asked = self._asked
        what, how, paper = widgets.split(theme.ABOVE_FOOTER, 3)
        trends = asked.scope is Scope.SESSIONS
        format = Format.PDF if trends else asked.format
        _draw_row(canvas, "What", what, self._scopes, asked.scope, self._setter("scope"))
        _draw_row(
            canvas, "Format", how, _FORMATS, format, None if trends else self._setter("format")
        )
        on_paper = self._setter("paper") if format is Format.PDF else None
        _draw_row(canvas, "Paper", paper, _PAPERS, asked.paper if on_paper else None, on_paper)

        present = (self.device.state(StickStatus) or StickStatus()).present
        words = "A USB stick is plugged in" if present else "Plug in a USB stick (FAT32 or exFAT)"
        widgets.banner(
            canvas, words, "usb", _BESIDE_BUTTON, theme.GOOD if present else theme.CAUTION
        )
        start = partial(self.device.send, replace(asked, format=format)) if present else None
        widgets.button(canvas, "Export", widgets.footer_slot(), start, tone=theme.BRAND)

    def _setter(self, field: str) -> Callable[[object], None]:
        def choose(value: object) -> None:
            self._asked = replace(self._asked, **{field: value})

        return choose

    def _finish(self) -> Destination:
        self.device.send(EndExport())
        return Go.BACK


def _draw_row(
    canvas: Canvas,
    title: str,
    box: Rect,
    options: Mapping[str, ValueT],
    chosen: ValueT,
    choose: Callable[[ValueT], None] | None,
) -> None:
    """Without `choose`, all but the chosen option are greyed."""
    widgets.card(canvas, box)
    canvas.text(title, Rect(box.x + theme.MARGIN, box.y, _TITLE_PX - 30, box.height), theme.LABEL)
    track = Rect(box.x + _TITLE_PX, 0, box.width - _TITLE_PX - 16, theme.TARGET)
    slots = widgets.split(track.move_to(centery=box.centery), len(options), 8, across=True)
    for (label, value), slot in zip(options.items(), slots, strict=True):
        if value == chosen:
            widgets.button(canvas, label, slot, lambda: None, tone=theme.BRAND, icon="check")
        else:
            widgets.button(canvas, label, slot, partial(choose, value) if choose else None)


def _draw_writing(canvas: Canvas, progress: ExportProgress) -> None:
    title = (
        f"Exporting {progress.handled + 1:,} of {progress.total:,}"
        if progress.total
        else "Starting"
    )
    Notice("usb", theme.BRAND, title, "Leave the stick in.").draw(canvas, theme.ABOVE_FOOTER)
    bar = _BESIDE_BUTTON.move_to(height=16, centery=_BESIDE_BUTTON.centery)
    canvas.panel(bar, theme.LINE, radius=8)
    if progress.handled:
        width = max(bar.height, bar.width * progress.handled // progress.total)
        canvas.panel(bar.move_to(width=width), theme.BRAND.strong, radius=8)


def _outcome(progress: ExportProgress) -> Notice:
    left = progress.total - progress.handled
    counts = (
        ("Saved in the folder “afscreen”", progress.written),
        ("Already on the stick", progress.already_there),
        ("Damaged in the store", progress.unreadable),
        ("Not reached", left),
    )
    detail = " ".join(f"{words}: {count:,}." for words, count in counts if count)
    icon, tone = ("info", theme.CAUTION) if left or progress.unreadable else ("check", theme.GOOD)
    return Notice(icon, tone, "Safe to remove the stick", detail)
