"""Finding what the store has to export."""

from dataclasses import dataclass
from datetime import datetime

from afscreen.errors import AfscreenError
from afscreen.export.trend import Trend
from afscreen.records.monitoring import (
    AfEpisode,
    MapAlarm,
    MapTrend,
    Monitor,
    RiskPoint,
    SignalStrip,
)
from afscreen.store import Store
from afscreen.store.monitoring import load_series, load_session

SCREEN = "screen"
#: As many characters of an id as a list shows, and the fewest that may stand for it.
SHORT_ID = 8

# A record that is set aside as damaged is listed, so that asking for it names the damage.
_SCREENS = (
    "SELECT id, 'screen' AS kind, recorded_at AS at, clock_trusted, patient_code, simulated,"
    " verdict, voided FROM screens WHERE 1"
)
_SESSIONS = (
    "SELECT id, monitor AS kind, started_at AS at, clock_trusted, patient_code, simulated,"
    " NULL AS verdict, voided FROM sessions WHERE monitor = :monitor"
)
# The order of saving, since the clock may have been wrong.
_FILTER = (
    " AND (:patient IS NULL OR patient_code = :patient) AND substr(id, 1, length(:id)) = :id"
    " ORDER BY sequence DESC LIMIT :limit"
)


@dataclass(frozen=True)
class Entry:
    """A stored screen, or a session of the monitor that `kind` names."""

    id: str
    kind: str
    recorded_at: datetime
    clock_trusted: bool
    patient_code: str
    simulated: bool
    verdict: str | None
    voided: bool = False


def find_entries(
    store: Store,
    monitor: Monitor | None = None,
    *,
    patient_code: str | None = None,
    id_prefix: str = "",
    limit: int = -1,
) -> list[Entry]:
    """Screens, or a monitor's sessions, newest first."""
    values = {"monitor": monitor, "patient": patient_code, "id": id_prefix, "limit": limit}
    with store.reading() as db:
        rows = db.execute((_SESSIONS if monitor else _SCREENS) + _FILTER, values).fetchall()
    return [
        Entry(
            key,
            kind,
            datetime.fromisoformat(at),
            bool(trusted),
            code,
            bool(simulated),
            verdict,
            bool(voided),
        )
        for key, kind, at, trusted, code, simulated, verdict, voided in rows
    ]


def find_by_id(store: Store, id_prefix: str) -> Entry:
    """The one screen or session whose id starts so."""
    entries = [
        entry
        for monitor in (None, *Monitor)
        for entry in find_entries(store, monitor, id_prefix=id_prefix.lower(), limit=2)
    ]
    if not entries:
        raise AfscreenError(f"{id_prefix} is neither a file nor a stored id: see export --list")
    if len(entries) > 1:
        raise AfscreenError(f"Several ids start with {id_prefix}: give more, from --list --json")
    return entries[0]


def load_trend(store: Store, session_id: str) -> Trend:
    return Trend(
        load_session(store, session_id),
        load_series(store, MapTrend, session_id),
        load_series(store, MapAlarm, session_id),
        load_series(store, RiskPoint, session_id),
        strips=load_series(store, SignalStrip, session_id),
        episodes=load_series(store, AfEpisode, session_id),
    )
