"""Which alarm conditions hold, from what the MAP engine reports.

The engine decides when a condition has lasted long enough, so an alarm system adds no delay.
"""

from dataclasses import dataclass, field

from afscreen.records.monitoring import AlarmCause
from afscreen_gateware.events import Event, Level, State, Status

#: Sits out a restart of the FPGA.
ENGINE_LOST_S = 5.0
#: Sits out a knock on the lead.
NO_SIGNAL_S = 10.0


@dataclass
class Conditions:
    """One patient's conditions. It can be saved as JSON, so that a restart loses no delay."""

    since_s: dict[AlarmCause, float] = field(default_factory=dict)

    def observe(self, time_s: float, now: Status | Event | None) -> set[AlarmCause]:
        """The conditions that hold. Give every event, in order, and then the present status.

        `now` is None while the FPGA does not answer.
        """
        delays_s = {AlarmCause.ENGINE_LOST: ENGINE_LOST_S} if now is None else _from_levels(now)
        # A clock that was set back restarts a delay, and never lengthens it.
        self.since_s = {cause: min(self.since_s.get(cause, time_s), time_s) for cause in delays_s}
        return {cause for cause, wait in delays_s.items() if time_s - self.since_s[cause] >= wait}


def _from_levels(now: Status | Event) -> dict[AlarmCause, float]:
    if now.state is State.NO_SIGNAL:
        return {AlarmCause.NO_SIGNAL: NO_SIGNAL_S}
    if now.state is State.AF:
        return {AlarmCause.AF: 0.0}
    levels = {AlarmCause.MORPHOLOGY: now.morphology_level, AlarmCause.RHYTHM: now.rhythm_level}
    return {cause: 0.0 for cause, level in levels.items() if level is Level.IMMINENT}
