"""Wi-Fi for the touchscreen."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

from afscreen.daemon.job import Context, Handler, Job
from afscreen.protocol.base import Command
from afscreen.protocol.wifi import JoinWifi, ScanWifi, WifiJoined, WifiNetworks
from afscreen_device.pi import wifi


class WifiJob(Job):
    def __init__(self, _: Context) -> None:
        self._thread = ThreadPoolExecutor(1, "wifi")  # Joining can take a minute.

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            ScanWifi: lambda _: self._thread.submit(lambda: WifiNetworks(tuple(wifi.scan()))),
            JoinWifi: lambda asked: self._thread.submit(_join, asked),
        }

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


def _join(asked: JoinWifi) -> WifiJoined:
    wifi.join(asked.ssid, asked.security, asked.password)
    return WifiJoined(asked.ssid)
