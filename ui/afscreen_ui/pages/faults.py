"""What stops a screen, and how to put it right. Each clears by itself."""

from dataclasses import dataclass

from pygame import Rect

from afscreen.present import alarms
from afscreen.present.bedside import without_commands
from afscreen.protocol.screening import EndScreen
from afscreen.protocol.system import Interlock, SensorStatus, StoreStatus
from afscreen_ui.drawing import theme
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page

#: At power-on the UI may be up this long before the daemon, with nothing wrong.
START_UP_S = 10.0


@dataclass(frozen=True)
class Notice:
    icon: str
    tone: theme.Tone
    title: str
    detail: str

    def draw(self, canvas: Canvas, box: Rect = theme.BODY) -> None:
        widgets.notice(canvas, self.icon, self.tone, self.title, without_commands(self.detail), box)


def obstacle(device: Device, must_save: bool = True) -> Notice | None:
    """Why no screen can start now. A monitor starts even if nothing can be saved."""
    interlock = device.state(Interlock)
    if interlock and interlock.problem:
        return Notice("unplug", theme.ALERT, "Not safe to record", interlock.problem)
    store = device.state(StoreStatus)
    if must_save and store and store.problem:
        return Notice("hard-drive", theme.ALERT, "Can’t save screens", store.problem)
    return _sensor_obstacle(device)


def _sensor_obstacle(device: Device) -> Notice | None:
    sensor = device.state(SensorStatus)
    if sensor is None or sensor.starting:
        return Notice("hourglass", theme.BRAND, "Starting the sensor", "This takes a few seconds.")
    return None if sensor.ready else Notice("unplug", theme.CAUTION, "No sensor", sensor.problem)


class NoSensorPage(Page):
    """The sensor went away during a screen."""

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Screen paused")
        if fault := _sensor_obstacle(self.device):
            fault.draw(canvas, theme.ABOVE_FOOTER)
        note = "The screen starts again when the sensor is back."
        canvas.text(note, theme.FOOTER.move_to(width=540), theme.TEXT, theme.MUTED)
        cancel = widgets.footer_slot()
        widgets.button(canvas, "Cancel", cancel, lambda: self.device.send(EndScreen()), icon="x")


class NoDaemonPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._fault_at_s = device.clock() + (0 if device.ever_connected else START_UP_S)

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "afscreen")
        if self.device.vigil.is_alone:
            self._draw_unmonitored(canvas)
            return
        if self.device.clock() < self._fault_at_s:
            Notice("heart-pulse", theme.BRAND, "Starting", "This takes a few seconds.").draw(canvas)
            return
        detail = (
            "Nothing is being recorded. Saved screens are kept, and this page clears by itself "
            "when the service is back. If it stays for a minute, switch the device off and on."
        )
        Notice("server-off", theme.ALERT, "The recording service has stopped", detail).draw(canvas)

    def _draw_unmonitored(self, canvas: Canvas) -> None:
        who = " and ".join(dict.fromkeys(map(alarms.whose, self.device.vigil.statuses)))
        detail = (
            f"{who}: nothing is watching for AF. Check the patient. This page clears by itself "
            "when the service is back. If it stays for a minute, switch the device off and on."
        )
        Notice("server-off", theme.ALERT, "Not monitoring", detail).draw(canvas)


class WrongVersionPage(Page):
    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "afscreen")
        detail = (
            "The touchscreen and the recording service are different versions. "
            "Switch the device off and on."
        )
        Notice("rotate-ccw", theme.CAUTION, "Restart to finish the update", detail).draw(canvas)
