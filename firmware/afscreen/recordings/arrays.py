"""NumPy's and MATLAB's files. Neither is allowed to hold code: pickles are refused."""

import io
import struct
import warnings
import zlib

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Opener
from afscreen.recordings.nested import recordings_among
from afscreen.recordings.source import Source, check_inflated_size, parsing

NUMPY_SIGNATURE = b"\x93NUMPY"

_V4_HEADER = struct.Struct("<5i")  # Type, rows, columns, whether complex, the name's length.
_V4_TYPES = {precision + kind for precision in range(0, 60, 10) for kind in (0, 1)}
_V5_HEADER_BYTES = 128
_V5_COMPRESSED = 15


def is_matlab(head: bytes) -> bool:
    """Version 4 has no signature, but a header of small numbers and then a variable's name."""
    if head.startswith(b"MATLAB 5"):
        return True
    if len(head) < _V4_HEADER.size:
        return False
    kind, rows, columns, imaginary, name_bytes = _V4_HEADER.unpack_from(head)
    name = head[_V4_HEADER.size :][: max(0, name_bytes - 1)].decode("latin-1")
    return kind in _V4_TYPES and min(rows, columns) > 0 and not imaginary and name.isidentifier()


def read_numpy(source: Source) -> list[Opener]:
    """An array, which stays on disk, or an archive of them."""
    with parsing("NumPy file"):
        try:
            if source.path and source.head().startswith(NUMPY_SIGNATURE):
                content = np.load(source.path, mmap_mode="r", allow_pickle=False)
            else:
                content = np.load(io.BytesIO(source.whole()), allow_pickle=False)
                content = content if isinstance(content, np.ndarray) else dict(content)
        except ValueError as error:
            if "object" not in str(error).casefold():
                raise
            raise AfscreenError(
                "it is a NumPy file of Python objects, which are unsafe to load: save a plain array"
            ) from None
    return recordings_among("NumPy", content)


def read_matlab(source: Source) -> list[Opener]:
    from scipy.io import loadmat

    content = source.whole()
    with parsing("MATLAB file"), warnings.catch_warnings(action="ignore"):
        if content.startswith(b"MATLAB"):
            _check_compressed(content)
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    own = {name: value for name, value in variables.items() if not name.startswith("__")}
    return recordings_among("MATLAB", own)


def _check_compressed(content: bytes) -> None:
    order = "<" if content[_V5_HEADER_BYTES - 2 : _V5_HEADER_BYTES] == b"IM" else ">"
    tag = struct.Struct(f"{order}II")
    start, unpacked = _V5_HEADER_BYTES, 0
    while start + tag.size <= len(content):
        kind, size = tag.unpack_from(content, start)
        start += tag.size
        if kind == _V5_COMPRESSED:
            unpacked = check_inflated_size(content[start : start + size], zlib.MAX_WBITS, unpacked)
        start += size
