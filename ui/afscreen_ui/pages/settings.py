"""The settings that a nurse may change. The daemon keeps them; this shows what it has kept."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pygame import Rect

from afscreen.protocol.system import ChangePreferences
from afscreen_ui.drawing import theme
from afscreen_ui.pages.about import AboutPage
from afscreen_ui.pages.export import ExportPage
from afscreen_ui.pages.pin import SetPinPage
from afscreen_ui.pages.study import StudyPage
from afscreen_ui.pages.upload import UploadPage
from afscreen_ui.pages.wifi import WifiPage
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination
from afscreen_ui.toolkit.private import PrivatePage

_CHOICES_WIDTH = 288


@dataclass(frozen=True)
class Choice:
    """A row that sets one key of one table of the preferences."""

    title: str
    detail: str
    table: str
    key: str
    options: dict[str, str | int | bool]

    def draw(self, canvas: Canvas, device: Device, box: Rect) -> None:
        widgets.card(canvas, box)
        track = Rect(box.right - _CHOICES_WIDTH - 4, box.y + 4, _CHOICES_WIDTH, box.height - 8)
        _draw_words(canvas, self.title, self.detail, box, track.left)
        canvas.panel(track.inflate(-6, -6), theme.PAGE, radius=12)
        current = getattr(getattr(device.preferences, self.table), self.key)
        slots = widgets.split(track, len(self.options), 0, across=True)
        for (label, value), slot in zip(self.options.items(), slots, strict=True):
            change = partial(device.send, ChangePreferences({self.table: {self.key: value}}))
            pressed = canvas.target(f"{self.title}: {label}", slot, change)
            chosen = value == current
            if chosen or pressed:
                fill = theme.BRAND.strong if chosen else theme.LINE
                canvas.panel(slot.inflate(-6, -6), fill, radius=12)
            style, ink = (theme.LABEL, theme.WHITE) if chosen else (theme.TEXT, theme.INK)
            canvas.text(label, slot, style, ink, "centre")


@dataclass(frozen=True)
class Link:
    """A row that opens a page."""

    title: str
    detail: str
    open: Callable[[Device], Destination]

    def draw(self, canvas: Canvas, device: Device, box: Rect) -> None:
        widgets.card(canvas, box, self.title, partial(self.open, device))
        _draw_words(canvas, self.title, self.detail, box, box.right - 48)


#: The list turns pages when there are more than fit.
ROWS: tuple[Choice | Link, ...] = (
    Choice(
        "Patient code",
        "Ask for one before each screen",
        "screen",
        "ask_patient_code",
        {"Ask": True, "Skip": False},
    ),
    Choice(
        "Trace height", "Gain in mm/mV", "display", "gain_mm_per_mv", {"5": 5, "10": 10, "20": 20}
    ),
    Choice("Clock", "How times are shown", "display", "clock_24h", {"24 h": True, "12 h": False}),
    Choice(
        "Method",
        "Classic is less accurate; for research",
        "screen",
        "method",
        {"Default": "default", "Classic": "classic"},
    ),
    Link("Wi-Fi", "Join a network", WifiPage),
    Choice(
        "Dim when idle",
        "A touch or an alarm wakes it",
        "display",
        "dim_after_s",
        {"30 s": 30, "2 min": 120, "Never": 0},
    ),
    Link("Upload", "What is waiting for the server", UploadPage),
    Link("Export", "Reports and data to a USB stick", ExportPage),
    Link("About", "Versions, sensor and storage", AboutPage),
    Link("Staff PIN", "For History, export, Settings and stopping a monitor", SetPinPage),
    Choice(
        "Hide results",
        "When nobody has touched it",
        "display",
        "hide_after_s",
        {"30 s": 30, "2 min": 120, "Never": 0},
    ),
    Link("Study", "Its name and lowest age; consent before recording", StudyPage),
    *(
        Choice(title, "Among a screen’s details", "screen", key, {"Ask": True, "Skip": False})
        for title, key in (("Age", "ask_age"), ("Sex", "ask_sex"), ("Symptoms", "ask_symptoms"))
    ),
)


class SettingsPage(PrivatePage):
    _offset = 0

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Settings", back=True)
        boxes = widgets.paged_list(canvas, self._offset, len(ROWS), self._turn)
        for row, box in zip(ROWS[self._offset :], boxes, strict=False):
            row.draw(canvas, self.device, box)

    def _turn(self, offset: int) -> None:
        self._offset = offset


def _draw_words(canvas: Canvas, title: str, detail: str, box: Rect, right: int) -> None:
    left = box.x + theme.MARGIN
    widgets.caption_pair(canvas, title, detail, Rect(left, box.y, right - left, box.height))
