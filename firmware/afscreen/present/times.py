"""Lengths of time and times of day, in words.

A length always carries its units, as in "2 h 30 min", so that none is taken for a time of day.
"""

from datetime import datetime, tzinfo

_UNITS_S = {"d": 86_400, "h": 3600, "min": 60, "s": 1}
#: Wards count the first two days after an operation in hours.
_DAYS_FROM_S = 2 * _UNITS_S["d"]


def duration(duration_s: float, *, exact: bool = False) -> str:
    """Such as "45 s", "2 h 30 min" or "3 d 4 h". Only `exact` keeps the seconds past a minute."""
    rest_s = round(duration_s)
    if rest_s >= 60 and not exact:
        rest_s = 60 * round(duration_s / 60)
    parts = []
    for unit, unit_s in _UNITS_S.items():
        if rest_s >= (_DAYS_FROM_S if unit == "d" else unit_s):
            count, rest_s = divmod(rest_s, unit_s)
            parts.append(f"{count} {unit}")
    return " ".join(parts) or "0 s"


def time_of_day(moment: datetime, clock_24h: bool = True, zone: tzinfo | None = None) -> str:
    """In `zone`, by default this computer's."""
    local = moment.astimezone(zone)
    if clock_24h:
        return f"{local:%H:%M}"
    return f"{local.hour % 12 or 12}:{local:%M} {'am' if local.hour < 12 else 'pm'}"


def day(moment: datetime, zone: tzinfo | None = None) -> str:
    local = moment.astimezone(zone)
    return f"{local.day} {local:%b %Y}"


def date_and_time(moment: datetime, trusted: bool = True, clock_24h: bool = True) -> str:
    """For a display. `trusted` is whether the device's clock had been set."""
    when = f"{day(moment)}, {time_of_day(moment, clock_24h)}"
    return when if trusted else f"{when} (clock not set)"


def timestamp(moment: datetime, zone: tzinfo | None) -> str:
    """For a report or a data file, which may be read in another time zone."""
    local = moment.astimezone(zone)
    offset = f"{local:%z}"
    suffix = f"{offset[:3]}:{offset[3:5]}" if local.utcoffset() else ""
    return f"{local:%Y-%m-%d %H:%M:%S} UTC{suffix}"
