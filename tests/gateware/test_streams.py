import numpy as np
import pytest

from afscreen_gateware.common.arrays import resampled
from afscreen_gateware.common.streams import pieces, resampled_blocks


def test_pieces_keep_every_sample_in_order():
    blocks = np.split(np.arange(23.0), [0, 3, 4, 17])
    found = list(pieces(blocks, 5))
    assert [len(piece) for piece in found] == [5, 5, 5, 5, 3]
    assert np.concatenate(found).tolist() == list(range(23))


@pytest.mark.parametrize("fs", [100, 500, 500.01, 977.3, 10_000])
def test_resampling_in_blocks_equals_resampling_the_whole(fs):
    samples = np.random.default_rng(0).normal(size=140_000)
    samples[30_000:30_500] = np.nan
    joined = np.concatenate(list(resampled_blocks(np.array_split(samples, 7), fs, 500)))
    np.testing.assert_allclose(joined, resampled(samples, fs, 500), atol=1e-6)
