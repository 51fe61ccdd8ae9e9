import pytest

from tests.firmware.daemon.rig import Rig


@pytest.fixture
def rig(home):
    rig = Rig(home)
    with rig.store:
        yield rig
