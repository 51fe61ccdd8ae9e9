"""A monitor's session with all its records."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property

from afscreen.analysis.risk.result import WINDOW_S
from afscreen.export.facts import file_stem
from afscreen.present import times, trends
from afscreen.present.beats import ecg_overlay_chart, overlay_chart
from afscreen.present.charts import Chart, Clock
from afscreen.records.monitoring import (
    AfEpisode,
    AlarmAction,
    MapAlarm,
    MapTrend,
    Monitor,
    RiskPoint,
    Session,
    SignalStrip,
    StripKind,
)


@dataclass(frozen=True)
class Trend:
    """A MAP session has `minutes`, and a risk session `points` and `episodes`; all oldest first.

    With `from_file`, the session's start is when the file was analysed.
    """

    session: Session
    minutes: Sequence[MapTrend] = ()
    alarms: Sequence[MapAlarm] = ()
    points: Sequence[RiskPoint] = ()
    from_file: bool = False
    strips: Sequence[SignalStrip] = ()
    episodes: Sequence[AfEpisode] = ()

    @property
    def raised(self) -> list[MapAlarm]:
        return [alarm for alarm in self.alarms if alarm.action is AlarmAction.RAISED]

    @property
    def duration_s(self) -> float:
        ends_s = [
            *(minute.start_s + minute.duration_s for minute in self.minutes),
            *(alarm.time_s for alarm in self.alarms),
            *(point.start_s + WINDOW_S for point in self.points),
        ]
        return max(ends_s, default=0.0)

    @cached_property
    def spans(self) -> list[trends.Span]:
        return trends.map_spans(self.minutes) + trends.risk_spans(self.points)

    @property
    def main_plan(self) -> trends.Plan:
        return trends.THREAT if self.session.monitor is Monitor.MAP else trends.RISK_INDEX

    def clock(self, zone: tzinfo | None = None) -> Clock | None:
        """None where the session's times of day are unknown, or can't be trusted."""
        is_known = self.session.clock_trusted and not self.from_file
        return Clock(self.session.started_at, zone=zone) if is_known else None

    def chart(self, plan: trends.Plan, zone: tzinfo | None = None) -> Chart:
        raised_s = [alarm.time_s for alarm in self.raised]
        return trends.trend_chart(plan, self.spans, raised_s, self.clock(zone))

    def beat_overlay(self) -> Chart | None:
        """The session's first typical beat over its latest."""
        beats = [strip for strip in self.strips if strip.kind is StripKind.BEAT]
        if not beats:
            return None
        first = beats[0].capture.ecg_mv.tolist()
        latest = beats[-1].capture.ecg_mv.tolist() if beats[1:] else []
        if self.session.monitor is Monitor.MAP:
            return overlay_chart(first, latest)
        r_wave_s = beats[0].mark_s - beats[0].start_s
        return ecg_overlay_chart(first, latest, beats[0].capture.fs, r_wave_s)

    def when(self, time_s: float, zone: tzinfo | None = None) -> str:
        """A moment of the session in words: its time of day, or else its time from the start."""
        if clock := self.clock(zone):
            moment = clock.at(time_s)
            return f"{times.time_of_day(moment, zone=zone)} on {times.day(moment, zone)}"
        return f"{times.duration(time_s)} from the start"

    @property
    def stem(self) -> str:
        """With the length in it, since a session that is still running grows."""
        session = self.session
        stem = file_stem(session.monitor, session.started_at, session.id, session.simulated)
        return f"{stem}-{self.duration_s / 60:.0f}min"
