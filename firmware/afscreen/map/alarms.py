"""When the MAP monitor raises an alarm."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from afscreen.protocol.map import Threats
from afscreen.records.monitoring import AlarmCause
from afscreen_gateware.events import Level, State

#: A cause must stay away this long before it can raise another alarm. A threat that hovers at its
#: threshold is one episode, not an alarm a beat.
REARM_S = 60.0


@dataclass(frozen=True)
class Rule:
    cause: AlarmCause
    holds: Callable[[Threats | None], bool]  # None: the FPGA is lost.
    delay_s: float = 0.0


#: The most pressing first. The engine has filtered its threats already, so they need no delay.
#: The other two sit out a knock on the lead, and a restart of the FPGA.
RULES = (
    Rule(AlarmCause.AF, lambda now: now is not None and now.state is State.AF),
    Rule(AlarmCause.MORPHOLOGY, lambda now: now is not None and now.morphology is Level.IMMINENT),
    Rule(AlarmCause.RHYTHM, lambda now: now is not None and now.rhythm is Level.IMMINENT),
    Rule(AlarmCause.ENGINE_LOST, lambda now: now is None, 5.0),
    Rule(AlarmCause.NO_SIGNAL, lambda now: now is not None and now.state is State.NO_SIGNAL, 10.0),
)


@dataclass
class Alarms:
    """One patient's alarms. It is saved as JSON, so a restart neither drops nor repeats one."""

    waiting: set[AlarmCause] = field(default_factory=set)
    present_since_s: dict[AlarmCause, float] = field(default_factory=dict)
    raised_and_seen_s: dict[AlarmCause, float] = field(default_factory=dict)  # when last present

    @property
    def unacknowledged(self) -> tuple[AlarmCause, ...]:
        return tuple(rule.cause for rule in RULES if rule.cause in self.waiting)

    def observe(self, time_s: float, now: Threats | None) -> list[AlarmCause]:
        """Returns the alarms that this raises."""
        raised = []
        for rule in RULES:
            cause = rule.cause
            if not rule.holds(now):
                self.present_since_s.pop(cause, None)
                if time_s - self.raised_and_seen_s.get(cause, time_s) >= REARM_S:
                    del self.raised_and_seen_s[cause]
                continue
            self.present_since_s[cause] = min(self.present_since_s.get(cause, time_s), time_s)
            if time_s - self.present_since_s[cause] >= rule.delay_s:
                if cause not in self.raised_and_seen_s and cause not in self.waiting:
                    self.waiting.add(cause)
                    raised.append(cause)
                self.raised_and_seen_s[cause] = time_s
        return raised

    def acknowledge(self, causes: Iterable[AlarmCause]) -> list[AlarmCause]:
        """Returns those of `causes` that were waiting."""
        done = sorted(self.waiting.intersection(causes))
        self.waiting.difference_update(done)
        return done
