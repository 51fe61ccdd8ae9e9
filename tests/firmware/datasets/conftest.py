import pytest

from afscreen.datasets import fetching
from tests.firmware.datasets.publisher import serving


@pytest.fixture(autouse=True)
def publisher(monkeypatch):
    """It is the default address too, so that no test here can reach another computer."""
    monkeypatch.setenv("no_proxy", "*")
    with serving() as local:
        monkeypatch.setattr(fetching, "PHYSIONET", local.url)
        yield local
