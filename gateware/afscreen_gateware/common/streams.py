"""Signals of any length, as a run of blocks."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from afscreen_gateware.common.arrays import Floats, resampled

_PIECE_SAMPLES = 1 << 16
#: A piece's ends disturb this many samples, at the slower of the two rates.
_EDGE_SAMPLES = 32


def pieces(blocks: Iterable[Floats], size: int) -> Iterator[Floats]:
    """The same samples in pieces of `size`. The last may be shorter, but is never empty."""
    rest: Floats = np.empty(0)
    for block in blocks:
        joined = np.concatenate([rest, block]) if rest.size else block
        whole = len(joined) // size * size
        yield from joined[:whole].reshape(-1, size)
        rest = joined[whole:]
    if rest.size:
        yield rest


def resampled_blocks(blocks: Iterable[Floats], fs: float, new_fs: float) -> Iterator[Floats]:
    """What `resampled` gives for the joined blocks, without ever joining them."""
    step = fs / new_fs
    edge = math.ceil(_EDGE_SAMPLES * max(step, 1))
    held: Floats = np.empty(0)
    dropped = given = 0
    for piece in pieces(blocks, _PIECE_SAMPLES):
        held = np.concatenate([held, piece])
        start = given * step - dropped
        sound = max(math.floor((len(held) - edge - start) / step), 0)
        yield resampled(held, fs, new_fs, start)[:sound]
        given += sound
        stale = max(math.floor(given * step) - edge - dropped, 0)
        held, dropped = held[stale:], dropped + stale
    yield resampled(held, fs, new_fs, given * step - dropped)
