"""What a page is, and where it can lead."""

from abc import ABC, abstractmethod
from enum import Enum, auto

from afscreen.protocol.base import Event
from afscreen_ui.toolkit.canvas import Canvas, Place
from afscreen_ui.toolkit.device import Device


class Layer(ABC):
    """Drawn afresh each frame, from the device's state."""

    def __init__(self, device: Device) -> None:
        self.device = device

    def receive(self, event: Event) -> None:  # noqa: B027
        """Take an event as it arrives. States need no handling: `device.state` has them."""

    @abstractmethod
    def draw(self, canvas: Canvas) -> None: ...


class Page(Layer, Place):
    """A layer that fills the display. Its targets' actions return the next destination."""


class Go(Place, Enum):
    BACK = auto()


#: A page to open over this one, the way back, or None to stay.
Destination = Page | Go | None
