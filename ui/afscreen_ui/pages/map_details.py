"""The MAP monitor's measurements: the marked wave and the paper's four features."""

from afscreen.protocol.map import MapStatus, MapWave
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import theme
from afscreen_ui.pages.bed import draw_bed_button
from afscreen_ui.pages.map_threats import draw_levels
from afscreen_ui.pages.map_wave import draw_wave
from afscreen_ui.parts.header import header
from afscreen_ui.parts.vitals import monitor_header
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Page

_WAVE = theme.ABOVE_FOOTER.move_to(width=536)
_LEVELS = theme.ABOVE_FOOTER.move_to(width=212, right=theme.BODY.right)
_BED = theme.FOOTER.move_to(width=_LEVELS.width, right=theme.FOOTER.right)


class MapDetailsPage(Page):
    def draw(self, canvas: Canvas) -> None:
        device = self.device
        if (live := device.monitor(Monitor.MAP)) is None:
            header(canvas, device, "The monitor has stopped", back=True)
            return
        status = device.state(MapStatus) or MapStatus()
        monitor_header(canvas, device, live, "Details")
        draw_wave(canvas, _WAVE, device.state(MapWave) or MapWave())
        draw_levels(canvas, _LEVELS, status, live.patient_confirmed)
        facts = [f"MAPd75 {status.latest.mapd75_ms} ms"] if status.latest else []
        facts += [f"Events lost: {status.lost_events:,}"] if status.lost_events else []
        canvas.text(" · ".join(facts), theme.FOOTER.move_to(width=_WAVE.width), theme.TEXT)
        draw_bed_button(canvas, device, _BED)
