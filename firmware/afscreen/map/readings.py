"""The engine's events in ordinary units, with None for what was not measured."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import Self

from afscreen_gateware.events import Event
from afscreen_gateware.parameters import MINUTE_MS


@dataclass(frozen=True)
class Reading:
    """A line of `afscreen map --json`. docs/map-monitor.md describes the fields."""

    time_s: float
    valid: bool
    cl_ms: int | None
    plateau: bool
    mapd25_ms: int | None
    mapd50_ms: int | None
    mapd75_ms: int | None
    mapd90_ms: int | None
    nmapd75_percent: float | None
    nmap_gradient_percent: float | None
    delta_cl_ms: int | None
    delta_mapd75_ms: int | None
    morphology_threat: int
    rhythm_threat: int
    morphology_level: str
    rhythm_level: str
    state: str
    heart_rate_bpm: int | None
    snr: int

    @classmethod
    def of(cls, event: Event) -> Self:
        return cls(
            time_s=event.time_ms / 1000,
            valid=event.valid,
            cl_ms=event.cl_ms or None,
            plateau=event.plateau,
            mapd25_ms=event.mapd25_ms or None,
            mapd50_ms=event.mapd50_ms or None,
            mapd75_ms=event.mapd75_ms or None,
            mapd90_ms=event.mapd90_ms or None,
            nmapd75_percent=event.n_mapd75_permille / 10 or None,
            nmap_gradient_percent=event.n_gradient_permille / 10 or None,
            delta_cl_ms=event.delta_cl_ms if event.cl_ms else None,
            delta_mapd75_ms=event.delta_mapd75_ms if event.valid and event.cl_ms else None,
            morphology_threat=event.morphology_threat,
            rhythm_threat=event.rhythm_threat,
            morphology_level=event.morphology_level.name.lower(),
            rhythm_level=event.rhythm_level.name.lower(),
            state=event.state.name.lower(),
            heart_rate_bpm=event.heart_rate_bpm or None,
            snr=event.snr,
        )


def mapds_ms(event: Event) -> dict[int, int]:
    """The durations that were measured, by percent of repolarisation."""
    every = {25: event.mapd25_ms, 50: event.mapd50_ms, 75: event.mapd75_ms, 90: event.mapd90_ms}
    return {percent: duration_ms for percent, duration_ms in every.items() if duration_ms}


def rate_bpm(beats: Iterable[Event]) -> int | None:
    """The atrial rate of these beats, from their median cycle. It holds in AF too."""
    cycles_ms = [beat.cl_ms for beat in beats if beat.cl_ms]
    return round(MINUTE_MS / median(cycles_ms)) if cycles_ms else None
