"""Find atrial fibrillation in a single-lead ECG.

The names below load on first use, so that the touchscreen and the command line start without
SciPy or the models.
"""

import os
from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from afscreen.analysis.beats import detect_beats as detect_beats
    from afscreen.analysis.pwave import PWave as PWave
    from afscreen.analysis.pwave import measure_p_wave as measure_p_wave
    from afscreen.analysis.result import Reason as Reason
    from afscreen.analysis.result import ScreenResult as ScreenResult
    from afscreen.analysis.result import Verdict as Verdict
    from afscreen.analysis.risk.monitor import RiskMonitor as RiskMonitor
    from afscreen.analysis.risk.monitor import risk_index as risk_index
    from afscreen.analysis.risk.result import RiskReason as RiskReason
    from afscreen.analysis.risk.result import RiskWindow as RiskWindow
    from afscreen.analysis.screening import screen as screen
    from afscreen.errors import AfscreenError as AfscreenError
    from afscreen.recordings import Recording as Recording
    from afscreen.recordings import read_recording as read_recording

__version__ = version("afscreen")

# ONNX Runtime reports its use to Microsoft unless told otherwise before it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

_HOMES = {
    "AfscreenError": "afscreen.errors",
    "PWave": "afscreen.analysis.pwave",
    "Reason": "afscreen.analysis.result",
    "Recording": "afscreen.recordings",
    "RiskMonitor": "afscreen.analysis.risk.monitor",
    "RiskReason": "afscreen.analysis.risk.result",
    "RiskWindow": "afscreen.analysis.risk.result",
    "ScreenResult": "afscreen.analysis.result",
    "Verdict": "afscreen.analysis.result",
    "detect_beats": "afscreen.analysis.beats",
    "measure_p_wave": "afscreen.analysis.pwave",
    "read_recording": "afscreen.recordings",
    "risk_index": "afscreen.analysis.risk.monitor",
    "screen": "afscreen.analysis.screening",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted([*_HOMES, "__version__"])
