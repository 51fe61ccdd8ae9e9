"""How well two readers agree."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from afscreen.evaluation.wilson import wilson_interval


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
    """The interval is Wilson's for the share agreed, put on kappa's scale.

    Like Cohen's own, it takes the agreement by chance as known. Unlike his, it does not shrink to
    nothing when a few pairs all agree.
    """
    count, agreed = len(pairs), sum(first == second for first, second in pairs)
    firsts, seconds = (Counter(pair[side] for pair in pairs) for side in (0, 1))
    alike = sum(firsts[answer] * seconds[answer] for answer in firsts)
    if alike == count**2:
        return Agreement(count, agreed, None)
    observed, chance = agreed / count, alike / count**2
    shares = observed, *wilson_interval(observed, count)
    return Agreement(count, agreed, Kappa(*(max(-1, (s - chance) / (1 - chance)) for s in shares)))
