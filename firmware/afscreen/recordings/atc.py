"""AliveCor's ATC files: a signature, then blocks that each have an id, a length and a sum."""

import struct

import numpy as np
from numpy.typing import NDArray

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Channel, Request, in_blocks
from afscreen.recordings.leads import Lead, choose_lead
from afscreen.recordings.limits import cut_short
from afscreen.recordings.source import Source

SIGNATURE = b"ALIVE\0\0\0"

_FIRST_BLOCK = len(SIGNATURE) + 4  # After the version.
_BLOCK_HEAD = struct.Struct("<4sI")
_SUM = struct.Struct("<I")
_FORMAT = struct.Struct("<BHH")
_FORMAT_ID = b"fmt "
_16_BIT = 1
_LEADS = {
    b"ecg ": "I",
    b"ecg2": "II",
    b"ecg3": "III",
    b"ecg4": "aVR",
    b"ecg5": "aVL",
    b"ecg6": "aVF",
}
#: Real files have about ten.
_MAX_BLOCKS = 1000

Bytes = NDArray[np.uint8]


def read_atc(source: Source, request: Request) -> Channel:
    blocks = _split(np.frombuffer(source.whole(), np.uint8))
    if _FORMAT_ID not in blocks or _body(blocks[_FORMAT_ID]).size < _FORMAT.size:
        raise AfscreenError("it is an ATC file with no format block: export it again")
    encoding, fs, resolution_nv = _FORMAT.unpack_from(_body(blocks[_FORMAT_ID]).data)
    if encoding != _16_BIT or not resolution_nv:
        raise AfscreenError("its ATC samples are not in the 16-bit format: export it as EDF")
    ids = [block_id for block_id in _LEADS if block_id in blocks]
    labels = tuple(_LEADS[block_id] for block_id in ids)
    index = choose_lead([Lead(label=label) for label in labels], request, [])
    body = _body(blocks[ids[index]])
    counts = body[: body.size // 2 * 2].view("<i2")
    return Channel(
        format="AliveCor ATC",
        leads=labels,
        lead=labels[index],
        unit="uV",
        fs=float(fs),
        blocks=in_blocks(counts, resolution_nv / 1000),
        samples=counts.size,
        warnings=[
            f"the checksum of its '{block_id.decode().strip()}' block is wrong; it may be damaged"
            for block_id in (_FORMAT_ID, ids[index])
            if not _sum_is_right(blocks[block_id])
        ],
    )


def _split(content: Bytes) -> dict[bytes, Bytes]:
    """Each whole block, by its id."""
    blocks: dict[bytes, Bytes] = {}
    start = _FIRST_BLOCK
    for _ in range(_MAX_BLOCKS):
        left = content.size - start - _BLOCK_HEAD.size
        if left < 0:
            return blocks
        block_id, length = _BLOCK_HEAD.unpack_from(content.data, start)
        if length + _SUM.size > left:
            raise cut_short(f"a block of {length:,} bytes", f"{max(0, left - _SUM.size):,}")
        if block_id in blocks and block_id in _LEADS:
            raise AfscreenError("it is an ATC file that holds one lead twice: export it again")
        stop = start + _BLOCK_HEAD.size + length + _SUM.size
        blocks[block_id] = content[start:stop]
        start = stop
    raise AfscreenError(f"it is an ATC file of over {_MAX_BLOCKS} blocks: export it again")


def _body(block: Bytes) -> Bytes:
    return block[_BLOCK_HEAD.size : -_SUM.size]


def _sum_is_right(block: Bytes) -> bool:
    total = int(block[: -_SUM.size].sum(dtype=np.uint64)) % 2**32
    return (total,) == _SUM.unpack(block[-_SUM.size :].data)
