"""Every check, in the order in which they run. Checks that need the same signal share it."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from afscreen.errors import AfscreenError
from afscreen.hil.checks import amplifier, map, rhythm, sampling
from afscreen.hil.checks.check import Check

CHECKS = {
    each.name: each
    for module in (amplifier, sampling, rhythm, map)
    for each in vars(module).values()
    if isinstance(each, Check)
}


def choose(patterns: Sequence[str]) -> list[Check]:
    """The checks that match a name or a pattern such as `map_*`. With no pattern, all."""
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in CHECKS):
            raise AfscreenError(f"no check is called {pattern!r}: choose from {', '.join(CHECKS)}")
    return [
        each
        for name, each in CHECKS.items()
        if not patterns or any(fnmatchcase(name, pattern) for pattern in patterns)
    ]
