import time

import pytest
from argon2 import PasswordHasher, profiles
from jinja2 import FileSystemBytecodeCache

from afscreen.mysql.accounts import add_review_account
from afscreen.review import reviewers
from afscreen.review.access import Access
from afscreen.review.sources import ServerSource, StoreSource
from afscreen.review.web.app import create_app
from afscreen.store.kinds import KINDS
from afscreen.system.paths import Home
from tests.firmware.review.browser import chromium
from tests.firmware.review.clinic import NAME, PASSWORD, Clinic, Clock, sign_in
from tests.mariadb import query


@pytest.fixture(scope="session")
def shared_server(mariadb):
    admin = mariadb.new_database()
    return Clinic(ServerSource(add_review_account(admin)), admin)


@pytest.fixture
def server_clinic(shared_server):
    """Emptied, and read through the account with the least rights."""
    for table in (*(kind.table for kind in reversed(KINDS)), "access_log", "live_status"):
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


@pytest.fixture(autouse=True)
def set_zone():
    """The page shows times in the computer's zone, which is UTC here unless a test sets another."""
    with pytest.MonkeyPatch.context() as patch:

        def set_to(zone):
            patch.setenv("TZ", zone)
            time.tzset()

        set_to("UTC")
        yield set_to
    time.tzset()


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def stranger(store_clinic, accounts, clock):
    """A visitor who has not signed in."""
    return create_app(store_clinic.source, Access(accounts, clock)).test_client()


@pytest.fixture(scope="session")
def compiled_templates(tmp_path_factory):
    """Compiling them for each app would take most of a test's time."""
    return FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))


@pytest.fixture
def reviewer(clinic, accounts, compiled_templates):
    """`reviewer("Dr A")` is a browser in which that reviewer has signed in."""
    app = create_app(clinic.source, Access(accounts))
    app.jinja_env.bytecode_cache = compiled_templates

    def signed_in(name):
        accounts.add(name, PASSWORD)
        client = app.test_client()
        assert sign_in(client, name=name).status_code == 303
        return client

    return signed_in


@pytest.fixture
def visitor(reviewer):
    return reviewer(NAME)


@pytest.fixture(scope="module")
def browser(tool, tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile")
    with chromium(tool("chromium"), tool("chromedriver"), profile) as browser:
        yield browser
