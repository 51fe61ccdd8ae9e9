"""What the lines above the samples say. Nothing else in them, such as a name, is kept."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from afscreen.recordings.channel import SIMULATED_MARK, Gain
from afscreen.recordings.limits import MAX_FS_HZ
from afscreen.recordings.names import known_words
from afscreen.recordings.text.cells import MISSING, bare, is_clock, is_number
from afscreen.recordings.text.layout import Layout
from afscreen.recordings.unit import MV_PER_UNIT, Unit, parse_unit

AMOUNT = r"(?P<amount>\d+(?:[ .,]\d{3}(?=[.,]\d)| \d{3})?(?:[.,]\d+)?(?:[eE][+-]?\d+)?)"
TIME_UNIT = re.compile(r"[mµμu]?s|sec\w*|hh:mm.*", re.IGNORECASE)
_GAP = r"[\s:=,;\"']"
_RATE = re.compile(
    r"(?:(?<![^\W_])(?:fs|sr|srate|sfreq|sps)|^\W*(?:rate|freq|frequency|frecuencia|frequenz)"
    r"|sampl\w*[ _-]?(?:rate|freq\w*)|sampled at|muestreo|abtast(?:rate|frequenz)|messrate"
    r"|chantillonnage|campionamento|amostragem|дискретизации|采样率|采样频率|サンプリング\w*?)"
    rf"(?:[ _(\[]*(?P<before>k?hz)[)\]]?)?{_GAP}*{AMOUNT}\s*(?P<after>khz)?",
    re.IGNORECASE,
)
#: `Interval= 0.004 s` and `4 msec/sample`.
_INTERVALS = (
    re.compile(rf"^\W*(?:sampl\w*[ _])?interval{_GAP}+{AMOUNT}\s*(?P<milli>m)?s\w*\W*$", re.I),
    re.compile(rf"^\W*{AMOUNT}\s*(?P<milli>m)?sec/sample", re.I),
)
_UNIT = re.compile(
    rf"(?<!time )(?<![^\W_])(?:units?|unidad(?:es)?|einheit|unit[éà]|unidade){_GAP}+([^\s,;\"']+)",
    re.IGNORECASE,
)
_COUNT = r"(?:digits?|counts?|adu|lsb|bits?|units?|steps?)"
_VOLTAGE = r"(?<![^\W\d])(?P<unit>(?:[mµμu]|mill?i|micro)?v(?:olts?)?)\b"
_PER = r"\s*(?:/|per)\s*"
#: Each with whether its number is counts to the unit, rather than units to the count.
_GAINS = (
    (re.compile(rf"(?:{_COUNT}|\d){_PER}{_VOLTAGE}", re.I), True),
    (re.compile(rf"{_VOLTAGE}{_PER}{_COUNT}", re.I), False),
    (re.compile(rf"^\W*(?:\w+ )?(?:resolution|lsb)\b.*?{_VOLTAGE}(?!{_PER})", re.I), False),
)
#: A line that lists the columns' names after a key, as LabChart's and BioSPPy's do.
_NAME_LIST = re.compile(r"\W*(?:labels?|channel ?(?:title|name)s?|columns?)\s*[:=]+(.*)", re.I)


@dataclass(frozen=True, kw_only=True)
class Preamble:
    """
    Attributes:
        names: One for each column, and empty where the file gives none.
        about: What else the file says of a column, such as its sensor.
    """

    format: str = "text"
    names: tuple[str, ...]
    about: Mapping[int, str] = field(default_factory=dict)
    rates_hz: frozenset[float] = frozenset()
    unit: Unit | None = None
    gain: Gain | None = None
    simulated: bool = False


def read_preamble(lines: Sequence[str], layout: Layout, warnings: list[str]) -> Preamble:
    """`lines` are those above the samples."""
    rows = filled_rows(lines)
    rates = [rate_hz(match) for row in rows for match in _RATE.finditer(row)]
    units = [parse_unit(match[1]) for row in rows for match in _UNIT.finditer(row)]
    return Preamble(
        names=_listed_names(rows, layout) or _names(lines, layout, warnings),
        rates_hz=frozenset(rates or _interval_rates(rows)),
        unit=next(filter(None, units), None),
        gain=max(filter(None, map(_gain, rows)), key=lambda g: bool(g.mv_per_count), default=None),
        simulated=any(SIMULATED_MARK in row for row in rows),
    )


def filled_rows(lines: Sequence[str]) -> list[str]:
    return [line.strip(" ") for line in lines if line.strip(' \t,;|"')]


def _amount(match: re.Match[str]) -> float:
    amount = match["amount"].replace(" ", "").replace(",", ".")
    return float(amount.replace(".", "", amount.count(".") - 1))


def rate_hz(match: re.Match[str]) -> float:
    """`511,422` has a decimal comma and `1,000` has none: only one reading is a usable rate."""
    parts, rate = match.groupdict(), _amount(match)
    kilo = "khz" in f"{parts.get('before')} {parts.get('after')}".casefold()
    grouped = re.fullmatch(r"[1-9][.,]\d{3}|[1-9]\d[.,]000", parts["amount"])
    return round(rate * 1000, 6) if kilo or (grouped and rate * 1000 <= 10 * MAX_FS_HZ) else rate


def _interval_rates(rows: Sequence[str]) -> list[float]:
    found = (pattern.search(row) for row in rows for pattern in _INTERVALS)
    steps_s = (_amount(match) / (1000 if match["milli"] else 1) for match in found if match)
    return [round(1 / step_s, 4) for step_s in steps_s if step_s]


def _gain(row: str) -> Gain | None:
    """`Gain (digit/mV): 4096`, `2.5 uV per count` or `Resolution: 5 uV`; not `10 mm/mV`."""
    numbers = list(re.finditer(rf"(?<![\w.]){AMOUNT}(?![ -]?bit)", row))
    if not numbers:
        return None
    for pattern, counts_per_unit in _GAINS:
        match = pattern.search(row)
        if match and (unit := parse_unit(match["unit"])) in MV_PER_UNIT and unit:
            nearest = min(numbers, key=lambda number: abs(number.end() - match.start("unit")))
            if amount := _amount(nearest):
                return Gain(MV_PER_UNIT[unit] * (1 / amount if counts_per_unit else amount))
    bare_gain = re.fullmatch(rf"\W*(?:\w+[ _])?(?:gain|scale)\w*{_GAP}+x?{AMOUNT}\W*", row, re.I)
    return Gain(None) if bare_gain and _amount(bare_gain) != 1 else None


def _listed_names(rows: Sequence[str], layout: Layout) -> tuple[str, ...]:
    """Such a list leaves out the time, so it belongs to the last columns."""
    for match in filter(None, map(_NAME_LIST.fullmatch, reversed(rows))):
        names = [name for cell in re.split(r"[\t,;]", match[1]) if (name := bare(cell))]
        spare = max(layout.columns) + 1 - len(names)
        if names and spare in (0, 1) and not any(map(is_number, names)):
            return ("",) * spare + tuple(names) + ("",) * (layout.width - spare - len(names))
    return ()


def _names(lines: Sequence[str], layout: Layout, warnings: list[str]) -> tuple[str, ...]:
    """From the last row with a word that headers use, or else the last that could be one.

    A row of units may follow it. There may be more names than the usual row has cells.
    """
    units: list[str] = []
    fallback: list[str] = []
    garbled = None
    for number, line in reversed(list(enumerate(lines, 1))):
        if _RATE.search(line) or not (cells := _header_cells(line, layout)):
            continue
        plain = [cell.strip("()[]") for cell in cells]
        values = [cells[column] for column in layout.columns]
        if any(is_number(cell) or is_clock(cell) for cell in values):
            continue  # Metadata, or a first sample that is garbled.
        if all(cell.casefold() in MISSING for cell in values):
            continue
        if not units and any(parse_unit(cell) or TIME_UNIT.fullmatch(cell) for cell in plain):
            units = plain
        elif len(layout.columns) == 1 + layout.split.stamped and re.search("[:=]", values[-1]):
            continue  # Over a lone column, this is metadata such as `Patient: Jane Doe`.
        elif any(len(cell) > 1 and any(known_words(cell)) and cell[0].isalpha() for cell in plain):
            if garbled:
                warnings.append(f"line {garbled:,} is not a sample, and was left out")
            return _with_units(cells, units)
        elif any(
            cell[:1].isdigit() or "\ufffd" in cell or not cell.isprintable() for cell in cells
        ):
            garbled = number
        else:
            fallback = fallback or cells
    return _with_units(fallback, units) if fallback else tuple(units or [""] * layout.width)


def _header_cells(line: str, layout: Layout) -> list[str]:
    """Empty if the line has too few to name the columns."""
    row = line.lstrip("#% ")
    cells = [bare(cell) for cell in layout.split(row)]
    if layout.split.delimiter == " " and len(cells) != layout.width:  # `time (s)  ecg (mV)`
        cells = re.findall(r"\S+(?: [(\[]\S+)?", row)
        if len(cells) > layout.width:
            return []  # A title.
    while len(cells) > layout.width and not cells[-1]:
        cells.pop()
    if len(cells) <= max(layout.columns) or any(map(is_number, cells[layout.width :])):
        return []
    if layout.split.stamped:
        cells[0] = ""
    return cells + [""] * (layout.width - len(cells))


def _with_units(names: Sequence[str], units: Sequence[str]) -> tuple[str, ...]:
    padded = [*units, *[""] * len(names)]
    return tuple(f"{n} ({unit})" if unit else n for n, unit in zip(names, padded, strict=False))
