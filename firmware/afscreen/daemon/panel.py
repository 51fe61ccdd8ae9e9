"""What is wired to the header: the start button, the buzzer, the battery and the charger."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from afscreen.daemon.job import Context, Job, describe_failure
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Refused
from afscreen.protocol.map import MapAlarms
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen
from afscreen.protocol.system import Battery, Interlock
from afscreen.settings import GpioSettings
from afscreen_device.pi import pins, power
from afscreen_device.pi.gpio import Debounced, Gpio

#: Long enough to finish a screen. Under 3.2 V a lithium cell has only minutes left.
SHUTDOWN_AFTER_S = 60.0

ON_MAINS = "The charger is plugged in. Unplug it before anyone touches the electrodes."

_BEEP_S = 0.2

log = logging.getLogger(__name__)


def fitted_pins(fitted: GpioSettings) -> tuple[list[pins.Pin], list[pins.Pin]]:
    """The inputs and the outputs."""
    inputs = {
        pins.BUTTON: fitted.button,
        pins.LOW_BATTERY: fitted.low_battery,
        pins.CHARGER_SENSE: fitted.charger_sense,
    }
    return [pin for pin, wired in inputs.items() if wired], [pins.BUZZER] if fitted.buzzer else []


class PanelJob(Job):
    """With nothing fitted it does nothing. A fitted pin that fails ends the daemon, rather than
    leave a patient without the charger's interlock."""

    def __init__(
        self, context: Context, api: Any = None, power_off: Callable[[], None] = power.power_off
    ) -> None:
        self._context = context
        self._power_off = power_off
        self._inputs, self._outputs = fitted_pins(context.settings.gpio)
        fitted = self._inputs or self._outputs
        self._gpio = Gpio(self._inputs, self._outputs, api) if fitted else None
        self._levels = {
            pins.BUTTON: Debounced(0.03, 0.1),
            # A burst of load dips the cell for a moment, and a flat one recovers when it rests.
            pins.LOW_BATTERY: Debounced(3.0, 10.0),
            pins.CHARGER_SENSE: Debounced(0.0, 1.0),
        }
        self._levels[pins.BUTTON].active = True  # One that is stuck down starts nothing.
        self._shutdown_at_s = 0.0
        self._shutdown: Future[None] | None = None
        self._shutdown_problem = ""
        self._beep_until_s = 0.0
        self._phase = Phase.IDLE

    def step(self) -> None:
        if self._gpio is None:
            return
        now_s, gpio = self._context.clock(), self._gpio
        risen = {pin for pin in self._inputs if self._levels[pin].update(gpio.read(pin), now_s)}
        self._context.publish(
            Interlock(ON_MAINS if self._levels[pins.CHARGER_SENSE].active else "")
        )
        if pins.LOW_BATTERY in risen:
            self._shutdown_at_s = now_s + SHUTDOWN_AFTER_S
        self._watch_battery(now_s)
        if pins.BUTTON in risen:
            self._start_screen()
        for buzzer in self._outputs:
            gpio.write(buzzer, self._sounding(now_s))

    def close(self) -> None:
        if self._gpio:
            self._gpio.close()

    def _start_screen(self) -> None:
        progress = self._context.state(ScreenProgress) or ScreenProgress()
        if progress.phase not in (Phase.IDLE, Phase.DONE, Phase.FAILED):
            return  # A knock against the button must not disturb a screen.
        try:
            self._context.handlers[StartScreen](StartScreen())
        except AfscreenError as error:
            self._context.publish(Refused(StartScreen.__name__, str(error)))

    def _watch_battery(self, now_s: float) -> None:
        if not self._levels[pins.LOW_BATTERY].active:
            self._shutdown, self._shutdown_problem = None, ""
            self._context.publish(Battery())
            return
        remaining_s = max(0, math.ceil(self._shutdown_at_s - now_s))
        if self._shutdown is None and not remaining_s:
            log.warning("the battery is empty: shutting down")
            self._shutdown = self._context.worker.submit(self._power_off)  # After pending saves.
        elif self._shutdown and self._shutdown.done() and (error := self._shutdown.exception()):
            self._shutdown_problem = describe_failure(error)
        self._context.publish(Battery(remaining_s, self._shutdown_problem))

    def _sounding(self, now_s: float) -> bool:
        """Three beeps every 3 s for an alarm, one every 5 s for the battery, one for a result."""
        phase = (self._context.state(ScreenProgress) or ScreenProgress()).phase
        if phase is Phase.DONE and self._phase is not Phase.DONE:
            self._beep_until_s = now_s + _BEEP_S
        self._phase = phase
        alarms = self._context.state(MapAlarms)
        if alarms and alarms.unacknowledged:
            return int(now_s % 3 / _BEEP_S) in (0, 2, 4)
        if self._levels[pins.LOW_BATTERY].active and now_s % 5 < _BEEP_S:
            return True
        return now_s < self._beep_until_s
