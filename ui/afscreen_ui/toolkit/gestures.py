"""Actions for targets that do more than take a tap."""

from collections.abc import Callable
from dataclasses import dataclass

Position = tuple[float, float]


@dataclass(frozen=True)
class Slide:
    """Follows a finger. `follow` gets where it was and where it is, from the moment it lands."""

    follow: Callable[[Position, Position], None]

    def __call__(self) -> None:
        """Lifting the finger does nothing more."""
