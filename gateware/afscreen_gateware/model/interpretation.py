"""Steps 4 and 5: features, threats and state, from median-filtered and checked parameters."""

from dataclasses import dataclass, replace

from afscreen_gateware import parameters as p
from afscreen_gateware.events import Condition, Event, Level, State
from afscreen_gateware.model.operations import Series, clamp
from afscreen_gateware.settings import InitialValues, Settings


@dataclass(frozen=True)
class Evidence:
    """What says how far an event can be believed."""

    height: int
    area_ms: int  #: Its area over its height: a second measure of its length.
    drift_ms: int  #: How far the baseline's move could shift MAPd75,
    noise_ms: int  #: and how far the noise could.


def level_of(threat: int) -> Level:
    steps = p.WATCH_THREAT, p.ELEVATED_THREAT, p.IMMINENT_THREAT
    return Level(sum(threat >= step for step in steps))


def permille(value: int, reference: int) -> int:
    return min(value * 1000 // max(reference, 1), p.MAX_PERMILLE)


def morphology_threat(
    now: InitialValues, initial: InitialValues, area: int, doubt_ms: int, settings: Settings
) -> int:
    """How far the beat has shortened and lost its plateau, beyond what rate or drift explain.

    `area` is the area under the beat, in thousandths of its initial value.
    """
    doubt_ms = min(doubt_ms, initial.mapd75_ms * p.MAX_DOUBT_PERCENT // 100)
    slowing = permille(now.cl_ms, initial.cl_ms) - 1000
    expected = 1000 + slowing * (p.SLOWER_PERCENT if slowing > 0 else p.FASTER_PERCENT) // 100
    mapd75 = permille(permille(now.mapd75_ms + doubt_ms, initial.mapd75_ms), expected)
    # A far field can move a crossing a long way, so the area must have two thirds of the fall.
    area_fall = 1000 - permille(area, expected)
    drop = min(1000 - mapd75, area_fall * 3 // 2) * 10 // settings.mapd75_drop_percent
    gradient = permille(now.gradient_ms - doubt_ms, initial.gradient_ms)
    gradient -= abs(slowing) * p.GRADIENT_RATE_PERCENT // 100
    rise = (gradient - 1000) * 10 // settings.gradient_rise_percent
    # A far field on the plateau moves MAPd25 alone, so the gradient needs some of the fall too.
    # One on the crossing hides the fall. The area must then have all of it; alone, a quarter more.
    shrink = (
        (area_fall - permille(doubt_ms, initial.mapd75_ms)) * 10 // settings.mapd75_drop_percent
    )
    support = max(drop * 3 // 2, shrink, p.WATCH_THREAT)
    return clamp(max(drop, min(rise, support), shrink * 4 // 5), 0, p.IMMINENT_THREAT)


class EarlyBeats:
    """The burden of beats that come abruptly early, which sinus arrhythmia does not have."""

    def __init__(self) -> None:
        self._burden = 0  # In `BURDEN_BEATS`ths of a percent.
        self._mean_ms = 0
        self._early = False  # Whether the last beat was.
        self._own_total_ms = self._own_count = 0

    @property
    def percent(self) -> int:
        return self._burden // p.BURDEN_BEATS

    def add(self, cl_ms: int, last_cl_ms: int, usual_change_ms: int, settings: Settings) -> None:
        """Count a cycle. `usual_change_ms` is the median size of the recent ΔCLs, or 0."""
        if self._own_count < settings.learning_events:
            self._own_total_ms += usual_change_ms
            self._own_count += 1
        self._mean_ms = self._mean_ms or cl_ms
        # The cycle after a missed beat is not early, so the one before counts as at most this.
        before_ms = min(last_cl_ms, self._mean_ms * 5 // 4)
        limit_ms = settings.delta_cl_ms * max(before_ms, p.DELTA_CL_CYCLE_MS) // p.DELTA_CL_CYCLE_MS
        own_ms = 2 * self._own_total_ms // self._own_count
        limit_ms = clamp(own_ms, limit_ms, limit_ms * 3 // 2)
        self._burden -= self.percent
        if self._early:  # In a run each beat counts, until the mean has caught up.
            early_ms = min(last_cl_ms + limit_ms // 2, self._mean_ms - limit_ms)
        else:
            early_ms = min(before_ms - limit_ms, self._mean_ms - limit_ms // 2)
        self._early = cl_ms < min(early_ms, p.LATEST_EARLY_MS)
        if self._early:
            self._burden += p.EARLY_BEAT_PERCENT * p.BURDEN_BEATS
            self._burden = min(self._burden, p.MAX_BURDEN_PERCENT * p.BURDEN_BEATS)
        self._mean_ms += (before_ms - self._mean_ms) // p.MEAN_CYCLE_BEATS


class Interpreter:
    def __init__(self, initial: InitialValues | None) -> None:
        self.initial = initial
        self.state = State.LEARNING
        self.morphology_threat = self.rhythm_threat = 0
        self.cycles, self._mapd75s, self._gradients = Series(), Series(), Series()
        self._cl_changes, self._mapd75_changes, self._drifts = Series(), Series(), Series()
        self._areas = Series()
        self._initial_area_ms = self._last_area_ms = self._last_height = 0
        self._early = EarlyBeats()
        self._last_cl_ms = self._last_mapd75_ms = 0
        self._learnt: list[InitialValues] = []

    def lose_signal(self) -> None:
        """The threats keep their values until there are enough new events to judge by."""
        self.state = State.NO_SIGNAL
        self._last_cl_ms = self._last_mapd75_ms = 0
        self.cycles.clear()
        self._mapd75s.clear()
        self._gradients.clear()
        self._drifts.clear()
        self._areas.clear()
        self._cl_changes.clear()
        self._mapd75_changes.clear()

    @property
    def fast(self) -> bool:
        """Whether the atrium is in flutter or AF."""
        fluttering = self.cycles.ready and self.cycles.median <= p.FLUTTER_SLOWEST_MS
        return fluttering or self.state is State.AF

    def causes(self, present: Condition) -> Condition:
        """Which of the patient's conditions the latest events speak for."""
        cl_ms = self.cycles.median
        if self.fast:
            regular = self._cl_changes.median * p.FLUTTER_REGULARITY <= cl_ms
            organised = regular and cl_ms >= p.FLUTTER_FASTEST_MS and Condition.AF not in present
            return Condition.AF if self.state is State.AF and not organised else Condition.FLUTTER
        causes = Condition(0)
        threats = self.morphology_threat, self.rhythm_threat
        for cause, threat in zip((Condition.MORPHOLOGY, Condition.RHYTHM), threats, strict=True):
            # A threat that hovers at its threshold is one episode.
            if threat >= (p.ELEVATED_THREAT if cause in present else p.IMMINENT_THREAT):
                causes |= cause
        return causes

    def add_features(self, event: Event, evidence: Evidence, settings: Settings) -> Event:
        """Fill in the paper's four features, and feed the median filters."""
        cl_ms, mapd75_ms = event.cl_ms, event.mapd75_ms if event.valid else 0
        if cl_ms and self._last_cl_ms:
            event = replace(event, delta_cl_ms=cl_ms - self._last_cl_ms)
            self._cl_changes.add(abs(event.delta_cl_ms))
            # An artefact that passes for a beat is brief or low, and splits a cycle in two.
            brief = 2 * min(mapd75_ms, self._last_mapd75_ms) < self._mapd75s.median
            lower, higher = sorted((evidence.height, self._last_height))
            if not (brief or 100 * lower < p.ALIKE_PERCENT * higher or self.fast):
                self._early.add(cl_ms, self._last_cl_ms, self._cl_changes.median, settings)
        if mapd75_ms and self._last_mapd75_ms:
            event = replace(event, delta_mapd75_ms=mapd75_ms - self._last_mapd75_ms)
            change = abs(event.delta_mapd75_ms)
            doubt_ms = evidence.drift_ms + 4 * self._drifts.median + 8 * evidence.noise_ms
            doubt_ms += abs(event.delta_cl_ms) // 2  # MAPd75 follows the cycle.
            believed = doubt_ms < change <= 3 * abs(evidence.area_ms - self._last_area_ms)
            self._mapd75_changes.add(change if believed else 0)
        self._last_area_ms, self._last_height = evidence.area_ms, evidence.height
        self._last_cl_ms, self._last_mapd75_ms = cl_ms, mapd75_ms
        if cl_ms:
            self.cycles.add(cl_ms)
        if not (cl_ms and mapd75_ms):
            return event
        gradient_ms = max(mapd75_ms - event.mapd25_ms, 1)
        self._mapd75s.add(mapd75_ms)
        self._gradients.add(gradient_ms)
        self._drifts.add(evidence.drift_ms)
        self._areas.add(evidence.area_ms)
        if not self.initial:
            return event
        return replace(
            event,
            n_mapd75_permille=permille(
                permille(mapd75_ms, self.initial.mapd75_ms), permille(cl_ms, self.initial.cl_ms)
            ),
            n_gradient_permille=permille(gradient_ms, self.initial.gradient_ms),
        )

    def judge(self, settings: Settings, may_learn: bool) -> None:
        """Update the state and both threats after a usable event."""
        slowest_ms = p.MINUTE_MS // settings.af_min_bpm + p.AF_SLACK_MS
        if self.state is State.AF:
            slowest_ms += slowest_ms // 8  # Or a rate at the limit would flicker.
        in_af = self.cycles.ready and self.cycles.median <= slowest_ms
        self.state = State.AF if in_af else State.LEARNING

        if self._mapd75s.ready:
            now = InitialValues(self._mapd75s.median, self._gradients.median, self.cycles.median)
            if self.initial:
                self._judge_morphology(now, self.initial, settings)
            elif may_learn and not self.fast:
                self._learn(now, settings)
        if self._cl_changes.ready:
            threat = self._cl_changes.median * 100 // settings.delta_cl_ms
            # Where most cycles differ by the threshold, half the burden is enough.
            threat = clamp(threat, self._early.percent, 2 * self._early.percent)
            if self._mapd75_changes.ready:
                threat = max(threat, self._mapd75_changes.median * 100 // settings.delta_mapd75_ms)
            self.rhythm_threat = min(threat, p.IMMINENT_THREAT)

        if self.initial and not in_af:
            self.state = State.MONITORING

    def _judge_morphology(
        self, now: InitialValues, initial: InitialValues, settings: Settings
    ) -> None:
        area_ms = self._areas.median
        if not self._initial_area_ms:  # The host saves no area, so it is scaled from MAPd75.
            self._initial_area_ms = area_ms * initial.mapd75_ms // now.mapd75_ms
        area, doubt_ms = permille(area_ms, self._initial_area_ms), self._drifts.median // 3
        self.morphology_threat = morphology_threat(now, initial, area, doubt_ms, settings)

    def _learn(self, now: InitialValues, settings: Settings) -> None:
        self._learnt.append(now)
        count = len(self._learnt)
        if count >= settings.learning_events:
            columns = zip(*(vars(values).values() for values in self._learnt), strict=True)
            self.initial = InitialValues(*((sum(each) + count // 2) // count for each in columns))
