"""What someone looking after the device needs to know."""

from pygame import Rect

from afscreen.present import wording
from afscreen.protocol.system import Hello, SensorStatus, StoreStatus
from afscreen_ui.drawing import theme
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Page


class AboutPage(Page):
    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "About", back=True)
        widgets.card(canvas, theme.ABOVE_FOOTER)
        facts = self._facts()
        lines = widgets.split(theme.ABOVE_FOOTER.inflate(-48, -8), len(facts), 0)
        for (name, value), line in zip(facts.items(), lines, strict=True):
            if line is not lines[0]:
                canvas.surface.fill(theme.LINE, Rect(line.topleft, (line.width, 1)))
            canvas.text(name, line, theme.TEXT, theme.MUTED)
            canvas.text(
                value, line.move_to(width=520, right=line.right), theme.LABEL, align="right"
            )
        words = f"Not a certified medical device. {wording.NOT_A_DIAGNOSIS}"
        canvas.text(words, theme.FOOTER, theme.SMALL, theme.MUTED, "centre")

    def _facts(self) -> dict[str, str]:
        state = self.device.state
        hello, sensor, store = state(Hello), state(SensorStatus), state(StoreStatus)
        return {
            "Software": hello.software_version if hello else "–",
            "Sensor firmware": sensor.firmware_version if sensor and sensor.ready else "No sensor",
            "Device": store.device_id if store else "–",
            "Free space": f"{store.free_mb:,} MB" if store else "–",
        }
