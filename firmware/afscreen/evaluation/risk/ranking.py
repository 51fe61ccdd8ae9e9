"""The area under the ROC curve, with an interval from resampling subjects."""

from collections.abc import Sequence

import numpy as np

from afscreen.evaluation.figures import RESAMPLES, Estimate
from afscreen_gateware.common.arrays import Floats, Mask


def wins(scores: Floats, positive: Mask) -> Floats:
    """For each positive and each negative, how often the first scores higher; its mean is the AUC.

    `scores` has a row for each repeat of a cross-validation. A tie is half a win, and so is a pair
    with a missing score: a stretch that gets no index is not left out.
    """
    gaps = scores[:, positive, None] - scores[:, None, ~positive]
    return np.asarray(np.mean(np.sign(np.nan_to_num(gaps)) + 1, axis=0) / 2)


def mean_of_pairs(pairs: Floats, subjects: Sequence[str], positive: Mask) -> Estimate:
    """The mean of `wins`, or of a difference of two, with its 95% interval."""
    names, subject = np.unique(subjects, return_inverse=True)
    chances = np.full(len(names), 1 / len(names))
    draws = np.random.default_rng(0).multinomial(len(names), chances, RESAMPLES)[:, subject]
    rows, columns = draws[:, positive], draws[:, ~positive]
    counts = rows.sum(axis=1) * columns.sum(axis=1)
    means = np.sum(rows @ pairs * columns, axis=1)[counts > 0] / counts[counts > 0]
    low, high = np.percentile(means, [2.5, 97.5])
    return Estimate(float(pairs.mean()), float(low), float(high))
