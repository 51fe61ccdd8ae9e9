"""Steps 4 and 5: features, threats and state, from median-filtered and checked parameters."""

from dataclasses import replace

from afscreen_gateware import parameters as p
from afscreen_gateware.events import Event, Level, State
from afscreen_gateware.model.operations import Series, clamp
from afscreen_gateware.settings import InitialValues, Settings


def level_of(threat: int) -> Level:
    steps = p.WATCH_THREAT, p.ELEVATED_THREAT, p.IMMINENT_THREAT
    return Level(sum(threat >= step for step in steps))


def permille(value: int, reference: int) -> int:
    return min(value * 1000 // max(reference, 1), p.MAX_PERMILLE)


def morphology_threat(
    now: InitialValues, initial: InitialValues, doubt_ms: int, settings: Settings
) -> int:
    """The larger of the two features' threats, without what rate or drift can explain."""
    cycle = permille(now.cl_ms, initial.cl_ms)
    mapd75 = permille(now.mapd75_ms + doubt_ms, initial.mapd75_ms)
    # Slowing lowers nMAPd75 but not MAPd75, and speeding up the reverse: both must fall.
    drop = 1000 - max(mapd75, permille(mapd75, cycle))
    # The gradient must rise by more than the cycle has changed, whichever way.
    gradient = permille(max(now.gradient_ms - doubt_ms, 0), initial.gradient_ms)
    rise = min(permille(gradient, cycle), gradient * cycle // 1000) - 1000
    threat = max(
        drop * 10 // settings.mapd75_drop_percent, rise * 10 // settings.gradient_rise_percent
    )
    return clamp(threat, 0, p.IMMINENT_THREAT)


class Interpreter:
    def __init__(self, initial: InitialValues | None) -> None:
        self.initial = initial
        self.state = State.LEARNING
        self.morphology_threat = self.rhythm_threat = 0
        self.cycles, self._mapd75s, self._gradients = Series(), Series(), Series()
        self._cl_changes, self._mapd75_changes, self._drifts = Series(), Series(), Series()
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
        self._cl_changes.clear()
        self._mapd75_changes.clear()

    def add_features(self, event: Event, drift_ms: int, noise_ms: int) -> Event:
        """Fill in the paper's four features, and feed the median filters.

        `drift_ms` and `noise_ms` say how far the baseline's move and the noise could shift MAPd75.
        """
        cl_ms, mapd75_ms = event.cl_ms, event.mapd75_ms if event.valid else 0
        if cl_ms and self._last_cl_ms:
            event = replace(event, delta_cl_ms=cl_ms - self._last_cl_ms)
            self._cl_changes.add(abs(event.delta_cl_ms))
        if mapd75_ms and self._last_mapd75_ms:
            event = replace(event, delta_mapd75_ms=mapd75_ms - self._last_mapd75_ms)
            change = abs(event.delta_mapd75_ms)
            doubt_ms = drift_ms + 2 * self._drifts.median + p.NOISE_MARGIN * noise_ms
            self._mapd75_changes.add(change if change > doubt_ms else 0)
        self._last_cl_ms, self._last_mapd75_ms = cl_ms, mapd75_ms
        if cl_ms:
            self.cycles.add(cl_ms)
        if not (cl_ms and mapd75_ms):
            return event
        gradient_ms = max(mapd75_ms - event.mapd25_ms, 1)
        self._mapd75s.add(mapd75_ms)
        self._gradients.add(gradient_ms)
        self._drifts.add(drift_ms)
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

        if self._mapd75s.ready:
            now = InitialValues(self._mapd75s.median, self._gradients.median, self.cycles.median)
            if self.initial:
                doubt_ms = self._drifts.median // 3
                self.morphology_threat = morphology_threat(now, self.initial, doubt_ms, settings)
            elif may_learn and not in_af:
                self._learn(now, settings)
        if self._cl_changes.ready:
            threat = self._cl_changes.median * 100 // settings.delta_cl_ms
            if self._mapd75_changes.ready:
                threat = max(threat, self._mapd75_changes.median * 100 // settings.delta_mapd75_ms)
            self.rhythm_threat = min(threat, p.IMMINENT_THREAT)

        self.state = State.AF if in_af else State.MONITORING if self.initial else State.LEARNING

    def _learn(self, now: InitialValues, settings: Settings) -> None:
        self._learnt.append(now)
        count = len(self._learnt)
        if count >= settings.learning_events:
            columns = zip(*(vars(values).values() for values in self._learnt), strict=True)
            self.initial = InitialValues(*((sum(each) + count // 2) // count for each in columns))
