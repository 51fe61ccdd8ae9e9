"""Lines with holes in them, as SVG."""

import numpy as np
from numpy.typing import ArrayLike

from afscreen_gateware.common.arrays import runs


def path(x: ArrayLike, y: ArrayLike) -> str:
    """The pen lifts where `y` is NaN. With round caps, a point on its own is a dot."""
    points = np.column_stack([x, y])
    return "".join(
        "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in points[start:end].tolist()) + "h0"
        for start, end in zip(*runs(np.isfinite(points[:, 1])), strict=True)
    )
