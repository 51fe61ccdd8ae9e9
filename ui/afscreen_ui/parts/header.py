"""The top of every page: the way back, the title, and the device's status."""

from itertools import starmap

from pygame import Rect

from afscreen.present.times import time_of_day
from afscreen.protocol.alarms import Heartbeat
from afscreen.protocol.system import Battery, Hello
from afscreen_ui.drawing import shapes, text, theme
from afscreen_ui.parts.upload_status import upload_chip
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Go

#: Where an alarm or the battery's warning goes, in place of the clock and the chips.
BANNER = theme.HEADER.move_to(width=492, right=theme.HEADER.right)

_CORNER = Rect(theme.BODY.right - 70, theme.BODY.bottom, 70, theme.FINE.line_px)


def header(
    canvas: Canvas,
    device: Device,
    title: str,
    detail: str = "",
    *,
    back: bool = False,
    simulated: bool = False,
) -> None:
    """`simulated` marks a page of stored simulated data; a simulated device marks them all."""
    box = theme.HEADER
    left = box.left
    if back:
        square = Rect(box.topleft, (theme.TARGET, theme.TARGET))
        pressed = canvas.target("Back", square, lambda: Go.BACK)
        face = square.inflate(-12, -12).move_to(left=left)
        canvas.panel(face, theme.LINE if pressed else theme.WHITE, theme.LINE, radius=26)
        canvas.icon("arrow-left", face.center, 26, theme.INK)
        left = square.right + 2
    hello = device.state(Hello)
    simulated |= bool(hello and hello.simulated)
    simulated |= any(status.session.simulated for status in device.vigil.statuses)
    _alive_mark(canvas, device)
    if device.vigil.alarms or (device.state(Battery) or Battery()).shutdown_in_s is not None:
        _compact(canvas, title, detail, Rect(left, box.y, BANNER.left - 8 - left, box.height))
        if simulated:
            canvas.text("Simulated", _CORNER, theme.FINE, theme.SIMULATED.strong, "right")
    else:
        place = Rect(left, box.y, _status(canvas, device, simulated) - left, box.height)
        if text.width_px(title, theme.STRONG) <= place.width:
            widgets.caption_pair(canvas, title, detail, place, theme.TITLE)
        else:
            _compact(canvas, title, detail, place)


def _compact(canvas: Canvas, title: str, detail: str, box: Rect) -> None:
    """The title and the detail in little room. The one that names the patient is never cut."""

    def height_px(words: str, style: theme.Type) -> int:
        return len(text.wrap(words, style, box.width, len(words)).lines) * style.line_px

    layouts = (
        [(title, theme.STRONG), (detail, theme.FINE)],
        [(title, theme.TAG), (detail, theme.FINE)],
        [(detail if detail.startswith("Patient ") else title, theme.FINE)],
    )
    fitting = (each for each in layouts if sum(starmap(height_px, each)) <= box.height)
    parts = next(fitting, layouts[-1])
    top = box.centery - min(sum(starmap(height_px, parts)), box.height) // 2
    for (words, style), colour in zip(parts, (theme.INK, theme.MUTED), strict=False):
        place = Rect(box.x, top, box.width, min(height_px(words, style), box.height))
        canvas.text(words, place, style, colour)
        top = place.bottom


def _alive_mark(canvas: Canvas, device: Device) -> None:
    """A dot that hops with each heartbeat of the daemon. A frozen display leaves it still."""
    if (heartbeat := device.state(Heartbeat)) and device.vigil.statuses:
        centre = (
            theme.WIDTH - theme.MARGIN // 2,
            theme.HEADER.centery + (8, -8)[heartbeat.count % 2],
        )
        canvas.picture(shapes.disc(5, theme.BRAND.strong), centre)


def _status(canvas: Canvas, device: Device, simulated: bool) -> int:
    """Draw from the right edge leftwards, and return where the free space ends."""
    time = time_of_day(device.calendar(), device.preferences.display.clock_24h)
    box = theme.HEADER.move_to(width=text.width_px(time, theme.LABEL))
    box.right = theme.HEADER.right
    canvas.text(time, box, theme.LABEL, theme.MUTED)
    if simulated:
        place = (box.left - theme.GAP, box.centery)
        box = widgets.chip(canvas, "Simulated", "flask-conical", place, theme.SIMULATED)
    return upload_chip(canvas, device, (box.left - theme.GAP, box.centery))
