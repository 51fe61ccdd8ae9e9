"""Find atrial fibrillation in a single-lead ECG.

The names below load on first use, so that the touchscreen and the command line start without
SciPy or the models.
"""

import os
import sys
from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

from afscreen._aliases import MovedModules

if TYPE_CHECKING:
    from afscreen.analysis.beats import detect_beats
    from afscreen.analysis.episodes.detector import AfDetector
    from afscreen.analysis.episodes.report import af_episodes
    from afscreen.analysis.episodes.result import AfEpisode, AfReport
    from afscreen.analysis.pwave import PWave, measure_p_wave
    from afscreen.analysis.result import BeatKind, Finding, Reason, ScreenResult, Verdict
    from afscreen.analysis.risk.monitor import RiskMonitor, risk_index
    from afscreen.analysis.risk.result import RiskReason, RiskWindow
    from afscreen.analysis.screening import screen
    from afscreen.errors import AfscreenError
    from afscreen.recordings import Recording, read_recording

__all__ = [
    "AfDetector",
    "AfEpisode",
    "AfReport",
    "AfscreenError",
    "BeatKind",
    "Finding",
    "PWave",
    "Reason",
    "Recording",
    "RiskMonitor",
    "RiskReason",
    "RiskWindow",
    "ScreenResult",
    "Verdict",
    "af_episodes",
    "detect_beats",
    "measure_p_wave",
    "read_recording",
    "risk_index",
    "screen",
]
__version__ = version("afscreen")

sys.meta_path.append(MovedModules())

# ONNX Runtime reports its use to Microsoft unless told otherwise before it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

_HOMES = {
    "AfDetector": "afscreen.analysis.episodes.detector",
    "AfEpisode": "afscreen.analysis.episodes.result",
    "AfReport": "afscreen.analysis.episodes.result",
    "AfscreenError": "afscreen.errors",
    "BeatKind": "afscreen.analysis.result",
    "Finding": "afscreen.analysis.result",
    "PWave": "afscreen.analysis.pwave",
    "Reason": "afscreen.analysis.result",
    "Recording": "afscreen.recordings",
    "RiskMonitor": "afscreen.analysis.risk.monitor",
    "RiskReason": "afscreen.analysis.risk.result",
    "RiskWindow": "afscreen.analysis.risk.result",
    "ScreenResult": "afscreen.analysis.result",
    "Verdict": "afscreen.analysis.result",
    "af_episodes": "afscreen.analysis.episodes.report",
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
