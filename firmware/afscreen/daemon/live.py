"""What the user sees while the patient holds on: contact, the trace, the rate and coaching."""

import numpy as np
from numpy.typing import NDArray

from afscreen.analysis.beats import detect_beats
from afscreen.analysis.quality import live_problem
from afscreen.analysis.result import Reason
from afscreen.daemon.job import Context, Job
from afscreen.present.filtering import LiveFilter, to_points
from afscreen.protocol.risk import RiskProgress
from afscreen.protocol.screening import Coaching, Phase, ScreenProgress, Touch, Trace
from afscreen.records.capture import Capture
from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_device.ecg.link import LO_MINUS, LO_PLUS

RATE_WINDOW_S = 8.0  # Four beats at 30 bpm.
COACHING_WINDOW_S = 4.0  # Short, so that the advice goes soon after it is followed.
UPDATE_S = 1.0
MIN_BEATS_FOR_RATE = 3

_COACHING = {
    Reason.NOISE: Coaching.HOLD_STILL,
    Reason.CLIPPING: Coaching.TOUCH_LIGHTLY,
    Reason.NO_BEATS: Coaching.NO_HEARTBEAT,
}


class LiveJob(Job):
    _recent_mv: NDArray[np.float64]
    _since_update_s: float

    def __init__(self, context: Context) -> None:
        self._context = context
        self._filter = LiveFilter(SAMPLE_RATE_HZ)
        self.interrupt()

    def interrupt(self) -> None:
        self._forget()
        self._context.publish(Touch())

    def feed(self, samples: Capture) -> None:
        lead_off = int(samples.lead_off[-1])
        if not lead_off or wants_ecg(self._context):
            self._context.publish(Trace(to_points(self._filter(samples.ecg_mv)), samples.fs))
        if lead_off:
            self._forget()
            left, right = not lead_off & LO_PLUS, not lead_off & LO_MINUS
            self._context.publish(Touch(left, right, None, Coaching.KEEP_CONTACT))
            return
        self._recent_mv = np.append(self._recent_mv, samples.ecg_mv)[
            -round(RATE_WINDOW_S * samples.fs) :
        ]
        self._since_update_s += samples.duration_s
        if self._since_update_s >= UPDATE_S:
            self._since_update_s = 0.0
            self._touch = _assess(self._recent_mv, samples.fs)
        self._context.publish(self._touch)

    def fail(self, problem: str) -> None:
        """The preview starts afresh, with no rate until it has measured one."""
        self._filter = LiveFilter(SAMPLE_RATE_HZ)
        self.interrupt()

    def _forget(self) -> None:
        self._recent_mv = np.empty(0)
        self._since_update_s = 0.0
        self._touch = Touch(left=True, right=True)


def wants_ecg(context: Context) -> bool:
    """Whether a screen or a risk session is under way."""
    phase = (context.state(ScreenProgress) or ScreenProgress()).phase
    risk = context.state(RiskProgress) or RiskProgress()
    return risk.active or phase not in (Phase.IDLE, Phase.DONE, Phase.FAILED)


def _assess(recent_mv: NDArray[np.float64], fs: float) -> Touch:
    window = round(COACHING_WINDOW_S * fs)
    if recent_mv.size < window:
        return Touch(left=True, right=True)
    if problem := live_problem(recent_mv[-window:], fs):
        return Touch(True, True, None, _COACHING.get(problem, Coaching.KEEP_CONTACT))
    return Touch(True, True, _heart_rate_bpm(recent_mv, fs))


def _heart_rate_bpm(ecg_mv: NDArray[np.float64], fs: float) -> int | None:
    beats = detect_beats(ecg_mv, fs)
    missing_so_far = np.cumsum(np.isnan(ecg_mv))
    whole = np.diff(beats)[np.diff(missing_so_far[beats]) == 0]  # A hole may hide a beat.
    return round(60 * fs / float(whole.mean())) if whole.size >= MIN_BEATS_FOR_RATE - 1 else None
