"""The tables that say what is wired to the Pi."""

from afscreen.settings.table import Table


class SensorSettings(Table, frozen=True):
    port: str = ""  # Empty: find it.


class GpioSettings(Table, frozen=True):
    """Which optional parts are wired to the Pi's header."""

    button: bool = False
    buzzer: bool = False
    low_battery: bool = False
    charger_sense: bool = False
