"""Finding the one flipped bit in a record, by trying each until its seal holds again."""

import struct
from collections.abc import Iterator

from afscreen.store.columns import Columns, Value
from afscreen.store.kinds import Kind
from afscreen.store.seals import seal_of

#: The work grows with the square of the record's size. A screen, a third of this, takes seconds.
_MAX_BYTES = 40_000


def mend(kind: Kind, row: Columns, seal: str) -> Columns | None:
    """The row as it was saved, or None if more than one bit is wrong."""
    if nearly_equal(seal_of(kind, row), seal):
        return row
    sizes = {name: len(v) if isinstance(v, str | bytes) else 0 for name, v in row.items()}
    if sum(sizes.values()) > _MAX_BYTES:
        return None
    for name in sorted((column.name for column in kind.columns), key=sizes.__getitem__):
        for value in _neighbours(row[name]):
            if seal_of(kind, candidate := row | {name: value}) == seal:
                return candidate
    return None


def nearly_equal(one: str, other: str) -> bool:
    """For random ids and hashes, which differ in one character only by damage."""
    return len(one) == len(other) and sum(a != b for a, b in zip(one, other, strict=True)) <= 1


def _neighbours(value: Value) -> Iterator[Value]:
    match value:
        case bytes():
            yield from _flips(value)
        case str():
            flips = _flips(value.encode(errors="surrogateescape"))
            yield from (flip.decode(errors="surrogateescape") for flip in flips)
        case int():
            for size in (1, 2, 3, 4):  # SQLite keeps it in the fewest bytes that will do.
                stored = (value % 256**size).to_bytes(size)
                yield from (int.from_bytes(flip, signed=True) for flip in _flips(stored))
        case float():
            yield from (struct.unpack(">d", flip)[0] for flip in _flips(struct.pack(">d", value)))
            if value.is_integer():  # SQLite keeps such a number as an integer.
                yield from (float(whole or 0) for whole in _neighbours(int(value)))


def _flips(content: bytes) -> Iterator[bytes]:
    for at, byte in enumerate(content):
        for bit in range(8):
            yield content[:at] + bytes([byte ^ 1 << bit]) + content[at + 1 :]
