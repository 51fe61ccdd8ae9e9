"""The low-battery warning, over every page."""

from afscreen.protocol.system import Battery
from afscreen_ui.drawing import theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Layer


class BatteryWarning(Layer):
    def draw(self, canvas: Canvas) -> None:
        battery = self.device.state(Battery)
        if battery is None or battery.shutdown_in_s is None:
            return
        when = f"in {battery.shutdown_in_s} s" if battery.shutdown_in_s else "now"
        words = battery.problem or f"Battery empty: switching off {when}"
        box = canvas.title_box  # So that the page stays usable for the time that is left.
        canvas.cover(box)
        canvas.surface.fill(theme.PAGE, box)
        widgets.banner(canvas, words, "battery-warning", box.inflate(0, -8), theme.ALERT)
