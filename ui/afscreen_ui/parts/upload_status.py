"""The upload's state in a few words, for its page and for the header."""

from dataclasses import dataclass

from afscreen.present.bedside import without_commands
from afscreen.protocol.upload import UploadStatus
from afscreen_ui.drawing import theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device

# The title keeps room for the longest patient code: the count is cut short, or else left out.
_MAX_COUNT = 99
_CROWDED_X = 600
_BADGE_RADIUS = 16


@dataclass(frozen=True)
class Summary:
    icon: str
    tone: theme.Tone
    title: str
    detail: str


def summarise(status: UploadStatus) -> Summary:
    backlog = status.backlog
    if status.problem:
        detail = f"{without_commands(status.problem)} Records are kept here until they can be sent."
        return Summary("cloud-off", theme.CAUTION, "Can’t upload", detail)
    if backlog.damaged:
        detail = f"{backlog.damaged:,} set aside. Call a technician. {backlog.damage}"
        return Summary("ban", theme.CAUTION, "Some records are damaged", detail)
    if not status.server:
        detail = "No server is set, so records stay on this device."
        return Summary("hard-drive", theme.NEUTRAL, "Upload is off", detail)
    if backlog.waiting:
        detail = "You can carry on using the device."
        return Summary("cloud-upload", theme.BRAND, "Uploading", detail)
    if backlog.refused:
        detail = f"They are kept here, and tried again each hour. Reason: {backlog.refusal}."
        return Summary("ban", theme.CAUTION, "Some records were refused", detail)
    detail = "The server has confirmed every record."
    return Summary("cloud-check", theme.GOOD, "All uploaded", detail)


def upload_chip(canvas: Canvas, device: Device, midright: tuple[int, int]) -> int:
    """Show how many records are due to go or damaged, if any. Returns where the free space ends."""
    status = device.state(UploadStatus)
    if status is None:
        return midright[0]
    due = status.backlog.left if status.server or status.problem else 0
    if not (left := due + status.backlog.damaged):
        return midright[0]
    summary = summarise(status)
    if midright[0] < _CROWDED_X:
        centre = (midright[0] - _BADGE_RADIUS, midright[1])
        widgets.badge(canvas, summary.icon, centre, _BADGE_RADIUS, summary.tone)
        return centre[0] - _BADGE_RADIUS - theme.GAP
    label = str(left) if left <= _MAX_COUNT else f"{_MAX_COUNT}+"
    return widgets.chip(canvas, label, summary.icon, midright, summary.tone).left - theme.GAP
