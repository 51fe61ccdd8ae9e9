"""The `[map]` table of the settings, as the engine takes it."""

from afscreen.settings import MapSettings
from afscreen_gateware.settings import Settings


def engine_settings(table: MapSettings) -> Settings:
    return Settings(
        blanking_ms=table.blanking_ms,
        mapd75_drop_percent=table.mapd75_fall_percent,
        gradient_rise_percent=table.gradient_rise_percent,
        delta_cl_ms=table.delta_cl_ms,
        delta_mapd75_ms=table.delta_mapd75_ms,
    )
