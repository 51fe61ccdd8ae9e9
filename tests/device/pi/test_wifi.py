import json
import sys
from pathlib import Path

import pytest

from afscreen.daemon.wifi import WifiJob
from afscreen.protocol.wifi import JoinWifi, WifiJoined
from afscreen_device.errors import DeviceError
from afscreen_device.pi import wifi
from afscreen_device.pi.wifi import Network, Security

LISTING = r""" :Clinic:90:WPA2
*:Clinic:60:WPA1 WPA2
 ::70:WPA2
 :Café\: a\\b:75:
 :eduroam:50:WPA2 802.1X
 :New:40:WPA3"""
NO_SECRETS = "Error: Connection activation failed: Secrets were required, but not provided"


@pytest.fixture
def nmcli(tmp_path, monkeypatch):
    """`nmcli(key=value)` changes the fake's state, and returns it."""
    program, path = tmp_path / "nmcli", tmp_path / "state.json"
    program.write_text(
        f"#!{sys.executable} -S\n{Path(__file__).with_name('fake_nmcli.py').read_text()}"
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("NMCLI_STATE", str(path))
    profiles = {"old": "afscreen a:b", "wired": "Ethernet"}
    start = {
        "calls": [],
        "radio": "enabled",
        "listing": LISTING,
        "profiles": profiles,
        "up": [0, ""],
    }
    path.write_text(json.dumps(start))

    def state(**changes):
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))
        return json.loads(path.read_text())

    return state


def test_networks_are_listed_once_each_with_their_real_names(nmcli):
    assert wifi.scan() == [
        Network("Clinic", 60, Security.WPA, True),
        Network("Café: a\\b", 75, Security.OPEN, False),
        Network("eduroam", 50, Security.UNSUPPORTED, False),
        Network("New", 40, Security.WPA3, False),
    ]


def test_a_radio_that_is_off_names_the_fix(nmcli):
    nmcli(radio="disabled")
    with pytest.raises(DeviceError, match="--wifi-country"):
        wifi.scan()


def test_the_password_arrives_whole_and_is_in_no_argument(nmcli):
    command = JoinWifi("a:b", Security.WPA, " s3cret\\n $(x) ")
    job = WifiJob(None)
    assert job.handlers()[JoinWifi](command).result(60) == WifiJoined("a:b")
    job.close()
    state = nmcli()
    assert state["password"] == command.password
    assert "s3cret" not in f"{state['calls']} {command!r}"
    assert sorted(state["profiles"].values()) == ["Ethernet", "afscreen a:b"]
    assert "old" not in state["profiles"]


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        ([4, NO_SECRETS], "password is wrong"),
        ([4, "Error: Not authorized to control networking."], "may not change"),
        ([3, "Timeout"], "did not answer"),
        ([10, "gone"], "out of range"),
        ([1, "Error: odd\nmore"], "Wi-Fi failed. Error: odd$"),
    ],
)
def test_a_failure_is_explained_and_keeps_the_saved_network(nmcli, outcome, message):
    before = nmcli(up=outcome)["profiles"]
    with pytest.raises(DeviceError, match=message):
        wifi.join("a:b", Security.WPA, "password")
    assert nmcli()["profiles"] == before


@pytest.mark.parametrize(
    ("security", "password"),
    [(Security.WPA, "short"), (Security.WPA, "two\nlines!"), (Security.UNSUPPORTED, "password")],
)
def test_what_cannot_work_is_refused_at_once(nmcli, security, password):
    with pytest.raises(DeviceError):
        wifi.join("Clinic", security, password)
    assert nmcli()["calls"] == []


def test_without_networkmanager_it_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(DeviceError, match="install network-manager"):
        wifi.scan()
