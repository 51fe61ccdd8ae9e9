"""Where a recording's bytes are: in a file, or in a member of an archive."""

import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from afscreen.errors import AfscreenError
from afscreen.recordings.limits import check_whole_size

#: Enough of a file's start to tell its format.
HEAD_BYTES = 4096
_INFLATE_BYTES = 1 << 14  # Deflate packs 1,000 to 1 at most, so this unpacks to 16 MB.


@dataclass(frozen=True)
class Source:
    """`path` is None for content that is only in memory."""

    size: int
    open: Callable[[], BinaryIO]
    path: Path | None = None

    @classmethod
    def of_file(cls, path: Path) -> Self:
        return cls(path.stat().st_size, lambda: path.open("rb"), path)

    @classmethod
    def of_bytes(cls, content: bytes) -> Self:
        return cls(len(content), lambda: io.BytesIO(content))

    def head(self) -> bytes:
        with self.open() as file:
            return file.read(HEAD_BYTES)

    def whole(self) -> bytes:
        check_whole_size(self.size)
        with self.open() as file:
            return file.read()


def check_inflated_size(packed: bytes, window_bits: int, before: int = 0) -> int:
    """The size of a deflate stream plus `before`, found without holding what it unpacks to."""
    inflater, size = zlib.decompressobj(window_bits), before
    for start in range(0, len(packed), _INFLATE_BYTES):
        size += len(inflater.decompress(packed[start : start + _INFLATE_BYTES]))
        check_whole_size(size)
        if inflater.eof:
            break
    return size


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around a library that has no error type of its own, where damage may raise anything."""
    try:
        yield
    except (AfscreenError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise AfscreenError(f"it is a damaged {kind} ({cause}): copy it again") from error
