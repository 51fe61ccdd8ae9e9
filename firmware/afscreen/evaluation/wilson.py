"""Wilson's confidence interval of a share. It needs only the standard library."""

import math
from statistics import NormalDist

_Z = NormalDist().inv_cdf(0.975)


def wilson_interval(share: float, size: float) -> tuple[float, float]:
    """The 95% limits of a share seen in `size` independent trials, which need not be whole."""
    pull = _Z**2 / size
    centre = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return max(0.0, centre - half), min(1.0, centre + half)
