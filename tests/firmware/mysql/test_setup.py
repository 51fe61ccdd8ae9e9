import pytest

from afscreen.mysql import ServerError, connect
from afscreen.mysql.setup import check_schema, init_database
from tests.mariadb import fill_screens, query, send
from tests.records import screen_record


def test_init_can_be_run_again_and_finishes_what_was_cut_short(mariadb):
    address = mariadb.unused_address()
    scripts = init_database(address)
    assert {"1-records.sql", "1-uploads.sql"} <= set(scripts)
    send(address, screen_record())
    assert init_database(address) == []

    query(address, "DELETE FROM schema_scripts")
    with pytest.raises(ServerError, match="afscreen db init"), connect(address) as db:
        check_schema(db)
    assert init_database(address) == scripts
    assert len(query(address, "SELECT id FROM screens")) == 1


def test_an_empty_database_in_another_character_set_is_taken_over(mariadb):
    address = mariadb.unused_address()
    query(mariadb.root, f"CREATE DATABASE {address.database} CHARACTER SET latin1")
    init_database(address)
    send(address, screen_record(patient_code="患者"))
    assert query(address, "SELECT patient_code FROM screens") == [{"patient_code": "患者"}]


def test_another_programs_database_is_left_alone(mariadb):
    address = mariadb.unused_address()
    query(mariadb.root, f"CREATE DATABASE {address.database}")
    query(address, "CREATE TABLE screens (inches INT)")
    with pytest.raises(ServerError, match="another program's tables"):
        init_database(address)
    assert len(query(address, "SHOW TABLES")) == 1


def test_a_newer_schema_is_refused(database):
    query(database, "INSERT INTO schema_scripts VALUES ('99-later.sql', 99, NOW())")
    with pytest.raises(ServerError, match="newer afscreen"):
        init_database(database)


def test_the_work_list_needs_neither_a_sort_nor_a_row(database):
    fill_screens(database, 1000, devices=10)
    counts = query(database, "SELECT sum(is_af) AS af, count(*) AS total FROM screens")
    assert counts == [{"af": 100, "total": 1000}]
    device = f"device_id = '{1:032x}'"
    for where in ("TRUE", "reviewed = 0", "verdict = 'af'", f"{device} AND reviewed = 0"):
        page = f"SELECT sequence FROM screens WHERE {where} ORDER BY is_af DESC, sequence DESC"
        [plan] = query(database, f"EXPLAIN {page} LIMIT 50")
        assert plan["Extra"].removeprefix("Using where; ") == "Using index", where
