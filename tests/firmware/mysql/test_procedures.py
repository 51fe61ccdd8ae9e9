"""What the server lets in, even under a checksum that is right."""

import tracemalloc
import zlib

import pytest

from afscreen.mysql import ServerError, connect
from afscreen.mysql.accounts import add_device, add_review_account
from afscreen.mysql.records import add_record, add_statement
from afscreen.records.screen import ScreenRecord
from afscreen.store.errors import DamagedRecordError, InvalidRecordError
from afscreen.store.kinds import KIND_IN, KIND_OF, from_columns, to_columns
from tests.firmware.upload.stock import every_kind
from tests.mariadb import DEVICE_ID, query, send
from tests.records import screen_record

BAD_VALUES = {
    "screens": {
        "id": ["", "A" * 32, "a" * 31 + " "],
        "recorded_at": [
            "yesterday",
            "0001-01-01T00:00:00+00:00",
            "2026-02-30T09:00:00+00:00",
            "2026-03-14T09:26:53",
            "2026-03-14T09:26:53Z\n",
        ],
        "patient_code": ["1" * 33, "two\nlines", None],
        "verdict": ["af ", "AF", ""],
        "simulated": [2, "1.0"],
        "heart_rate_bpm": ["nan", "1e999", "72 bpm"],
        "fs": [0.0, 1e6],
        "result": ["{", "[" * 300_000],
        "age_years": [-1, 131],
        "sex": ["f"],
    },
    "sessions": {"monitor": ["map "], "started_at": ["9999-12-31T23:59:59Z"]},
    "map_alarms": {"cause": ["<b>", "x" * 33], "time_s": [1e18]},
    "readings": {"label": ["a"], "note": ["x" * 4001]},
}


def test_a_bad_value_is_refused_by_name_and_never_decoded(database):
    good = {KIND_OF[type(record)].table: to_columns(record) for record in every_kind()}
    with connect(database) as db:
        for table, columns in BAD_VALUES.items():
            for name, values in columns.items():
                for value in values:
                    kind, row = KIND_IN[table], good[table] | {name: value}
                    with pytest.raises(db.connection.Error, match=f"its {name} is not valid"):
                        db.execute(add_statement(db, DEVICE_ID, kind, row))
                    with pytest.raises(DamagedRecordError):
                        kind.from_columns(row)


def test_the_device_refuses_them_first():
    with pytest.raises(InvalidRecordError, match="its patient_code is not valid"):
        to_columns(screen_record(patient_code="1" * 33))


def test_a_small_blob_cannot_fill_the_memory():
    row = to_columns(screen_record()) | {"counts": zlib.compress(bytes(60_000_000), 1)}
    tracemalloc.start()
    try:
        with pytest.raises(DamagedRecordError, match="number over"):
            from_columns(ScreenRecord, row)
        assert tracemalloc.get_traced_memory()[1] < 12_000_000
    finally:
        tracemalloc.stop()


def test_the_page_adds_only_what_a_reviewer_makes(database):
    records = every_kind()
    send(database, *(record for record in records if not KIND_OF[type(record)].by_page))
    with connect(add_review_account(database)) as db:
        for record in records:
            if KIND_OF[type(record)].by_page:
                add_record(db, record)
                add_record(db, record)
            else:
                with pytest.raises(db.connection.Error, match="another device"):
                    add_record(db, record)
    assert query(database, "SELECT device_id FROM readings") == [{"device_id": DEVICE_ID}]


def test_a_device_learns_nothing_of_another(database):
    account, other = add_device(database, DEVICE_ID), "e" * 32
    for call in (
        f"news('{other}')",
        f"held('{other}', '[]')",
        f"report_live('{other}', 'map', NULL, NULL)",
        f"introduce('{other}', '', '', '')",
    ):
        with pytest.raises(ServerError, match="not this device's"):
            query(account, f"CALL {call}")
    for part in (f"admit('{DEVICE_ID}', 1)", "admit_owner('a', 'b')", "refresh_screen('')"):
        with pytest.raises(ServerError, match="not allowed"):
            query(account, f"CALL {part}")
