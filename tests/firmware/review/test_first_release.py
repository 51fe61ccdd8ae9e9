"""What release 0.1.0 stored is all shown, and its readings still count as they did."""

import re

import pytest

from afscreen.mysql.accounts import add_review_account
from afscreen.mysql.setup import init_database
from afscreen.review.sources import ServerSource, StoreSource
from tests.firmware.review.clinic import Clinic, screens_on
from tests.firmware.upload.test_released import copy_store
from tests.firmware.upload.test_released import server as server
from tests.mariadb import query

CONFIRMED = "b2ce79ed85564499978e8dfe727dcde1"


@pytest.fixture
def store_clinic(home):
    return Clinic(StoreSource(copy_store(home)))


@pytest.fixture
def server_clinic(server):
    init_database(server)
    return Clinic(ServerSource(add_review_account(server)), server)


def test_every_record_has_its_page(visitor, clinic):
    screens = screens_on(visitor.get("/?status=all").text)
    sessions = re.findall(r'href="(/sessions/\w+)', visitor.get("/sessions").text)
    assert (len(screens), len(sessions)) == (6 if clinic.admin else 7, 2)
    for url in (*sessions, *(f"/screens/{each}" for each in screens)):
        answer = visitor.get(url)
        assert (answer.status_code, "Damaged" in answer.text) == (200, False), url
    assert len(screens_on(visitor.get("/?status=reviewed").text)) == (2 if clinic.admin else 1)
    assert "2 not acknowledged" in visitor.get("/").text


@pytest.mark.parametrize("corrected", [False, True])
def test_the_latest_of_its_readings_counts_even_after_a_confirmed_one(server, corrected):
    if corrected:
        sql = "INSERT INTO readings SELECT 3, screen_id, 'O', 0, '', 'another', read_at, 1"
        query(server, f"{sql} FROM readings WHERE sequence = 1")
    init_database(server)
    with ServerSource(add_review_account(server)).open() as repository:
        labels, references = (
            {each.screen_id: each.label for each in repository.judged(twelve_lead_only=only)}
            for only in (False, True)
        )
    assert (labels[CONFIRMED], references) == (("O", {}) if corrected else ("A", {CONFIRMED: "A"}))
