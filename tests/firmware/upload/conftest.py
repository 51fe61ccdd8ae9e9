import pytest

from afscreen.mysql.accounts import add_device
from tests.firmware.store.conftest import store

__all__ = ["store"]


@pytest.fixture
def account(database, store):
    """The address that the store's own device connects to."""
    return add_device(database, store.device_id)
