"""Reading rows straight from the pages of an SQLite file that SQLite itself can't read.

Each page is read by itself, so a lost header, schema or inner page costs no row. The layout is that
of https://www.sqlite.org/fileformat.html.
"""

import struct
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from afscreen.store.columns import Value

_LOG_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24
_PAGE_SIZES = [512 << n for n in range(7)]
_USUAL_PAGE_SIZE = 4096

# A page's first byte. A table without rowids is kept as an index, with rows in inner pages too.
_NOT_A_TREE, _INDEX_INNER, _TABLE_INNER, _INDEX_LEAF = 0x00, 0x02, 0x05, 0x0A

_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}  # by a value's serial type
_CONSTANTS = {0: None, 8: 0, 9: 1}
_REAL, _FIRST_SIZED = 7, 12

#: Above the largest record, so that a damaged length can't fill the memory.
_MAX_ROW_BYTES = 16 << 20


def scan(path: Path) -> Iterator[tuple[int | None, list[Value]]]:
    """The rowid and the values of every row and index entry. The latter have no rowid."""
    with ExitStack() as stack:
        log_path = path.with_name(f"{path.name}-wal")
        log = stack.enter_context(log_path.open("rb")) if log_path.exists() else None
        pages = _Pages(stack.enter_context(path.open("rb")), log)
        for number in sorted(set(range(2, pages.count + 1)) - pages.free()):
            yield from _cells(pages, pages[number])


class _Pages:
    """Numbered from 1, as the committed frames of the write-ahead log leave them."""

    def __init__(self, file: BinaryIO, log: BinaryIO | None) -> None:
        stated = int.from_bytes(file.read(18)[16:])
        self.size = stated if stated in _PAGE_SIZES else _USUAL_PAGE_SIZE
        self._file = file
        self._logged: dict[int, tuple[BinaryIO, int]] = {}
        self.count = -(-file.seek(0, 2) // self.size)
        if log:
            self._read_log(log)

    def __getitem__(self, number: int) -> bytes:
        if not 1 <= number <= self.count:
            raise IndexError(number)
        source, offset = self._logged.get(number, (self._file, (number - 1) * self.size))
        try:
            source.seek(offset)
            return source.read(self.size).ljust(self.size, b"\0")
        except OSError:  # A sector that the card can no longer read.
            return bytes(self.size)

    def free(self) -> set[int]:
        """Pages that hold only deleted rows; none if their list is itself damaged."""
        free: set[int] = set()
        with suppress(IndexError, struct.error):
            trunk, stated = struct.unpack_from(">II", self[1], 32)
            while trunk and trunk not in free:
                page = self[trunk]
                following, leaves = struct.unpack_from(">II", page)
                free |= {trunk, *struct.unpack_from(f">{leaves}I", page, 8)}
                trunk = following
            if len(free) == stated:
                return free
        return set()

    def _read_log(self, log: BinaryIO) -> None:
        salt = log.read(_LOG_HEADER_BYTES)[16:24]
        uncommitted = {}
        while (frame := log.read(_FRAME_HEADER_BYTES))[8:16] == salt and salt:
            number, pages_at_commit = struct.unpack_from(">II", frame)
            uncommitted[number] = (log, log.tell())
            log.seek(self.size, 1)
            if pages_at_commit:
                self._logged |= uncommitted
                uncommitted.clear()
        while self.count + 1 in self._logged:
            self.count += 1


def _cells(pages: _Pages, page: bytes) -> Iterator[tuple[int | None, list[Value]]]:
    """A page of no known type is tried as a table's leaf, in case only that byte is damaged."""
    if page[0] in (_NOT_A_TREE, _TABLE_INNER):
        return
    pointers_at, skipped = (12, 4) if page[0] == _INDEX_INNER else (8, 0)
    count = min(int.from_bytes(page[3:5]), (len(page) - pointers_at) // 2)
    for start in sorted(set(struct.unpack_from(f">{count}H", page, pointers_at))):
        with suppress(IndexError, KeyError, struct.error):
            length, at = _varint(page, start + skipped)
            rowid = None
            if page[0] not in (_INDEX_INNER, _INDEX_LEAF):
                rowid, at = _varint(page, at)
            if length <= _MAX_ROW_BYTES:
                yield rowid, _values(_payload(pages, page, at, length, is_index=rowid is None))


def _payload(pages: _Pages, page: bytes, at: int, length: int, *, is_index: bool) -> bytes:
    """What doesn't fit in the cell goes on in a chain of pages."""
    size = pages.size
    most = (size - 12) * 64 // 255 - 23 if is_index else size - 35
    if length <= most:
        return page[at : at + length]
    least = (size - 12) * 32 // 255 - 23
    local = least + (length - least) % (size - 4)
    local = local if local <= most else least
    payload = bytearray(page[at : at + local])
    following = page[at + local : at + local + 4]
    while len(payload) < length:
        overflow = pages[int.from_bytes(following)]
        following = overflow[:4]
        payload += overflow[4:]
    return bytes(payload[:length])


def _values(payload: bytes) -> list[Value]:
    header_bytes, at = _varint(payload, 0)
    values: list[Value] = []
    start = header_bytes
    while at < header_bytes:
        serial_type, at = _varint(payload, at)
        if serial_type >= _FIRST_SIZED:
            content = payload[start : (start := start + (serial_type - _FIRST_SIZED) // 2)]
            values.append(content.decode(errors="surrogateescape") if serial_type % 2 else content)
        elif serial_type == _REAL:
            values.append(struct.unpack(">d", payload[start : (start := start + 8)])[0])
        elif serial_type in _CONSTANTS:
            values.append(_CONSTANTS[serial_type])
        else:
            content = payload[start : (start := start + _INTEGER_BYTES[serial_type])]
            values.append(int.from_bytes(content, signed=True))
    if start != len(payload):
        raise IndexError("the values don't fill the row")
    return values


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends."""
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise IndexError("no length or rowid of ours is so large")
