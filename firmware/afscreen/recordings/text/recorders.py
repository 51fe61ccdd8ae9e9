"""The recorders whose preambles the general rules cannot read. Each has a function in `_KNOWN`.

A function takes the filled rows above the samples, their layout, and what the general rules made
of them. It returns None unless the file is its recorder's.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import replace

from afscreen.errors import AfscreenError
from afscreen.recordings.text.cells import bare
from afscreen.recordings.text.layout import Layout
from afscreen.recordings.text.preamble import AMOUNT, TIME_UNIT, Preamble, filled_rows, rate_hz
from afscreen.recordings.unit import Unit, parse_unit, unit_in

#: Apple's keys are translated, but their order is not: they end with rate, lead and unit.
_APPLE_MIN_ROWS = 6
_APPLE_RATE = re.compile(rf"[^,;\t]+[,;\t]\s*\"?{AMOUNT} ?[^\d\s.,;:/\"-][^\d]*")
_APPLE_LEAD = re.compile(r"[^,;\t]+[,;\t].*(?<![A-Za-z])[I1\u2160](?![A-Za-z\d]).*")


def as_recorded(lines: Sequence[str], layout: Layout, general: Preamble) -> Preamble:
    rows = filled_rows(lines)
    return next(filter(None, (read(rows, layout, general) for read in _KNOWN)), general)


def _apple(rows: Sequence[str], layout: Layout, general: Preamble) -> Preamble | None:
    if len(rows) < _APPLE_MIN_ROWS:
        return None
    rate = _APPLE_RATE.fullmatch(rows[-3]) if _APPLE_LEAD.fullmatch(rows[-2]) else None
    if len(layout.columns) > 1 and (rate or _was_apple(rows, layout)):
        raise AfscreenError(
            "its numbers were split into two columns at the decimal comma: use the file as it "
            "was exported, not a spreadsheet's copy"
        )
    if not rate:
        return None
    return Preamble(
        format="Apple Watch CSV",
        names=("I",) * layout.width,
        rates_hz=frozenset([rate_hz(rate)]),
        unit=unit_in(rows[-1]) or Unit.UV,
    )


def _was_apple(rows: Sequence[str], layout: Layout) -> bool:
    """Apple's last rows, with their cells split or moved by a spreadsheet."""
    cells = [bare(cell) for cell in layout.split(rows[-1])]
    return (
        "hertz" in rows[-3].casefold()
        and [parse_unit(cell) for cell in cells].count(Unit.UV) == 1
        and not any(map(TIME_UNIT.fullmatch, cells))
    )


def _opensignals(rows: Sequence[str], layout: Layout, general: Preamble) -> Preamble | None:
    """BITalino and biosignalsplux: a line of JSON lists each device's columns and sensors."""
    if len(rows) < 2 or "OpenSignals" not in rows[0]:
        return None
    names: list[str] = []
    about: dict[int, str] = {}
    try:
        devices = json.loads(rows[1].lstrip("# ")).values()
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            names += map(str, device["column"])
            sensors = [str(sensor) for sensor in device.get("sensor", [])]
            # Sensors are named as `ECG` or `ECGBITREV`, and have the last columns.
            plain = (re.sub("BIT(REV)?$", "", sensor) for sensor in sensors)
            about |= dict(enumerate(plain, len(names) - len(sensors)))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    names += [""] * (layout.width - len(names))
    return replace(general, format="OpenSignals text", names=tuple(names), about=about)


def _openbci(rows: Sequence[str], layout: Layout, general: Preamble) -> Preamble | None:
    """Its microvolts carry the electrodes' own voltage, which may be tens of millivolts."""
    if not rows or "%OpenBCI" not in rows[0]:
        return None
    return replace(general, format="OpenBCI text", unit=Unit.UV, gain=None)


def _biopac(rows: Sequence[str], layout: Layout, general: Preamble) -> Preamble | None:
    """After `2 channels` come a line for each one's name and a line for its unit."""
    counts = [re.fullmatch(r"(\d{1,3}) channels?\W*", row) for row in rows]
    at = next((index for index, count in enumerate(counts) if count), None)
    if at is None or not any("sec/sample" in row for row in rows[:at]):
        return None
    channels = int(rows[at].split()[0])
    cells = [row.strip(' \t,;"') for row in rows[at + 1 :][: 2 * channels]]
    described = (f"{name} ({unit})" for name, unit in zip(cells[::2], cells[1::2], strict=False))
    about = dict(enumerate(described, max(layout.columns) + 1 - channels))
    return replace(general, format="BIOPAC text", about=about)


_KNOWN = (_apple, _opensignals, _openbci, _biopac)
