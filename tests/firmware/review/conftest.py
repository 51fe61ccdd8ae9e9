import pytest
from argon2 import PasswordHasher, profiles

from afscreen.review import reviewers
from afscreen.review.access import Access
from afscreen.review.sources import ServerSource, StoreSource, add_server_account
from afscreen.review.web.app import create_app
from afscreen.system.paths import Home
from tests.firmware.review.clinic import NAME, PASSWORD, Clinic, Clock, sign_in
from tests.mariadb import query


@pytest.fixture(scope="session")
def shared_server(mariadb):
    admin = mariadb.new_database()
    return Clinic(ServerSource(add_server_account(admin)), admin)


@pytest.fixture
def server_clinic(shared_server):
    """Emptied, and read through the account with the least rights."""
    for table in ("readings", "screens", "map_trends", "map_alarms", "risk_windows", "sessions"):
        query(shared_server.admin, f"DELETE FROM {table}")
    return shared_server


@pytest.fixture
def store_clinic(home):
    return Clinic(StoreSource(Home(home).store))


@pytest.fixture(params=["store", "server"])
def clinic(request):
    return request.getfixturevalue(f"{request.param}_clinic")


@pytest.fixture
def accounts(home, monkeypatch):
    """With one reviewer, and hashes that are quick to check."""
    monkeypatch.setattr(reviewers, "_hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))
    accounts = reviewers.Reviewers(Home(home))
    accounts.add(NAME, PASSWORD)
    return accounts


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def stranger(store_clinic, accounts, clock):
    """A visitor who has not signed in."""
    return create_app(store_clinic.source, Access(accounts, clock)).test_client()


@pytest.fixture
def visitor(clinic, accounts):
    client = create_app(clinic.source, Access(accounts)).test_client()
    assert sign_in(client).status_code == 303
    return client
