import pytest

from afscreen_gateware.simulation import SimulatedSoC
from tests.gateware.host import Host


@pytest.fixture
def soc(tool):
    tool("g++")
    return SimulatedSoC()


@pytest.fixture
def host(soc):
    """A host that has selected pushed samples and a new patient."""
    host = Host(soc)
    host.restart()
    return host
