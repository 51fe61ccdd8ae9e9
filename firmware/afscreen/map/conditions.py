"""Which alarm conditions hold, from what the MAP engine reports.

The engine decides when a condition has lasted long enough, so an alarm system adds no delay.
"""

from dataclasses import dataclass, field

from afscreen.records.alarms import AlarmCause
from afscreen_gateware.events import Condition, Event, Level, State, Status
from afscreen_gateware.parameters import FLUTTER_SLOWEST_MS, MINUTE_MS

#: Sits out a restart of the FPGA.
ENGINE_LOST_S = 5.0
#: For gateware of version 1: sits out a knock on the lead, or a burst of extra beats.
OLD_GATEWARE_S = 10.0


@dataclass
class Conditions:
    """One patient's conditions. It can be saved as JSON, so that a restart loses no delay."""

    since_s: dict[AlarmCause, float] = field(default_factory=dict)

    def observe(self, time_s: float, now: Status | Event | None) -> set[AlarmCause]:
        """The conditions that hold. Give every event, in order, and then the present status.

        `now` is None while the FPGA does not answer.
        """
        if now is None:
            delays_s = {AlarmCause.ENGINE_LOST: ENGINE_LOST_S}
        elif now.conditions is None:
            delays_s = _from_levels(now)
        else:
            delays_s = dict.fromkeys(causes_of(now.conditions), 0.0)
        # A clock that was set back restarts a delay, and never lengthens it.
        self.since_s = {cause: min(self.since_s.get(cause, time_s), time_s) for cause in delays_s}
        return {cause for cause, wait in delays_s.items() if time_s - self.since_s[cause] >= wait}


def causes_of(conditions: Condition) -> list[AlarmCause]:
    return [AlarmCause[str(condition.name)] for condition in Condition(conditions)]


def _from_levels(now: Status | Event) -> dict[AlarmCause, float]:
    """Gateware of version 1 reports no conditions, so each threat alarms as it did there."""
    if now.state is State.NO_SIGNAL:
        return {AlarmCause.NO_SIGNAL: OLD_GATEWARE_S}
    if now.state is State.AF:
        return {AlarmCause.AF: 0.0}
    if now.heart_rate_bpm * FLUTTER_SLOWEST_MS >= MINUTE_MS:
        return {AlarmCause.FLUTTER: OLD_GATEWARE_S}
    levels = {AlarmCause.MORPHOLOGY: now.morphology_level, AlarmCause.RHYTHM: now.rhythm_level}
    return {cause: 0.0 for cause, level in levels.items() if level is Level.IMMINENT}
