"""What the lines above the samples say. Nothing else in them, such as a name, is kept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from afscreen.errors import AfscreenError
from afscreen.recordings.limits import is_supported_rate
from afscreen.recordings.text.cells import MISSING, bare, is_clock, is_number
from afscreen.recordings.text.layout import Layout
from afscreen.recordings.unit import Unit, parse_unit, unit_in

_AMOUNT = r"(?P<amount>\d+(?:[ .,]\d{3}(?=[.,]\d)| \d{3})?(?:[.,]\d+)?(?:[eE][+-]?\d+)?)"
_RATE = re.compile(
    r"(?:(?<![^\W_])(?:fs|sr|srate|sfreq|sps)|^\W*(?:rate|freq|frequency|frecuencia|frequenz)"
    r"|sampl\w*[ _-]?(?:rate|freq\w*)|sampled at|muestreo|abtast(?:rate|frequenz)|messrate"
    r"|chantillonnage|campionamento|amostragem|дискретизации|采样率|采样频率|サンプリング\w*?)"
    rf"(?:[ _(\[]*(?P<before>k?hz)[)\]]?)?[\s:=,;\"']*{_AMOUNT}\s*(?P<after>khz)?",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"(?<!time )(?<![^\W_])(?:units?|unidad(?:es)?|einheit|unit[éà]|unidade)"
    r"[\s:=,;\"']+([^\s,;\"']+)",
    re.IGNORECASE,
)
#: Apple's keys are translated, but their order is not: they end with rate, lead and unit.
_APPLE_MIN_ROWS = 6
_APPLE_RATE = re.compile(rf"[^,;\t]+[,;\t]\s*\"?{_AMOUNT} ?[^\d\s.,;:/\"-][^\d]*")
_APPLE_LEAD = re.compile(r"[^,;\t]+[,;\t].*(?<![A-Za-z])[I1\u2160](?![A-Za-z\d]).*")
_TIME_UNIT = re.compile(r"[mµμu]?s|sec\w*|hh:mm.*", re.IGNORECASE)


@dataclass(frozen=True)
class Preamble:
    """`names` has one for each column, empty where the file gives none."""

    names: tuple[str, ...]
    rates_hz: frozenset[float]
    unit: Unit | None
    apple: bool = False


def read_preamble(lines: Sequence[str], layout: Layout) -> Preamble:
    rows = [line.strip(" ") for line in lines if line.strip(' \t,;|"')]
    apple = _apple(rows, layout.width)
    if len(layout.columns) > 1 and (apple or _was_apple(rows, layout)):
        raise AfscreenError(
            "its numbers were split into two columns at the decimal comma: use the file as it "
            "was exported, not a spreadsheet's copy"
        )
    if apple:
        return apple
    rates = [_rate_hz(match) for row in rows for match in _RATE.finditer(row)]
    units = [parse_unit(match[1]) for row in rows for match in _UNIT.finditer(row)]
    return Preamble(
        names=_names([row for row in rows if not _RATE.search(row)], layout),
        rates_hz=frozenset(rates),
        unit=next(filter(None, units), None),
    )


def _apple(rows: Sequence[str], width: int) -> Preamble | None:
    if len(rows) < _APPLE_MIN_ROWS or not _APPLE_LEAD.fullmatch(rows[-2]):
        return None
    rate = _APPLE_RATE.fullmatch(rows[-3])
    if not rate:
        return None
    rates = frozenset([_rate_hz(rate)])
    return Preamble(("I",) * width, rates, unit_in(rows[-1]) or Unit.UV, apple=True)


def _was_apple(rows: Sequence[str], layout: Layout) -> bool:
    """Apple's last rows, with their cells split or moved by a spreadsheet."""
    if len(rows) < _APPLE_MIN_ROWS or "hertz" not in rows[-3].casefold():
        return False
    cells = [bare(cell) for cell in layout.split(rows[-1])]
    units = [parse_unit(cell) for cell in cells]
    return units.count(Unit.UV) == 1 and not any(map(_TIME_UNIT.fullmatch, cells))


def _rate_hz(match: re.Match[str]) -> float:
    """`511,422` has a decimal comma and `1,000` has none: only one reading is a usable rate."""
    parts = match.groupdict()
    amount = parts["amount"].replace(" ", "").replace(",", ".")
    rate = float(amount.replace(".", "", amount.count(".") - 1))
    kilo = "khz" in f"{parts.get('before')} {parts.get('after')}".casefold()
    grouped = re.fullmatch(r"\d\.\d{3}", amount) and is_supported_rate(rate * 1000)
    return round(rate * 1000, 6) if kilo or grouped else rate


def _names(rows: Sequence[str], layout: Layout) -> tuple[str, ...]:
    """From the last row that fits the columns, with the row of units that may follow it."""
    units = [""] * layout.width
    for row in reversed(rows):
        cells = [bare(cell) for cell in layout.split(row.lstrip("#% "))]
        if layout.split.delimiter == " " and len(cells) != layout.width:  # `time (s)  ecg (mV)`
            cells = re.findall(r"\S+(?: [(\[]\S+)?", row.lstrip("#% "))
        if len(cells) <= max(layout.columns) or any(cells[layout.width :]):
            continue
        cells = (cells + [""] * layout.width)[: layout.width]
        if layout.split.stamped:
            cells[0] = ""
        plain = [cell.strip("()[]") for cell in cells]
        values = [cells[column] for column in layout.columns]
        if any(is_number(cell) or is_clock(cell) for cell in values):
            continue  # Metadata, or a first sample that is garbled.
        if all(cell.casefold() in MISSING for cell in values):
            continue
        if not any(units) and any(parse_unit(c) or _TIME_UNIT.fullmatch(c) for c in plain):
            units = plain
        elif len(layout.columns) > 1 + layout.split.stamped or _is_label(cells, layout):
            return tuple(
                f"{name} ({unit})" if unit else name
                for name, unit in zip(cells, units, strict=True)
            )
    return tuple(units)


def _is_label(cells: Sequence[str], layout: Layout) -> bool:
    """Over a lone column, a line may as well be metadata such as `Patient: Jane Doe`."""
    return not re.search("[:=]", cells[layout.columns[-1]])
