"""The top of every page: the way back, the title, and the device's status."""

from pygame import Rect

from afscreen.protocol.system import Hello
from afscreen_ui.drawing import text, theme
from afscreen_ui.parts import phrases
from afscreen_ui.parts.upload_status import upload_chip
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Go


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
    right = _status(canvas, device, simulated)
    canvas.title_box = Rect(left, box.y, right - left, box.height)
    widgets.caption_pair(canvas, title, detail, canvas.title_box, theme.TITLE)


def _status(canvas: Canvas, device: Device, simulated: bool) -> int:
    """Draw from the right edge leftwards, and return where the free space ends."""
    time = phrases.time_of_day(device.calendar(), device.preferences.display.clock_24h)
    box = theme.HEADER.move_to(width=text.width_px(time, theme.LABEL))
    box.right = theme.HEADER.right
    canvas.text(time, box, theme.LABEL, theme.MUTED)
    hello = device.state(Hello)
    if simulated or (hello and hello.simulated):
        place = (box.left - theme.GAP, box.centery)
        box = widgets.chip(canvas, "Simulated", "flask-conical", place, theme.SIMULATED)
    return upload_chip(canvas, device, (box.left - theme.GAP, box.centery))
