"""A trace in memory through the same steps as `afscreen map`."""

from collections.abc import Iterable

from afscreen.map import engines
from afscreen.map.alarms import AlarmWatch, RaisedAlarm
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.electrode import to_counts
from afscreen_gateware.events import Event
from afscreen_gateware.settings import Settings


def events_of(trace: Floats, fs: float) -> list[Event]:
    return list(engines.analyse([to_counts(trace, fs)], engines.model_engine(Settings())))


def alarms_of(events: Iterable[Event]) -> list[RaisedAlarm]:
    watch = AlarmWatch()
    return [alarm for event in events for alarm in watch.add(event)]
