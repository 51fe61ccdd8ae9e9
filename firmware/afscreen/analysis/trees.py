"""Boosted decision trees as plain arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from afscreen_gateware.common.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Trees:
    """The nodes of all trees end to end. A leaf's children are itself.

    Attributes:
        roots: The first node of each tree, by round and class.
        children: For each node, where to go at or under its threshold, and where above it.
    """

    roots: NDArray[np.int32]
    feature: NDArray[np.int16]
    threshold: NDArray[np.float32]
    children: NDArray[np.int32]
    value: NDArray[np.float32]

    def scores(self, features: Floats) -> Floats:
        """The log odds of each class, up to a constant, for one row of features."""
        nodes = self.roots.ravel().astype(np.intp)
        feature, threshold, children, depth = self._walk
        for _ in range(depth):
            nodes = children.take(
                2 * nodes + (features.take(feature.take(nodes)) > threshold.take(nodes))
            )
        leaves = self.value.take(nodes).reshape(self.roots.shape)
        return np.asarray(leaves.sum(axis=0, dtype=np.float64))

    @cached_property
    def _walk(self) -> tuple[Indices, Floats, Indices, int]:
        """The arrays in the types that NumPy indexes fastest, and the deepest tree's depth."""
        level, depth = self.roots.ravel(), 0
        while len(level := self.children[level[self.children[level, 0] != level]].ravel()):
            depth += 1
        children = self.children.ravel().astype(np.intp)
        return self.feature.astype(np.intp), self.threshold.astype(np.float64), children, depth
