import numpy as np
import pytest

from tests.firmware.analysis.waves import fibrillating, steady
from tests.firmware.evaluation import folders


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """A small synthetic folder of each layout, the handheld clips first."""
    root = tmp_path_factory.mktemp("data")
    folders.write_clips(root / "clips", "ANO" * 14)
    for seed, name in enumerate(["101", "104"]):  # The second is held out.
        folders.write_holter(root / "holters", name, seed)
    folders.write_chapman(root / "resting", [("N", 70, "Male", "426783006")] * 5)
    folders.write_ventricular(root / "ventricular", "420")
    for name in "12":
        folders.write_delineated(root / "delineated", name)
    af, uneven = fibrillating(80, 360), np.cumsum(np.tile([0.6, 1], 225))
    folders.write_rhythms(root / "rhythms", "101", {"AFIB": af, "N": steady(70, 360), "B": uneven})
    return sorted(root.iterdir())
