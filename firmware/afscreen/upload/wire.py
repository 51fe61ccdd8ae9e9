"""A record as a call to the server. mysql/schema/1-uploads.sql is the other end."""

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256

from afscreen.mysql import Cursor
from afscreen.store.rows import Columns

Value = str | bytes | None

#: The parameters of each `add_<table>`, after the device's id and the checksum.
COLUMNS = {
    "screens": (
        "id recorded_at clock_trusted patient_code simulated verdict heart_rate_bpm provenance"
        " result fs mv_per_count rest_counts counts lead_off"
    ),
    "sessions": "id monitor started_at clock_trusted patient_code simulated",
    "map_trends": (
        "id session_id start_s duration_s state events valid_events cl_ms mapd75_ms"
        " nmapd75_percent nmap_gradient_percent delta_cl_ms delta_mapd75_ms morphology_threat"
        " rhythm_threat morphology_level rhythm_level"
    ),
    "map_alarms": "id session_id time_s cause action",
    "risk_windows": "id session_id start_s risk_index parameters reasons drivers algorithm",
}


def to_values(table: str, columns: Columns) -> list[Value]:
    """Numbers become the shortest text that reads back as the same number."""
    values = (columns[name] for name in COLUMNS[table].split())
    return [_as_text(value) if isinstance(value, int | float) else value for value in values]


def checksum(values: Iterable[Value]) -> str:
    digests = (
        "" if v is None else sha256(v.encode() if isinstance(v, str) else v).hexdigest()
        for v in values
    )
    return sha256(",".join(digests).encode()).hexdigest()


def add_statement(db: Cursor, device_id: str, table: str, columns: Columns) -> str:
    """SQL that adds a record, or changes nothing if the server has it already."""
    values = to_values(table, columns)
    arguments = ",".join(_literal(db, value) for value in (device_id, checksum(values), *values))
    return f"CALL add_{table}({arguments})"


def _as_text(number: float) -> str:
    return str(int(number) if isinstance(number, bool) else number)


def _literal(db: Cursor, value: Value) -> str:
    if isinstance(value, bytes):  # PyMySQL would send hex, which is half as long again.
        return f"FROM_BASE64('{b64encode(value).decode()}')"
    return db.mogrify("%s", (value,))
