"""A text file of any encoding and size as batches of lines."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

from afscreen.errors import AfscreenError
from afscreen.recordings.limits import check_whole_size
from afscreen.recordings.source import Source
from afscreen.recordings.text.cells import is_number

#: The layout, the rate and the unit are all worked out from the first batch.
BATCH_CHARS = 1 << 20
#: Parsing a batch takes about 50 times its size in memory.
_LATER_BATCH_CHARS = 1 << 18
#: A line with more numbers than any recorder has leads is a row of samples.
MAX_COLUMNS = 300
#: So is a line with more than this, if no other is like it.
_MAX_LEADS = 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
#: Text may hold a few control characters: a serial port's noise, or an end-of-file mark.
_MAX_CONTROL_SHARE = 0.02
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")
_PLAIN = {
    **str.maketrans("−–\xa0\u202f\u2009\u3000", "--    ", "\0\x1a\ufeff\u200b\u200e\u200f"),
    **{code + 0xFEE0: code for code in range(ord("!"), ord("~"))},  # Full-width forms.
}


def text_encoding(head: bytes) -> str | None:
    """The encoding of a file that starts with these bytes, or None if it is not text."""
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 3:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
            digits = sum(map(str.isdecimal, head.decode(encoding, "replace")))
            if digits < len(head) / 20:  # Small 16-bit samples have the same zero bytes.
                return None
        else:
            try:
                codecs.getincrementaldecoder("utf-8")().decode(head)
                encoding = "utf-8"
            except UnicodeDecodeError:
                encoding = "cp1252"  # Digits and the micro sign are alike in most code pages.
    text = head.decode(encoding, "replace").rstrip("\0")
    return encoding if len(_CONTROL.findall(text)) <= 1 + _MAX_CONTROL_SHARE * len(text) else None


def batches(chunks: Iterator[str], warnings: list[str]) -> Iterator[list[str]]:
    """Lines without their ends. Samples that all share one line get a line each."""
    first = next(chunks, "")
    lines = first.split("\n")
    most = _MAX_LEADS if len(lines) < MAX_COLUMNS and _count_rows(lines) == 1 else MAX_COLUMNS
    rows = [
        index for index, line in enumerate(lines) if len(line) > 2 * most and _numbers(line) > most
    ]
    if len(rows) > 1:
        rows = []  # Packets, or leads: which, is for later.
    done: list[str] = []
    separator = "\n"
    if rows:
        done, first = lines[: rows[0]], "\n".join(lines[rows[0] :]).lstrip("[")
        separator = _row_separator(lines[rows[0]])
    rest = ""
    for chunk in chain([first], chunks):
        if len(done) > MAX_COLUMNS:  # Not before: the first batch must reach the samples.
            yield done
            done = []
        if rows:
            chunk = chunk.replace("]", "").replace("\n", separator)
        *whole, rest = (rest + chunk).split(separator)
        done += whole
        if len(rest) > BATCH_CHARS:
            raise AfscreenError("it has an endless line that is not samples: check the file")
    if rest.strip() and _is_cut_off(rest, done):
        warnings.append("its last line is cut off, and was left out")
    else:
        done.append(rest)
    yield done


def text_chunks(source: Source, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(source.open(), encoding, errors="replace") as file:
        size = BATCH_CHARS
        while chunk := file.read(size):
            yield plain(chunk)
            size = min(size, _LATER_BATCH_CHARS)


def whole_text(source: Source, encoding: str) -> str:
    check_whole_size(source.size)
    return "".join(text_chunks(source, encoding))


def plain(text: str) -> str:
    """With ASCII in place of other minus signs, spaces and digits."""
    return text.translate(_PLAIN)


def _row_separator(line: str) -> str:
    for separator in ("\t", ";", ", ", " "):
        if line.count(separator) > _MAX_LEADS / 2:
            return separator
    return ","


def _count_rows(lines: list[str]) -> int:
    return sum(_numbers(line) > _MAX_LEADS for line in lines)


def _numbers(line: str) -> int:
    cells = line.split(_row_separator(line))
    return sum(is_number(cell.strip(' "[]')) for cell in cells)


def _is_cut_off(last: str, before: list[str]) -> bool:
    """A last line with no line end may be whole; one shorter than its neighbours is not."""
    lengths = [len(line.strip()) for line in before[-100:] if line.strip(' \t,;"!')]
    return bool(lengths) and last[-1].isdigit() and len(last.strip()) < min(lengths)
