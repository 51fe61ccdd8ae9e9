"""How well two readers agree."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Kappa:
    """Cohen's kappa, with its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Agreement:
    """`kappa` is None when both readers always gave one and the same answer, as chance would."""

    pairs: int
    agreed: int
    kappa: Kappa | None


def agreement(pairs: Sequence[tuple[Hashable, Hashable]]) -> Agreement:
    """The interval is from Cohen's approximate standard error, and is cut off at -1 and 1."""
    count, agreed = len(pairs), sum(first == second for first, second in pairs)
    firsts, seconds = (Counter(pair[side] for pair in pairs) for side in (0, 1))
    alike = sum(firsts[answer] * seconds[answer] for answer in firsts)
    if alike == count**2:
        return Agreement(count, agreed, None)
    observed, chance = agreed / count, alike / count**2
    value = (observed - chance) / (1 - chance)
    reach = _Z * math.sqrt(observed * (1 - observed) / count) / (1 - chance)
    return Agreement(count, agreed, Kappa(value, max(-1, value - reach), min(1, value + reach)))
