"""Home: start a screen, or open one of the tiles."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from pygame import Rect, Surface

from afscreen.present import alarms
from afscreen.protocol.map import MapPhase, MapStatus
from afscreen.protocol.screening import SCREEN_S
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import shapes, theme
from afscreen_ui.pages.faults import obstacle
from afscreen_ui.pages.history import HistoryPage
from afscreen_ui.pages.map import MapPage
from afscreen_ui.pages.pin import staff_only
from afscreen_ui.pages.risk import RiskPage
from afscreen_ui.pages.settings import SettingsPage
from afscreen_ui.pages.start import start_screen
from afscreen_ui.parts import vitals
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Page


@dataclass(frozen=True)
class Tile:
    title: str
    detail: Callable[[Device], str]
    icon: str
    open: Callable[[Device], Destination]
    monitor: Monitor | None = None  # While it runs, the tile shows its patient and state.


def _map_detail(device: Device) -> str:
    is_fitted = (device.state(MapStatus) or MapStatus()).phase is not MapPhase.NOT_FITTED
    return "After heart surgery" if is_fitted else "Not fitted"


def _for_staff(page: Callable[[Device], Page]) -> Callable[[Device], Page]:
    return lambda device: staff_only(device, partial(page, device))


#: They share a column, which holds up to five.
TILES = (
    Tile("MAP monitor", _map_detail, "audio-waveform", MapPage, Monitor.MAP),
    Tile("Risk index", lambda _: "And the ECG monitor", "gauge", RiskPage, Monitor.RISK),
    Tile("History", lambda _: "Earlier results", "history", _for_staff(HistoryPage)),
    Tile("Settings", lambda _: "Options and device", "settings", _for_staff(SettingsPage)),
)

_START = theme.BODY.move_to(width=440)
_TILES = Rect(_START.right + theme.GAP, _START.y, theme.BODY.width - 452, _START.height)


class HomePage(Page):
    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "afscreen", "Atrial fibrillation screening")
        if fault := obstacle(self.device):
            fault.draw(canvas, _START)
        else:
            self._draw_start(canvas)
        for tile, box in zip(TILES, widgets.split(_TILES, len(TILES)), strict=True):
            widgets.card(canvas, box, tile.title, partial(tile.open, self.device))
            if tile.monitor and (status := self.device.monitor(tile.monitor)):
                _draw_running(canvas, status, box)
                continue
            widgets.badge(canvas, tile.icon, (box.x + 46, box.centery), 28, theme.BRAND)
            words = Rect(box.x + 88, box.y, box.width - 130, box.height)
            widgets.caption_pair(canvas, tile.title, tile.detail(self.device), words, theme.TITLE)

    def _draw_start(self, canvas: Canvas) -> None:
        box = _START
        pressed = canvas.target("Start a screen", box, partial(start_screen, self.device))
        canvas.panel(box, theme.INK if pressed else theme.BRAND.strong, radius=20)
        canvas.picture(_motif(), (box.centerx, box.y + 140))
        line = Rect(box.x + 32, box.bottom - 108, 300, 44)
        canvas.text("Start a screen", line, theme.HEADLINE, theme.WHITE)
        detail = f"{SCREEN_S} seconds, fingertips only"
        canvas.text(detail, line.move(0, 38), theme.TEXT, theme.BRAND.soft)
        centre = (box.right - 66, box.bottom - 68)
        widgets.badge(
            canvas, "arrow-right", centre, 36, theme.Tone(theme.BRAND.strong, theme.WHITE)
        )


def _draw_running(canvas: Canvas, status: LiveStatus, box: Rect) -> None:
    line = vitals.headline(status)
    canvas.panel(box, line.tone.soft, line.tone.strong)
    rows = Rect(box.x + 16, box.centery - 34, box.width - 32, theme.FINE.line_px)
    canvas.text(alarms.MONITORS[status.session.monitor], rows, theme.FINE, theme.MUTED)
    state = rows.move(0, 17).move_to(height=theme.TITLE.line_px)
    canvas.text(line.words, state, theme.TITLE, line.tone.strong)
    if rate := status.heart_rate_bpm:
        atrial = "Atrial " if status.session.monitor is Monitor.MAP else ""
        canvas.text(f"{atrial}{rate} bpm", rows, theme.FINE, align="right")
    canvas.text(alarms.whose(status), rows.move(0, 49), theme.FINE)


@cache
def _motif() -> Surface:
    """A heartbeat, as an emblem."""
    rings = "".join(
        f'<circle cx="220" cy="115" r="{radius}" fill="#fff" fill-opacity="0.06"/>'
        for radius in (112, 84, 56)
    )
    beat = "M0 132h128q13 -24 26 0h34l9 14l20 -104l20 138l12 -48h30q22 -46 44 0H440"
    return shapes.picture(
        _START.width,
        230,
        f'{rings}<path d="{beat}" fill="none" stroke="#fff" stroke-width="6"'
        ' stroke-linejoin="round"/>',
    )
