"""The risk index each minute over the last five, on a stream or on a whole recording."""

from numpy.typing import ArrayLike

from afscreen.analysis.risk.model import RiskModel, shipped_model
from afscreen.analysis.risk.result import RiskWindow
from afscreen.analysis.risk.windows import Measurement, WindowMeter, measure_windows


class RiskMonitor:
    """Runs in constant memory, and gives the same windows however the signal is cut up."""

    def __init__(self, fs: float, model: RiskModel | None = None) -> None:
        self._meter = WindowMeter(fs)
        self._model = model or shipped_model()

    @property
    def seconds_to_next(self) -> float:
        """How much more signal the next window needs."""
        return self._meter.seconds_to_next

    def feed(self, ecg_mv: ArrayLike) -> list[RiskWindow]:
        """The windows that these samples complete. NaN marks a missing sample."""
        return [judged(each, self._model) for each in self._meter.feed(ecg_mv)]


def risk_index(ecg_mv: ArrayLike, fs: float, *, model: RiskModel | None = None) -> list[RiskWindow]:
    """A window a minute for one lead, in millivolts. NaN marks a missing sample.

    A recording of under five minutes gives one window, with no index and the reason.
    """
    return [judged(each, model or shipped_model()) for each in measure_windows(ecg_mv, fs)]


def judged(measured: Measurement, model: RiskModel) -> RiskWindow:
    index, drivers = (None, {}) if measured.reasons else model.explain(measured.parameters)
    return RiskWindow(
        measured.start_s, measured.parameters, index, measured.reasons, drivers, model.algorithm
    )
