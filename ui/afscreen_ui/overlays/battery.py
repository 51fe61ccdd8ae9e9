"""The low-battery warning, over every page."""

from afscreen.protocol.system import Battery
from afscreen_ui.drawing import theme
from afscreen_ui.parts.header import BANNER
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Layer


class BatteryWarning(Layer):
    """During an alarm, the alarm's banner carries its words."""

    def draw(self, canvas: Canvas) -> None:
        if (words := battery_words(self.device)) and not self.device.vigil.alarms:
            words = (self.device.state(Battery) or Battery()).problem or words
            widgets.banner(canvas, words, "battery-warning", BANNER.inflate(0, -8), theme.ALERT)


def battery_words(device: Device) -> str:
    shutdown_in_s = (device.state(Battery) or Battery()).shutdown_in_s
    if shutdown_in_s is None:
        return ""
    return f"Battery empty: switching off {f'in {shutdown_in_s} s' if shutdown_in_s else 'now'}"
