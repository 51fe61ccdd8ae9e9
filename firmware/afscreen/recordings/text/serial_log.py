"""What a sketch prints besides bare numbers: labels for the plotter, and words for lead-off."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from afscreen.recordings.channel import warn_once
from afscreen.recordings.text.layout import ARROW, mostly, telling_lines

_LEAD_OFF_WORDS = re.compile(
    r"(?:leads?|electrodes?)[ _-]?(?:are |is )?(?:off|disconnected|detached|not connected)"
    r"|check (?:leads|electrodes)|no (?:contact|signal)|electrodos? desconectados?",
    re.IGNORECASE,
)
_LEAD_OFF = re.compile(
    rf"(?P<stamp>.*{ARROW}\s*|[\d:.\-T ]+[,;\t]\s*)?"
    rf"[^\d,;\t]*?(?:{_LEAD_OFF_WORDS.pattern})[^\d,;\t]*",
    re.IGNORECASE,
)
_PAIR = re.compile(r"[\s,;>|]*([^\W\d][\w+\-]*(?: [^\W\d][\w+\-]*){0,2}) ?[:=]\s*(-?[\d.]+|nan|!)")
_STAMP = re.compile(rf".*{ARROW}|[\d:.]+(?=[\s,;])")
#: A label on this share of the lines is a column. A rarer one, such as a heart rate, is skipped.
_COLUMN_SHARE = 0.1
#: A label that is seen fewer times than this is a garbled one.
_MIN_SEEN = 3
_SURVEY_LINES = 5000
_LONGEST_MESSAGE = 100


def marking_lead_off(batches: Iterator[list[str]], warnings: list[str]) -> Iterator[list[str]]:
    """Lines such as `Leads off!` become the `!` that the AD8232's demo sketch prints."""
    for lines in batches:
        text = "\n".join(lines)
        if _has_words(text) and _LEAD_OFF_WORDS.search(text):
            for index, line in enumerate(lines):
                if len(line) < _LONGEST_MESSAGE and (match := _LEAD_OFF.fullmatch(line)):
                    lines[index] = f"{match['stamp'] or ''}!"
                    warn_once(warnings, "lines that say the leads are off count as missing samples")
        yield lines


def _has_words(text: str) -> bool:
    """Far quicker than a search, and every such phrase has one of these letters."""
    return any(letter in text for letter in "lLcC")


class Labels:
    """Rewrites lines such as `ECG:512,HR:72` as rows, with the labels as the columns' `names`.

    A row may be spread over several lines. Each line gives one line, so numbers in messages hold.
    """

    def __init__(self, lines: Sequence[str]) -> None:
        sample = [_pairs(line)[1] for line in telling_lines(lines)]
        self.names: tuple[str, ...] = ()
        if not mostly([bool(pairs) for pairs in sample]):
            return
        surveyed = [_pairs(line) for line in (*lines[:_SURVEY_LINES], *telling_lines(lines))]
        labelled = [(stamp, pairs) for stamp, pairs in surveyed if pairs]
        seen = Counter(label for _, pairs in labelled for label in pairs)
        self._columns = [label for label in seen if seen[label] > _COLUMN_SHARE * len(labelled)]
        self._known = {label for label in seen if seen[label] >= _MIN_SEEN}
        self._stamped = mostly([bool(stamp) for stamp, _ in labelled])
        self.names = ("time",) * self._stamped + tuple(self._columns)

    def rows(self, batches: Iterator[list[str]]) -> Iterator[list[str]]:
        lines = next(batches)
        for following in batches:
            rows, last = self._rewritten(lines)
            yield rows[:last]
            lines = lines[last:] + following  # The last row may go on in the next batch.
        yield self._rewritten(lines)[0]

    def _rewritten(self, lines: Sequence[str]) -> tuple[list[str], int]:
        """The rows, and where the last one starts."""
        rows: list[str] = []
        row: dict[str, str] = {}
        start = len(lines)
        for line in lines:
            stamp, pairs = _pairs(line)
            wanted = {label: pairs[label] for label in self._columns if label in pairs}
            if not wanted:
                if line.endswith("!"):
                    line, row, start = self._line(stamp, {}, "!"), {}, len(lines)
                rows.append("" if pairs and self._known.issuperset(pairs) else line)
                continue
            if not row or not row.keys().isdisjoint(wanted):
                start, row = len(rows), {}
            row |= wanted
            rows.append("")
            rows[start] = self._line(stamp, row, "nan")
        return rows, start or len(lines)

    def _line(self, stamp: str, row: dict[str, str], absent: str) -> str:
        cells = [row.get(label, absent) for label in self._columns]
        return "\t".join([stamp] * self._stamped + cells)


def _pairs(line: str) -> tuple[str, dict[str, str]]:
    """The line's stamp, and its values by label: none unless the rest of the line is all pairs."""
    stamp = _STAMP.match(line)
    position, pairs = stamp.end() if stamp else 0, {}
    while match := _PAIR.match(line, position):
        pairs[match[1]], position = match[2], match.end()
    time = stamp[0].removesuffix(ARROW).strip() if stamp else ""
    return time, {} if line[position:].strip(" \t,;") else pairs
