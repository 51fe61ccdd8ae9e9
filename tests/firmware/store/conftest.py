import pytest

from afscreen.store import Store


@pytest.fixture
def store(home):
    with Store(home / "store.sqlite") as store:
        yield store
