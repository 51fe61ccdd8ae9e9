"""A run of the engine over a file, in a few lines for people."""

from collections.abc import Iterator, Sequence
from statistics import median

from afscreen.present import map_wording as wording
from afscreen_gateware.events import Event, Level, State

#: The timeline stops here; `--json` has every event.
MAX_CHANGES = 30

_TYPICAL_OF = 30  # The events at each end that stand for "at first" and "at last".


def summarise(events: Sequence[Event], duration_s: float) -> Iterator[str]:
    beats = [event for event in events if event.beat]
    valid = [event for event in beats if event.valid]
    yield f"{_clock(duration_s)} of signal: {len(beats):,} events, {len(valid):,} of them valid."
    if timed := [event for event in valid if event.cl_ms]:
        yield f"At first: {_typical(timed[:_TYPICAL_OF])}"
        yield f"At last:  {_typical(timed[-_TYPICAL_OF:])}"
    yield ""
    changes = list(_changes(events))
    for time_ms, words in changes[:MAX_CHANGES]:
        yield f"{_clock(time_ms / 1000):>9}  {words}"
    if len(changes) > MAX_CHANGES:
        yield f"{'':9}  and {len(changes) - MAX_CHANGES:,} more changes; --json has them all"
    yield ""
    judged = [event for event in beats if event.state is State.MONITORING]
    yield _highest("morphology", [(e.morphology_threat, e.morphology_level) for e in judged])
    judged += [event for event in beats if event.state is State.LEARNING and event.rhythm_threat]
    yield _highest("rhythm", [(e.rhythm_threat, e.rhythm_level) for e in judged])
    if in_af := [event for event in beats if event.state is State.AF]:
        yield f"Possible AF, first at {_clock(in_af[0].time_ms / 1000)}."


def _typical(events: Sequence[Event]) -> str:
    cl_ms = median(event.cl_ms for event in events)
    mapd75_ms = median(event.mapd75_ms for event in events)
    shape = "plateau" if 2 * sum(event.plateau for event in events) > len(events) else "no plateau"
    return f"{60_000 / cl_ms:.0f} bpm, MAPd75 {mapd75_ms:.0f} ms, {shape}."


def _changes(events: Sequence[Event]) -> Iterator[tuple[int, str]]:
    """Each change of state, and the first time that each threat reaches each level."""
    state, highest = None, {"Morphology": Level.NONE, "Rhythm": Level.NONE}
    for event in events:
        if event.state is not state:
            state = event.state
            yield event.time_ms, wording.STATES[state]
        for name, level in zip(highest, (event.morphology_level, event.rhythm_level), strict=True):
            if level > highest[name]:
                highest[name] = level
                yield event.time_ms, f"{name} threat reaches {level.name.lower()}"


def _highest(name: str, threats: list[tuple[int, Level]]) -> str:
    if not threats:
        return f"Highest {name} threat: not judged, for want of enough usable events outside AF."
    threat, level = max(threats)
    return f"Highest {name} threat: {level.name.lower()} ({threat} of 100)."


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
