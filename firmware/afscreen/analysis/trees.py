"""Boosted decision trees as plain arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afscreen_gateware.common.arrays import Floats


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
        nodes = self.roots
        while True:
            above = features[self.feature[nodes]] > self.threshold[nodes]
            following = self.children[nodes, above.astype(np.intp)]
            if np.array_equal(following, nodes):
                return np.asarray(self.value[nodes].sum(axis=0, dtype=np.float64))
            nodes = following
