import pytest

from afscreen.mysql import ServerError, connect
from afscreen.mysql.setup import check_schema, init_database
from tests.mariadb import query, send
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
