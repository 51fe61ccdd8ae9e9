"""The integer model of the MAP engine. The gateware gives the same events, bit for bit.

One module a step of the paper: `preprocessing`, `segmentation`, `extraction` and
`interpretation`, with `operations` that they share and `engine` to schedule them. `lead` and
`conditions` go beyond the paper.
"""

from afscreen_gateware.model.engine import Model
from afscreen_gateware.parameters import FLUSH_SAMPLES
from afscreen_gateware.settings import InitialValues, Settings

__all__ = ["FLUSH_SAMPLES", "InitialValues", "Model", "Settings"]
