"""Wi-Fi and the battery."""

from afscreen.protocol.system import Battery
from afscreen.protocol.wifi import JoinWifi, ScanWifi, WifiJoined, WifiNetworks
from afscreen_device.pi.wifi import Network, Security
from tests.ui.scenes.screening import RECORDING, showing

NETWORKS = (
    Network("Clinic", 82, Security.WPA, True),
    Network("Ward 3", 55, Security.WPA3, False),
    Network("Guest", 31, Security.OPEN, False),
)


def open_wifi(ui, networks=NETWORKS):
    ui.daemon.answers[ScanWifi] = lambda _: ui.daemon.publish(WifiNetworks(networks))
    ui.open_setting("Wi-Fi")


def wifi(*taps):
    def scene(ui):
        open_wifi(ui)
        ui.tap(*taps)

    return scene


def joined(ui):
    ui.daemon.answers[JoinWifi] = lambda asked: ui.daemon.publish(WifiJoined(asked.ssid))
    wifi("Network Guest")(ui)


def refused(ui):
    ui.daemon.refuse(JoinWifi, "The password is wrong. Check it, and try again.")
    wifi("Network Ward 3", *"password", "Join")(ui)


SCENES = {
    "wifi-scanning": lambda ui: ui.open_setting("Wi-Fi"),
    "wifi": wifi(),
    "wifi-none": lambda ui: open_wifi(ui, ()),
    "wifi-password": wifi("Network Ward 3"),
    "wifi-password-longest": wifi("Network Ward 3", *"w" * 40, "Show", "123"),
    "wifi-password-signs": wifi("Network Ward 3", *"abc", "123", "Shift"),
    "wifi-joining": wifi("Network Guest"),
    "wifi-joined": joined,
    "wifi-refused": refused,
    "battery": showing(RECORDING, Battery(42)),
}
