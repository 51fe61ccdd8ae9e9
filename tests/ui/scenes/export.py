"""Exporting to a USB stick."""

from afscreen.protocol.export import ExportPhase, ExportProgress, StickStatus
from afscreen_device import usb_stick


def page(*taps, stick=True, progress=None):
    def scene(ui):
        ui.publish(StickStatus(stick), progress or ExportProgress())
        ui.open_setting("Export")
        ui.tap(*taps)

    return scene


SCENES = {
    "export": page(),
    "export-no-stick": page("All screens", "WFDB", stick=False),
    "export-trends": page("All trends"),
    "export-starting": page(progress=ExportProgress(ExportPhase.WRITING)),
    "export-writing": page(progress=ExportProgress(ExportPhase.WRITING, 1240, 310, 95)),
    "export-done": page(progress=ExportProgress(ExportPhase.DONE, 14, 12, 2)),
    "export-stopped": page(progress=ExportProgress(ExportPhase.DONE, 12_400, 3100, 1950, 1)),
    "export-pulled": page(
        stick=False, progress=ExportProgress(ExportPhase.FAILED, 14, 5, problem=usb_stick.PULLED)
    ),
}
