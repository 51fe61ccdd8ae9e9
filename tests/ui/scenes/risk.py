"""The risk index."""

import math
from datetime import timedelta
from itertools import cycle

from afscreen.analysis.risk.result import RiskReason
from afscreen.daemon.panel import ON_MAINS
from afscreen.present.risk_wording import PARAMETERS
from afscreen.protocol.alarm_history import (
    AlarmStrip,
    GetAlarmStrip,
    GetTypicalBeats,
    Signal,
    TypicalBeats,
)
from afscreen.protocol.alarms import Monitors
from afscreen.protocol.risk import GetRiskTrend, RiskPhase, RiskProgress, RiskTrend
from afscreen.protocol.screening import Coaching, Touch
from afscreen.protocol.sessions import ListSessions, SessionPage
from afscreen.records.monitoring import Monitor, RiskPoint
from tests.monitors import RAISED_AT, alarm, live
from tests.records import session
from tests.ui.harness import trace
from tests.ui.scenes.screening import DAMAGED, DISK_FULL, showing

SESSION = session(patient_code="1042", started_at=RAISED_AT - timedelta(minutes=34))
VALUES = (4.2, 812, 44, 31, 12140, 420, 610, 1.45, 0.59, 1.12, 118, 54, 0.61, 0.98, None)
DRIVERS = {"pac_per_min": 0.21, "p_duration_ms": 0.05, "total_power_ms2": -0.03}


def saved_trend(windows, reason=None):
    index = [
        None if 40 < n < 52 else 0.3 + n / 500 + 0.04 * math.sin(n / 5) for n in range(windows)
    ]
    index[-1] = None if reason else index[-1]
    latest = RiskPoint(
        session_id=SESSION.id,
        start_s=60.0 * windows,
        risk_index=index[-1],
        parameters=dict(zip(PARAMETERS, cycle(VALUES))),
        reasons=(reason,) if reason else (),
        drivers={} if reason else DRIVERS,
        algorithm="1",
    )
    return RiskTrend(SESSION, tuple(60.0 * n for n in range(windows)), tuple(index), latest)


def with_trend(trend, phase=RiskPhase.DONE, continuous=False, problem="", taps=()):
    def scene(ui):
        ui.daemon.answers[GetRiskTrend] = lambda _: ui.daemon.publish(trend)
        ui.tap("Risk index")
        windows = len(trend.start_s)
        ui.publish(RiskProgress(phase, "1042", continuous, SESSION.id, windows, 42, problem))
        ui.look()
        ui.tap(*taps)

    return scene


def monitoring(trend, state="monitoring", *alarms, problem="", taps=(), **fields):
    def scene(ui):
        ui.publish(Monitors((live(SESSION, state, alarms, bed="12", **fields),)))
        with_trend(trend, RiskPhase.RUNNING, continuous=True, problem=problem)(ui)
        ui.publish(trace(2.6, irregular=state == "af"))
        beats = tuple(Signal(trace(2).ecg_mv[at : at + 200], 250, 0.3, at) for at in (132, 134))
        strip = Signal(trace(30, irregular=True).ecg_mv, 250, 25, 600)
        for kind, reply in {
            GetTypicalBeats: TypicalBeats(SESSION.id, beats),
            GetAlarmStrip: AlarmStrip("af", strip),
        }.items():
            ui.daemon.answers[kind] = lambda _, reply=reply: ui.daemon.publish(reply)
        ui.tap(*taps)

    return scene


def stopped_by_the_charger(ui):
    status = live(SESSION, "not_monitoring", [alarm("not_monitoring")])
    ui.publish(Monitors((status,)), RiskProgress(RiskPhase.DONE, "1042", True, problem=ON_MAINS))


def earlier(rows, trend=None):
    def scene(ui):
        page = SessionPage(Monitor.RISK, 0, len(rows), rows)
        ui.daemon.answers[ListSessions] = lambda _: ui.daemon.publish(page)
        ui.daemon.answers[GetRiskTrend] = lambda _: ui.daemon.publish(trend)
        ui.tap("Risk index", "Earlier", *([f"Session {SESSION.id}"] if trend else []))

    return scene


def earlier_refused(ui):
    ui.daemon.refuse(ListSessions, DAMAGED)
    ui.tap("Risk index", "Earlier")


def collecting(ui):
    ui.publish(RiskProgress(RiskPhase.RUNNING, "1042", remaining_s=192), Touch(True, True))
    ui.publish(trace(5.0))


IN_AF = saved_trend(30, RiskReason.PRESENT_AF)

SCENES = {
    "risk-menu": showing(taps=["Risk index"]),
    "risk-waiting": showing(
        RiskProgress(RiskPhase.WAITING, "1042"), Touch(coaching=Coaching.KEEP_CONTACT)
    ),
    "risk-collecting": collecting,
    "risk-failed": showing(RiskProgress(RiskPhase.DONE, problem="There was no steady contact.")),
    "risk-check": with_trend(saved_trend(1)),
    "risk-monitor": monitoring(saved_trend(180), heart_rate_bpm=72, risk_index=0.64),
    "risk-monitor-learning": monitoring(RiskTrend(SESSION, (), (), None), "learning"),
    "risk-monitor-af": monitoring(IN_AF, "af", alarm("af"), heart_rate_bpm=118),
    "risk-monitor-strip": monitoring(IN_AF, "af", alarm("af"), taps=["Alarms", "Alarm af"]),
    "risk-monitor-beats": monitoring(saved_trend(180), taps=["Beats"]),
    "risk-monitor-stop": monitoring(saved_trend(180), taps=["Stop"]),
    "risk-monitor-stopped": stopped_by_the_charger,
    "risk-disk-full": monitoring(saved_trend(9), problem=DISK_FULL, heart_rate_bpm=72),
    **{f"risk-{reason}": with_trend(saved_trend(30, reason)) for reason in RiskReason},
    "risk-parameters": with_trend(saved_trend(3), taps=["Parameters"]),
    "risk-earlier": earlier((SESSION, session(simulated=True, clock_trusted=False))),
    "risk-earlier-empty": earlier(()),
    "risk-earlier-refused": earlier_refused,
    "risk-session": earlier((SESSION,), saved_trend(180)),
    "risk-session-short": earlier((SESSION,), RiskTrend(SESSION, (), (), None)),
}
