"""Fuzzy c-means finds the rules, and the Xie-Beni index picks their number."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist, pdist
from scipy.special import softmax

from afscreen_gateware.common.arrays import Floats

# With the textbook's 2, all centres drift to the grand mean in 15 dimensions.
FUZZINESS = 1.5
MAX_ROUNDS = 100
SETTLED = 1e-3
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Partition:
    """`memberships` has a row a cluster and a column a point, and each column sums to 1.

    `xie_beni` is the spread within clusters over the gap between the nearest two: lower is better.
    """

    centres: Floats
    memberships: Floats
    xie_beni: float


def c_means(points: Floats, weights: Floats, clusters: int, rng: np.random.Generator) -> Partition:
    centres = _spread_out(points, weights, clusters, rng)
    for _ in range(MAX_ROUNDS):
        squared = cdist(centres, points, "sqeuclidean") + _TINY
        memberships = softmax(-np.log(squared) / (FUZZINESS - 1), axis=0)
        pull = weights * memberships**FUZZINESS
        before, centres = centres, pull @ points / pull.sum(axis=1, keepdims=True)
        if np.abs(centres - before).max() < SETTLED:
            break
    spread = np.sum(pull * squared) / weights.sum()
    return Partition(centres, memberships, spread / (pdist(centres, "sqeuclidean").min() + _TINY))


def best_partition(
    points: Floats, weights: Floats, counts: Iterable[int], rng: np.random.Generator
) -> Partition:
    return min((c_means(points, weights, count, rng) for count in counts), key=lambda p: p.xie_beni)


def _spread_out(points: Floats, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    """First centres as k-means++ draws them, each likelier the further it is from the others."""
    chosen: list[int] = []
    chances = weights
    for _ in range(count):
        chosen.append(int(rng.choice(len(points), p=chances / chances.sum())))
        chances = weights * (cdist(points[chosen], points, "sqeuclidean").min(axis=0) + _TINY)
    return points[chosen]
