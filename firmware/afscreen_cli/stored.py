"""What the commands that work on a whole store have in common."""

from collections.abc import Mapping
from pathlib import Path

from afscreen.errors import AfscreenError

#: The tables that hold no `Kind`.
_NOUNS = {
    "map_events": "MAP event",
    "map_setups": "MAP set-up",
    "risk_signal": "piece of monitored ECG",
    "live_status": "status report",
    "memos": "memo",
}


def existing_store() -> Path:
    """Opening a store would make one, and a mistyped home would then pass every check."""
    from afscreen.system.paths import Home

    if not (path := Home.default().store).exists():
        raise AfscreenError(f"There is no store at {path}. Check AFSCREEN_HOME.")
    return path


def counted(rows: Mapping[str, int]) -> str:
    """Counts by table, as "2 screens, 1 session"."""
    from afscreen.store.kinds import KIND_IN

    parts = []
    for table, count in rows.items():
        noun = KIND_IN[table].noun if table in KIND_IN else _NOUNS.get(table, f"row of {table}")
        head, of, rest = noun.partition(" of ")
        parts.append(f"{count:,} {head}{'s' * (count != 1)}{of}{rest}")
    return ", ".join(parts) or "nothing"
