"""Checks of what is wired to the Pi. `states` is the daemon's word, and empty without a daemon."""

import time
from collections.abc import Mapping
from contextlib import closing

from afscreen.daemon.panel import ON_MAINS, fitted_pins
from afscreen.doctor.check import NotUsedError
from afscreen.protocol.base import State
from afscreen.protocol.system import Battery, Interlock, SensorStatus
from afscreen.settings import Settings
from afscreen_device.ecg.link import REOPEN_S, EcgLink, LinkState
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import Fpga, Spidev
from afscreen_device.pi import pins
from afscreen_device.pi.gpio import Gpio


def check_sensor(settings: Settings, states: Mapping[type, State]) -> str:
    if isinstance(sensor := states.get(SensorStatus), SensorStatus):
        if not sensor.ready:
            raise DeviceError(sensor.problem)
        return f"sketch version {sensor.firmware_version}, streaming to the daemon"
    deadline_s = time.monotonic() + REOPEN_S + 2
    with EcgLink(settings.sensor.port or None) as link:
        link.read(0.1)
        while link.state is LinkState.STARTING and time.monotonic() < deadline_s:
            link.read(0.1)
        if link.state is not LinkState.STREAMING:
            raise DeviceError(link.problem)
        return f"sketch version {link.firmware_version} on {link.port}"


def check_fpga(settings: Settings) -> str:
    if not settings.map.enabled:
        raise NotUsedError("With the FPGA fitted, set `enabled` under [map].")
    with closing(Spidev(settings.map.spi_device)) as port:
        return f"MAP engine, build {Fpga(port.transfer).read().build_id:08x}"


def check_pins(settings: Settings, states: Mapping[type, State]) -> str:
    inputs, outputs = fitted_pins(settings.gpio)
    if not (inputs or outputs):
        raise NotUsedError("Name the parts that are wired under [gpio].")
    interlock, battery = states.get(Interlock), states.get(Battery)
    if isinstance(interlock, Interlock) and isinstance(battery, Battery):
        active = {
            pins.CHARGER_SENSE: bool(interlock.problem),
            pins.LOW_BATTERY: battery.shutdown_in_s is not None,
        }
    else:
        with closing(Gpio(inputs, outputs)) as gpio:
            active = {pin: gpio.read(pin) for pin in inputs}
    for pin, problem in {
        pins.CHARGER_SENSE: ON_MAINS,
        pins.LOW_BATTERY: "The battery is empty. Charge it.",
        pins.BUTTON: "The start button is held down. Free it.",
    }.items():
        if active.get(pin):
            raise DeviceError(f"{problem} If not, check the wire at header pin {pin.header}.")
    return ", ".join(pin.signal.lower() for pin in (*inputs, *outputs))
