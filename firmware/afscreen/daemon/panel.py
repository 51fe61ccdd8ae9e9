"""What is wired to the header: the start button, the buzzer, the battery and the charger."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from afscreen.alarms.melody import MelodyPlayer
from afscreen.daemon.job import Context, Job, describe_failure
from afscreen.errors import AfscreenError
from afscreen.protocol.alarms import Annunciator
from afscreen.protocol.base import Refused
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen
from afscreen.protocol.system import Battery, Interlock
from afscreen.settings import GpioSettings
from afscreen_device.errors import DeviceError
from afscreen_device.pi import pins, power
from afscreen_device.pi.buzzer import Buzzer
from afscreen_device.pi.gpio import Debounced, Gpio

#: Long enough to finish a screen. Under 3.2 V a lithium cell has only minutes left.
SHUTDOWN_AFTER_S = 60.0

ON_MAINS = "The charger is plugged in. Unplug it before anyone touches the electrodes."

_CHARGER_UNKNOWN = "The device can’t tell whether its charger is plugged in. Call a technician."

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
    """With nothing fitted it does nothing. While a fitted pin fails, the charger counts as plugged
    in, rather than leave a patient without the interlock."""

    def __init__(
        self, context: Context, api: Any = None, power_off: Callable[[], None] = power.power_off
    ) -> None:
        self._context = context
        self._power_off = power_off
        self._inputs, outputs = fitted_pins(context.settings.gpio)
        self._gpio = Gpio(self._inputs, [], api) if self._inputs or outputs else None
        self._buzzer = Buzzer(api) if outputs else None
        self._buzzer_problem = ""
        self._melody = MelodyPlayer()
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
        self._sound(self._sounding(now_s))  # First, so that an input that fails silences nothing.
        risen = {pin for pin in self._inputs if self._levels[pin].update(gpio.read(pin), now_s)}
        self._context.publish(
            Interlock(ON_MAINS if self._levels[pins.CHARGER_SENSE].active else "")
        )
        if pins.LOW_BATTERY in risen:
            self._shutdown_at_s = now_s + SHUTDOWN_AFTER_S
        self._watch_battery(now_s)
        if pins.BUTTON in risen:
            self._start_screen()

    def fail(self, problem: str) -> None:
        if pins.CHARGER_SENSE in self._inputs:
            self._context.publish(Interlock(_CHARGER_UNKNOWN))

    def close(self) -> None:
        self._sound(False)
        if self._gpio:
            self._gpio.close()

    def _sound(self, on: bool) -> None:
        try:
            if self._buzzer:
                self._buzzer.sound(on)
        except DeviceError as error:  # The touchscreen may be sounding it.
            if str(error) != self._buzzer_problem:
                log.warning("can't sound the buzzer: %s", error)
            self._buzzer_problem = str(error)

    def _start_screen(self) -> None:
        progress = self._context.state(ScreenProgress) or ScreenProgress()
        if progress.phase not in (Phase.IDLE, Phase.DONE, Phase.FAILED):
            return  # A knock against the button must not disturb a screen.
        try:
            self._context.carry_out(StartScreen())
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
        """An alarm's melody, a beep every 5 s for the battery, or one beep for a result."""
        phase = (self._context.state(ScreenProgress) or ScreenProgress()).phase
        if phase is Phase.DONE and self._phase is not Phase.DONE:
            self._beep_until_s = now_s + _BEEP_S
        self._phase = phase
        priority = (self._context.state(Annunciator) or Annunciator()).sounding
        in_melody = self._melody.is_on(priority, now_s)
        if priority:
            return in_melody
        if self._levels[pins.LOW_BATTERY].active and now_s % 5 < _BEEP_S:
            return True
        return now_s < self._beep_until_s
