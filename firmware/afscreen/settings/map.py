"""The MAP monitor's table."""

from typing import Annotated

import msgspec

from afscreen.settings.table import Table


class MapSettings(Table, frozen=True):
    """The MAP monitor. The four thresholds, by default the paper's, mark an imminent threat."""

    enabled: bool = False
    spi_device: str = "/dev/spidev0.0"
    blanking_ms: Annotated[int, msgspec.Meta(ge=10, le=60)] = 20
    mapd75_fall_percent: Annotated[int, msgspec.Meta(ge=5, le=90)] = 20
    gradient_rise_percent: Annotated[int, msgspec.Meta(ge=5, le=200)] = 20
    delta_cl_ms: Annotated[int, msgspec.Meta(ge=10, le=500)] = 75
    delta_mapd75_ms: Annotated[int, msgspec.Meta(ge=4, le=200)] = 20
