"""Sessions with known values, for reports."""

import numpy as np

from afscreen.analysis.risk.result import PARAMETERS, RiskReason
from afscreen.export import Trend
from afscreen.records.monitoring import (
    AlarmAction,
    AlarmCause,
    MapAlarm,
    MapTrend,
    Monitor,
    RiskPoint,
)
from tests.records import session


def map_trend(minutes=40, **changes):
    """Learns for 2 minutes, has no signal in minutes 10 to 14, and ends in an alarm."""
    begun = session(Monitor.MAP, **changes)
    records = []
    for minute in range(minutes):
        share = minute / (minutes - 1)
        state = "learning" if minute < 2 else "no_signal" if 10 <= minute < 15 else "monitoring"
        measured = {
            "cl_ms": 800 - 150 * share,
            "mapd75_ms": 200 - 50 * share,
            "nmapd75_percent": 100 - 25 * share,
            "nmap_gradient_percent": 100 + 30 * share,
            "delta_cl_ms": 10 + 20 * share,
            "delta_mapd75_ms": 3,
            "morphology_threat": round(100 * share),
            "morphology_level": "imminent" if share == 1 else "none",
            "rhythm_threat": 12,
            "rhythm_level": "none",
        }
        beats = 0 if state == "no_signal" else 75
        place = {"session_id": begun.id, "start_s": 60.0 * minute, "duration_s": 60.0}
        counts = {"state": state, "events": beats, "valid_events": beats}
        records.append(MapTrend(**place, **counts, **(measured if beats else {})))
    alarms = [
        MapAlarm(
            session_id=begun.id, time_s=60 * minutes - 9, cause=AlarmCause.MORPHOLOGY, action=a
        )
        for a in AlarmAction
    ]
    return Trend(begun, records, alarms)


def risk_trend(windows=30, **changes):
    """Rises from 0.2 to 0.8, with too much noise in windows 10 to 12."""
    begun = session(Monitor.RISK, **changes)
    points = []
    for window, index in enumerate(np.linspace(0.2, 0.8, windows).tolist()):
        noisy = 10 <= window < 13
        point = RiskPoint(
            session_id=begun.id,
            start_s=60.0 * window,
            risk_index=None if noisy else index,
            parameters=dict.fromkeys(PARAMETERS, None if noisy else 100 * index),
            reasons=(RiskReason.TOO_MUCH_NOISE,) if noisy else (),
            drivers={} if noisy else {"pac_per_min": 0.21, "sdnn_ms": -0.04},
            algorithm="risk-1",
        )
        points.append(point)
    return Trend(begun, points=points)
