"""Lines with holes in them, as SVG."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def runs(mask: NDArray[np.bool_]) -> list[list[int]]:
    """The start of each stretch of True, and the index after its end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [[int(start), int(end)] for start, end in edges.reshape(-1, 2)]


def path(x: ArrayLike, y: ArrayLike) -> str:
    """The pen lifts where `y` is NaN. With round caps, a point on its own is a dot."""
    points = np.column_stack([x, y])
    return "".join(
        "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in points[start:end].tolist()) + "h0"
        for start, end in runs(np.isfinite(points[:, 1]))
    )
