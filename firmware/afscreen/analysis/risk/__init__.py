"""The neuro-fuzzy AF risk index. `result` imports nothing heavy; the rest loads on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from afscreen.analysis.risk.monitor import RiskMonitor as RiskMonitor
    from afscreen.analysis.risk.monitor import risk_index as risk_index


def __getattr__(name: str) -> object:
    if name not in ("RiskMonitor", "risk_index"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.monitor"), name)
