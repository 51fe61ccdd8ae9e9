"""Messages for joining Wi-Fi."""

from typing import Annotated

import msgspec

from afscreen.protocol.base import Command, Event
from afscreen_device.pi.wifi import Network, Security


class ScanWifi(Command, frozen=True):
    pass


class WifiNetworks(Event, frozen=True):
    """The reply to `ScanWifi`: the one in use first, then the strongest."""

    networks: tuple[Network, ...]


class JoinWifi(Command, frozen=True):
    ssid: Annotated[str, msgspec.Meta(min_length=1, max_length=32, pattern=r"\A[^\x00]*\Z")]
    security: Security
    password: str = ""

    def __repr__(self) -> str:
        return f"JoinWifi({self.ssid!r})"


class WifiJoined(Event, frozen=True):
    """The reply to `JoinWifi`."""

    ssid: str
