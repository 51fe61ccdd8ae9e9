"""A run of the engine over a file, in a few lines for people."""

from collections import deque
from collections.abc import Collection, Iterator
from statistics import median

from afscreen.map.alarms import RaisedAlarm
from afscreen.map.readings import rate_bpm
from afscreen.present import map_wording as wording
from afscreen.present.alarms import alarm_words
from afscreen.present.times import duration
from afscreen_gateware.events import Event, Level, State

#: The timeline stops here; `--json` and `--alarms` have the rest.
MAX_CHANGES = 30

_TYPICAL_OF = 30  # The events at each end that stand for "at first" and "at last".
_THREATS = ("morphology", "rhythm")


def timeline_line(time_s: float, words: str) -> str:
    return f"{duration(time_s, exact=True):>20}  {words}"


class Summary:
    """Takes the events one by one, and keeps no more of a long run than of a short one."""

    def __init__(self) -> None:
        self._beats = self._valid = self._changes = 0
        self._first: list[Event] = []
        self._last: deque[Event] = deque(maxlen=_TYPICAL_OF)
        self._timeline: list[str] = []
        self._state: State | None = None
        self._reached = dict.fromkeys(_THREATS, Level.NONE)
        self._highest: dict[str, tuple[int, Level]] = {}
        self._first_af_s: float | None = None

    def add(self, event: Event, alarms: Collection[RaisedAlarm]) -> None:
        time_s = event.time_ms / 1000
        self._beats += event.beat
        self._valid += event.valid
        if event.valid and event.cl_ms:
            self._last.append(event)
            if len(self._first) < _TYPICAL_OF:
                self._first.append(event)
        if event.state is not self._state:
            self._state = event.state
            self._note(time_s, wording.STATES[event.state])
        if event.state is State.AF and self._first_af_s is None:
            self._first_af_s = time_s
        self._add_threat(event, "morphology", event.morphology_threat, event.morphology_level)
        self._add_threat(event, "rhythm", event.rhythm_threat, event.rhythm_level)
        for alarm in alarms:
            self._note(time_s, f"Alarm: {alarm_words(alarm.cause).title}")

    def _add_threat(self, event: Event, name: str, threat: int, level: Level) -> None:
        if level > self._reached[name]:
            self._reached[name] = level
            words = f"{name.capitalize()} threat reaches {level.name.lower()}"
            self._note(event.time_ms / 1000, words)
        # While the engine learns, only the rhythm can have a threat.
        if event.state is State.MONITORING or (event.state is State.LEARNING and threat):
            self._highest[name] = max(self._highest.get(name, (threat, level)), (threat, level))

    def _note(self, time_s: float, words: str) -> None:
        self._changes += 1
        if self._changes <= MAX_CHANGES:
            self._timeline.append(timeline_line(time_s, words))

    def lines(self, duration_s: float) -> Iterator[str]:
        length = duration(duration_s, exact=True)
        yield f"{length} of signal: {self._beats:,} events, {self._valid:,} of them valid."
        if self._first:
            yield f"At first: {_typical(self._first)}"
            yield f"At last:  {_typical(self._last)}"
        yield from ("", *self._timeline)
        if (more := self._changes - MAX_CHANGES) > 0:
            yield f"and {more:,} more changes; --json and --alarms have them all"
        yield ""
        for name in _THREATS:
            words = "not judged, for want of enough usable events outside AF"
            if name in self._highest:
                threat, level = self._highest[name]
                words = f"{level.name.lower()} ({threat} of 100)"
            yield f"Highest {name} threat: {words}."
        if self._first_af_s is not None:
            yield f"Possible AF, first at {duration(self._first_af_s, exact=True)}."


def _typical(events: Collection[Event]) -> str:
    mapd75_ms = median(event.mapd75_ms for event in events)
    shape = "plateau" if 2 * sum(event.plateau for event in events) > len(events) else "no plateau"
    return f"{rate_bpm(events)} bpm, MAPd75 {mapd75_ms:.0f} ms, {shape}."
