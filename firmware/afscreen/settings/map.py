"""The MAP monitor's table."""

from dataclasses import fields
from typing import Annotated

import msgspec

from afscreen.settings.table import Table
from afscreen_gateware.settings import Settings, limits

#: The limits and the defaults are those of the engine's registers.
_IN = {each.name: msgspec.Meta(ge=limits(each)[0], le=limits(each)[1]) for each in fields(Settings)}


class MapSettings(Table, frozen=True):
    """The MAP monitor. The four thresholds, by default the paper's, mark an imminent threat."""

    enabled: bool = False
    spi_device: str = "/dev/spidev0.0"
    blanking_ms: Annotated[int, _IN["blanking_ms"]] = Settings.blanking_ms
    mapd75_fall_percent: Annotated[int, _IN["mapd75_drop_percent"]] = Settings.mapd75_drop_percent
    gradient_rise_percent: Annotated[int, _IN["gradient_rise_percent"]] = (
        Settings.gradient_rise_percent
    )
    delta_cl_ms: Annotated[int, _IN["delta_cl_ms"]] = Settings.delta_cl_ms
    delta_mapd75_ms: Annotated[int, _IN["delta_mapd75_ms"]] = Settings.delta_mapd75_ms
