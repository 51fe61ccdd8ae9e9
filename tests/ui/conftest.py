import pytest

from tests.ui.harness import Ui


@pytest.fixture
def ui():
    """The UI at Home, on a fake daemon with nothing wrong."""
    return Ui()
