"""Walking dicts, lists and arrays for series of numbers, and for what the file says of them.

Arrays are joined end to end only where each has a stamp or a number that says it follows the last.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Gain
from afscreen.recordings.names import Kind, kind_of, name_words, names_counter, names_time
from afscreen.recordings.text.cells import Notation, is_clock, is_number
from afscreen.recordings.text.layout import mostly
from afscreen.recordings.text.lines import MAX_COLUMNS
from afscreen.recordings.unit import Unit, parse_unit

#: A shorter series is a setting or a summary.
_MIN_SAMPLES = 50
#: Loggers write a second or two at a time. A longer array is a recording or a lead.
_MAX_PACKET_SAMPLES = 1024
_MAX_PACKET_S = 2
#: Enough to tell how a list writes its values, or what keys its dicts have.
_SURVEY_ITEMS = 5000

#: Keys are compared in lower case, with nothing but their letters.
_RATE_KEY = re.compile(r"(ecg)?(fs|sr|srate|sfreq|sampl\w*(rate|freq\w*)|freq|frequency|hz)(hz)?")
_UNIT_KEY = re.compile(r"(ecg|signal|voltage|amplitude)?units?")
_LABEL_KEY = re.compile(r"(lead|channel|signal)?(name|label)s?|leads?|channels?")
_CONTAINER_KEY = re.compile(r"samples|data|values?|signal|waveform|y")
#: What a key gives away about its recorder, where the file leaves it unsaid.
_RECORDERS: Mapping[str, Mapping[str, Any]] = {
    "waveformsamples": {"fs": 250.0, "gain": Gain(1 / 10922)},  # Fitbit
    "wearposition": {"unit": Unit.UV},  # Withings
    "val": {"gain": Gain(None)},  # PhysioNet's MATLAB files, whose gain is in a WFDB header.
}

#: The keys that lead to a value, and a dict's values by those.
Keys = tuple[str, ...]
Row = Mapping[Keys, Any]


@dataclass(frozen=True)
class Place:
    """Where a value stands in the file, and what the values around it say of it."""

    path: Keys = ()
    recording: tuple[int, ...] = ()
    fs: float | None = None
    unit: Unit | None = None
    gain: Gain | None = None
    labels: tuple[str, ...] = ()

    def under(self, *keys: str) -> "Place":
        return replace(self, path=(*self.path, *keys))


@dataclass(frozen=True, eq=False)
class Series:
    place: Place
    values: NDArray[np.number]
    clock: bool = False

    @property
    def name(self) -> str:
        """Its own key; but `II` for `II.samples`."""
        *above, last = self.place.path or ("",)
        if above and _CONTAINER_KEY.fullmatch(_plain(last)) and kind_of(above[-1]) != Kind.UNKNOWN:
            return above[-1]
        return last

    @property
    def kind(self) -> Kind:
        """By the nearest key that says."""
        kinds = map(kind_of, reversed(self.place.path))
        return next((kind for kind in kinds if kind is not Kind.UNKNOWN), Kind.UNKNOWN)


def _plain(key: object) -> str:
    return re.sub("[^a-z]", "", str(key).casefold())


def walk(node: object, place: Place) -> Iterator[Series]:
    if isinstance(node, np.ndarray):
        if node.dtype.names:
            node = {name: node[name] for name in node.dtype.names}
        elif node.dtype.kind in "iuf":
            yield from _columns(np.squeeze(node), place)
            return
        else:
            node = node.tolist()
    if isinstance(node, dict) and len(node) >= _MIN_SAMPLES and all(map(str.isdecimal, node)):
        node = list(node.values())  # As pandas writes a column.
    if isinstance(node, dict):
        place = _informed(place, node)
        for key, value in node.items():
            yield from walk(value, place.under(key))
    elif isinstance(node, list) and node:
        if all(isinstance(item, dict) for item in node):
            yield from _records(node, place)
        elif all(isinstance(item, list | np.ndarray) for item in node):
            yield from _lists(node, place)
        elif len(node) >= _MIN_SAMPLES and (series := _scalars(node, place)):
            yield series


def _informed(place: Place, node: Mapping[str, Any], look_below: bool = True) -> Place:
    """With what this dict says of rate, unit and gain, or a dict of settings in it."""
    if look_below:
        for value in node.values():
            if isinstance(value, dict) and not any(map(_is_long, value.values())):
                place = _informed(place, value, look_below=False)
    for key in node:
        place = replace(place, **_RECORDERS.get(_plain(key), {}))
    for name, value in node.items():
        key, amount = _plain(name), _amount(value)
        if amount and _RATE_KEY.fullmatch(key):
            place = replace(place, fs=amount)
        elif amount and key == "scalingfactor":  # Fitbit's counts to the millivolt.
            place = replace(place, gain=Gain(1 / amount))
        elif amount and amount != 1 and key in ("gain", "scale"):
            place = replace(place, gain=Gain(None))
        elif isinstance(value, str) and _UNIT_KEY.fullmatch(key):
            place = replace(place, unit=parse_unit(value) or place.unit)
        elif (key == "columns" or _LABEL_KEY.fullmatch(key)) and _is_names(value):
            place = replace(place, labels=tuple(label.strip() for label in value))
    return place


def _is_long(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.size >= _MIN_SAMPLES
    return isinstance(value, list) and len(value) >= _MIN_SAMPLES


def _is_names(value: Any) -> bool:
    listed = isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return listed and all(isinstance(item, str) for item in value)


def _amount(value: object) -> float | None:
    """A positive number, which may be written as text."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, str):
        cell = value.casefold().removesuffix("hz").strip()
        value = Notation.of([cell]).read([cell])[0].item() if is_number(cell) else None
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return float(value) if 0 < float(value) < np.inf else None
    return None


def _scalars(items: Sequence[object], place: Place) -> Series | None:
    """None unless they are numbers, or text that holds numbers or times. None is missing."""
    kinds = set(map(type, items)) - {type(None)}
    if kinds and kinds <= {int, float}:
        return Series(place, np.array(items, np.float64))
    if str not in kinds or not kinds <= {int, float, str}:
        return None
    cells = ["" if item is None else str(item) for item in items]
    sample = [cell for cell in cells[:_SURVEY_ITEMS] if cell]  # A packet may have one stamp.
    if not mostly([is_number(cell) or is_clock(cell) for cell in sample]):
        return None
    notation = Notation.of(sample)
    return Series(place, notation.read(cells)[0], notation.clock)


def _columns(array: NDArray[np.number], place: Place) -> Iterator[Series]:
    """The longer axis is time."""
    if max(array.shape, default=0) < _MIN_SAMPLES:
        return
    if array.ndim == 1:
        yield Series(place, array)
        return
    if array.ndim > 2 or min(array.shape) > MAX_COLUMNS:
        shape = " by ".join(map(str, array.shape))
        raise AfscreenError(f"it has an array of {shape}, which is no one ECG: save one recording")
    columns = array if array.shape[0] < array.shape[1] else array.T
    for index, values in enumerate(columns):
        label = place.labels[index] if len(place.labels) == len(columns) else ""
        yield Series(place.under(label), values)


def _lists(items: Sequence[Sequence[object]], place: Place) -> Iterator[Series]:
    """Rows of a table, or one list for each lead. Lists of many lengths are one for each lead."""
    if len(items) >= _MIN_SAMPLES and len(set(map(len, items))) == 1 and len(items[0]) < len(items):
        items = list(zip(*items, strict=True))
    for index, item in enumerate(items):
        label = place.labels[index] if len(place.labels) == len(items) else ""
        yield from walk(item if isinstance(item, np.ndarray) else list(item), place.under(label))


def _records(records: Sequence[Mapping[str, Any]], place: Place) -> Iterator[Series]:
    """A list of dicts has one for each sample, each packet, each lead or each recording."""
    shapes: dict[tuple[Keys, ...], list[Row]] = defaultdict(list)
    longest = 0
    for record in records:
        flat = dict(_flattened(record))
        lists = {path: len(v) for path, v in flat.items() if isinstance(v, list | np.ndarray)}
        longest = max([longest, *lists.values()])
        shapes[tuple(lists)].append(flat)
    label_key = _label_key(records)
    if label_key and longest >= _MIN_SAMPLES:
        for record in records:
            yield from walk(record, place.under(record[label_key]))
    elif len(records) < 3 or _holds_records(shapes) or _are_recordings(records[0], longest, place):
        for index, record in enumerate(records):
            yield from walk(record, replace(place, recording=(*place.recording, index)))
    else:
        for paths, rows in shapes.items():
            informed = _informed(place, {path[-1]: value for path, value in rows[0].items()})
            yield from _packets(rows, paths, informed) if paths else _fields(rows, informed)


def _are_recordings(first: Mapping[str, Any], longest: int, place: Place) -> bool:
    """Whether lists of this length are too long for packets, or have nothing to order them."""
    fs = _informed(place, first).fs
    if longest > min(_MAX_PACKET_SAMPLES, _MAX_PACKET_S * fs if fs else np.inf):
        return True
    return longest > _MAX_PACKET_SAMPLES / 2 and not _order_keys(dict(_flattened(first)))


def _flattened(record: Mapping[str, Any], *above: str) -> Iterator[tuple[Keys, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, *above, key)
        else:
            yield (*above, key), value


def _holds_records(
    shapes: Mapping[tuple[Keys, ...], Sequence[Row]],
) -> bool:
    """Whether any list in them is of dicts or of lists, and so is no packet of samples."""
    firsts = (rows[0][path][:1] for lists, rows in shapes.items() for path in lists)
    return any(isinstance(item, dict | list) for first in firsts for item in first)


def _label_key(records: Sequence[Mapping[str, Any]]) -> str | None:
    """The key under which each record has a different name for its lead, if there is one."""
    for key in records[0]:
        labels = [record.get(key) for record in records]
        if _LABEL_KEY.fullmatch(_plain(key)) and _is_names(labels):
            says_signal = "name" not in _plain(key) or any(
                kind_of(str(label)) is not Kind.UNKNOWN for label in labels
            )
            if says_signal and len(set(labels)) == len(labels):
                return key
    return None


def _fields(rows: Sequence[Row], place: Place) -> Iterator[Series]:
    if len(rows) >= _MIN_SAMPLES:
        for path in dict.fromkeys(path for row in rows[:_SURVEY_ITEMS] for path in row):
            if series := _scalars([row.get(path) for row in rows], place.under(*path)):
                yield series


def _order_keys(row: Row) -> list[Keys]:
    """The keys of a packet's stamp and its number. An id says nothing of what follows what."""
    names = {path: " ".join(name_words(path[-1])) for path in row}
    return [
        path
        for path, name in names.items()
        if names_time(name) or (names_counter(name) and not re.search(r"(?<!packet )\bid$", name))
    ]


def _packets(rows: Sequence[Row], lists: Sequence[Keys], place: Place) -> Iterator[Series]:
    """Each list end to end, and its packet's stamp or number for each of its samples."""
    stamped = set()
    for path in lists:
        items = [item for row in rows for item in _as_list(row[path])]
        samples = _scalars(items, place.under(*path)) if len(items) >= _MIN_SAMPLES else None
        if samples is None or samples.kind not in (Kind.ECG, Kind.UNKNOWN):
            continue
        found = (
            _scalars([row.get(key) for row in rows], Place(key[-1:], place.recording))
            for key in _order_keys(rows[0])
        )
        orders = [series for series in found if series and np.unique(series.values).size > 2]
        if not orders:
            raise AfscreenError(
                "it has many short arrays, and no stamps to show that they follow each other: "
                "save the samples as one array"
            )
        yield samples
        if len(items) not in stamped:
            stamped.add(len(items))
            sizes = [len(row[path]) for row in rows]
            yield from (replace(each, values=np.repeat(each.values, sizes)) for each in orders)


def _as_list(items: list[Any] | NDArray[Any]) -> list[Any]:
    return items if isinstance(items, list) else list(items.tolist())
