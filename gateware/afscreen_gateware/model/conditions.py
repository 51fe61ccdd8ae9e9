"""Step 6: a cause becomes a condition only when it has lasted."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import Condition

_LIMITS = dict.fromkeys(Condition, p.FAULT_WINDOWS) | {
    Condition.AF: p.AF_WINDOWS,
    Condition.FLUTTER: p.FLUTTER_WINDOWS,
    Condition.MORPHOLOGY: p.MORPHOLOGY_WINDOWS,
    Condition.RHYTHM: p.RHYTHM_WINDOWS,
    Condition.NO_SIGNAL: p.NO_SIGNAL_WINDOWS,
    Condition.COUPLING: p.COUPLING_WINDOWS,
}


class Persistence:
    """Counts each cause up while it is present, and down while it is not.

    The condition starts at the top of the count and ends at the bottom, so a cause that comes and
    goes is one episode, or none.
    """

    def __init__(self) -> None:
        self.present = Condition(0)
        self._counts = dict.fromkeys(Condition, 0)

    def update(self, causes: Condition, held: Condition) -> None:
        """Call it once a window. The counts of `held` stay as they are."""
        for condition, limit in _LIMITS.items():
            count = self._counts[condition]
            if condition in held or not (count or condition in causes):
                continue
            count = min(count + 1, limit) if condition in causes else count - 1
            self._counts[condition] = count
            if count == limit:
                self.present |= condition
            elif count == 0:
                self.present &= ~condition
