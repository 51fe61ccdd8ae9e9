"""The analysis manager: runs the steps in order, and checks their results against each other."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from afscreen_gateware import parameters as p
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.events import Condition, Event, State, Status
from afscreen_gateware.model.conditions import Persistence
from afscreen_gateware.model.extraction import Area, Baseline, fit_baseline
from afscreen_gateware.model.interpretation import Evidence, Interpreter, level_of
from afscreen_gateware.model.lead import Lead
from afscreen_gateware.model.operations import clamp
from afscreen_gateware.model.preprocessing import Signals, Window
from afscreen_gateware.model.segmentation import Detection, Segmenter
from afscreen_gateware.settings import InitialValues, Settings

_TIME_MODULUS = 1 << 32


class Model:
    """The engine after a restart. How the samples are divided among calls changes nothing.

    `settings` may be replaced at any time, as the registers may.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        initial: InitialValues | None = None,
        start_sample: int = 0,
    ) -> None:
        self.settings = settings or Settings()
        self.sample_count = start_sample
        self._signals = Signals(start_sample)
        self._window = Window(self._signals)
        self._segmenter = Segmenter(self._signals, self._window, start_sample + p.MARGIN)
        self._interpreter = Interpreter(initial)
        self._lead = Lead(self._signals, self._window)
        self._conditions = Persistence()
        self._now = start_sample
        self._window_start = start_sample
        self._open: Detection | None = None  # Found, and waiting for its end.
        self._last_found = self._last_usable = start_sample
        self._last_upstroke_ms: int | None = None
        self._last_report_ms = start_sample * p.SAMPLE_MS
        self._disagreements = 0
        self._trust = p.MAX_TRUST
        self._events: list[Event] = []

    @property
    def initial(self) -> InitialValues | None:
        """The patient's initial values, once learnt or if given."""
        return self._interpreter.initial

    @property
    def status(self) -> Status:
        judged, amplitude = self._interpreter, self._segmenter.amplitude
        lost = judged.state is State.NO_SIGNAL
        return Status(
            judged.state,
            judged.morphology_threat,
            judged.rhythm_threat,
            level_of(judged.morphology_threat),
            level_of(judged.rhythm_threat),
            heart_rate_bpm=0 if lost else self._window.heart_rate_bpm,
            snr=self._window.amplitude // self._window.noise,
            amplitude=amplitude // 8 if self._window.usable else 0,
            conditions=self._conditions.present,
        )

    def feed(self, samples: ArrayLike | bytes) -> list[Event]:
        """Take 8-bit samples at 500 Hz, and return the events that they complete."""
        counts = np.asarray(bytearray(samples) if isinstance(samples, bytes) else samples)
        if counts.size and (
            counts.ndim != 1 or counts.dtype.kind not in "iu" or (counts.astype(int) >> 8).any()
        ):
            raise GatewareError("the engine takes whole numbers from 0 to 255: use to_counts")
        while counts.size:
            # Each window may change how the samples after it are filtered.
            due = self._window_start + p.WINDOW - self.sample_count
            chunk, counts = counts[:due].astype(np.int64), counts[due:]
            self._signals.extend(chunk)
            self.sample_count += len(chunk)
            while self._now + p.STEP <= self.sample_count:
                self._now += p.STEP
                self._step()
        events, self._events = self._events, []
        return events

    def _step(self) -> None:
        window_due = self._now - self._window_start >= p.WINDOW
        if window_due:
            self._measure_window()
        while self._window.usable and self._now - self._segmenter.cursor >= p.LOOKAHEAD:
            self._search()
        if window_due:
            self._update_conditions()

    def _measure_window(self) -> None:
        self._window.measure(self._window_start, self.settings.min_snr)
        self._lead.correct(self._window_start)
        self._window_start += p.HOP
        if not self._window.usable:
            self._open = None
            self._lose_signal()
            # If the next window is usable, all of it is searched.
            self._segmenter.cursor = max(self._segmenter.cursor, self._window_start + p.MARGIN)

    def _update_conditions(self) -> None:
        judged, before = self._interpreter, self._conditions.present
        lost = judged.state is State.NO_SIGNAL
        causes = self._lead.faults(lost) | judged.causes(before)
        # Until there are enough events to judge by, a threat neither grows nor fades.
        held = Condition(0) if judged.cycles.ready else Condition.MORPHOLOGY | Condition.RHYTHM
        if lost and not self._lead.turning:
            causes |= Condition.NO_SIGNAL
        self._conditions.update(causes, held)
        if lost and self._conditions.present != before:
            self._notify(self._open.upstroke.position if self._open else self._segmenter.cursor)

    def _search(self) -> None:
        segmenter = self._segmenter
        if found := segmenter.advance(self.settings):
            if self._open:
                self._close(self._open, found.upstroke.position, found.baseline)
            self._open, self._last_found = found, segmenter.cursor
        elif self._open and segmenter.cursor - self._open.upstroke.position >= p.MAX_EVENT:
            end = self._open.upstroke.position + p.MAX_EVENT
            after = fit_baseline(self._signals, end, p.MAX_EVENT)
            self._close(self._open, end, after)
            self._open = None
        if segmenter.cursor - self._last_found > p.RECOVERY:
            segmenter.forget()
        if segmenter.cursor - self._last_usable > p.SILENCE and not self._open:
            self._lose_signal()

    def _close(self, found: Detection, end: int, after: Baseline) -> None:
        """Analyse an event, now that the baseline after it is known."""
        upstroke, before, settings = found.upstroke, found.baseline, self.settings
        rested = before.rested and after.rested
        shift = after.level - before.level if rested else 0
        drift = shift * 256 // (end - upstroke.position)
        start = upstroke.area_start(settings)
        area = Area(self._signals, upstroke, start, end, self._window.noise, before.level, drift)
        plateau = area.find_plateau(self._segmenter.amplitude)
        height = plateau.level - area.baseline_at(plateau.position)
        mapd25, mapd50, mapd75, mapd90 = (
            area.repolarisation_ms(plateau, percent) for percent in (25, 50, 75, 90)
        )

        # The hum filter delays the signal by half of its span.
        time_ms = upstroke.time_ms - self._signals.hum_delay
        cl_ms = 0 if self._last_upstroke_ms is None else time_ms - self._last_upstroke_ms
        if cl_ms > p.MAX_CL_MS:
            cl_ms = 0
        self._last_upstroke_ms = time_ms
        too_fast = 0 < cl_ms < p.MINUTE_MS // settings.af_max_bpm * 7 // 8
        moved = abs(after.level - before.level)
        verified = (
            height >= max(p.MIN_AMPLITUDE, 2 * moved if rested else moved)
            and (mapd75 or 2 * mapd50) * upstroke.rise >= p.MIN_FALL_MS * height
            and not too_fast
        )
        at_rail = before.level < p.LOWEST_LEVEL or plateau.level > p.HIGHEST_LEVEL
        valid = (
            verified
            and p.MIN_MAPD75_MS <= mapd75 <= p.MAX_MAPD75_MS
            # A long tail that never ends is a step of the baseline, and not a low plateau.
            and (mapd90 > 0 or mapd75 <= 3 * mapd50)
            and not at_rail
        )
        self._lead.check_top(area, plateau.position, at_rail)
        # In AF an event may be cut short by the next, and still tell the rate.
        usable = valid or (verified and 0 < cl_ms <= p.MINUTE_MS // settings.af_min_bpm)
        if self._interpreter.state is State.NO_SIGNAL and not (cl_ms and self._window.beating):
            self._trust = p.TRUST_AFTER_LOSS
        self._trust = clamp(self._trust + (1 if usable else -2), -p.MAX_TRUST, p.MAX_TRUST)
        if self._trust < 0:
            self._lose_signal(end)
            return
        event = Event(
            time_ms,
            beat=True,
            valid=valid,
            cl_ms=cl_ms,
            plateau=plateau.found,
            mapd25_ms=mapd25,
            mapd50_ms=mapd50,
            mapd75_ms=mapd75,
            mapd90_ms=mapd90,
            baseline=self._lead.as_sampled(before.level),
            plateau_ms=area.ms_until(plateau.position),
            plateau_level=self._lead.as_sampled(plateau.level),
            match_percent=found.match_percent,
        )
        if valid:
            self._lead.check_diastole(area, event, after.level, height)
        if verified:
            self._segmenter.adapt(upstroke, mapd50, min(height, p.HIGHEST_LEVEL))
        if usable:
            self._last_usable = self._segmenter.cursor
            # At the slope between MAPd50 and MAPd75, this is the time to fall the whole height.
            fall_ms = max(mapd75 - mapd50, 0) * 4
            drift_ms = min(moved * fall_ms // height, p.MAX_MAPD75_MS)
            noise_ms = self._window.noise * fall_ms // height
            evidence = Evidence(height, area.mean_duration_ms(mapd75, height), drift_ms, noise_ms)
            event = self._interpreter.add_features(event, evidence, settings)
            self._interpreter.judge(settings, may_learn=self._check_rate())
        self._emit(event)
        if self._segmenter.cursor - self._last_usable > p.SILENCE:
            self._lose_signal(end)

    def _check_rate(self) -> bool:
        """Whether the cycle lengths agree with the autocovariance, to a quarter."""
        period = self._window.periods.median
        if abs(self._interpreter.cycles.median - period) <= period // 4:
            self._disagreements = 0
            return True
        self._disagreements += 1
        if self._disagreements >= p.MAX_DISAGREEMENTS:
            self._disagreements = 0
            self._segmenter.forget()
        return False

    def _lose_signal(self, position: int | None = None) -> None:
        if self._interpreter.state is not State.NO_SIGNAL:
            self._interpreter.lose_signal()
            self._segmenter.forget()
            self._last_upstroke_ms = None
            self._notify(self._segmenter.cursor if position is None else position)

    def _notify(self, position: int) -> None:
        """Report the status with no beat, dated before any upstroke that is still to be found."""
        self._emit(Event((position - p.NOTICE_LEAD) * p.SAMPLE_MS))

    def _emit(self, event: Event) -> None:
        """No two reports have the same time, and none goes back."""
        behind = 0 <= self._last_report_ms - event.time_ms < p.MAX_BACKDATING_MS
        self._last_report_ms = self._last_report_ms + 1 if behind else event.time_ms
        time_ms = self._last_report_ms % _TIME_MODULUS
        self._events.append(replace(event, time_ms=time_ms, **vars(self.status)))
