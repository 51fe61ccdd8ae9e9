"""Listing and joining Wi-Fi networks through NetworkManager's nmcli."""

import os
import re
import subprocess
import uuid
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

from afscreen_device.errors import DeviceError

_JOIN_S = 45
#: Time for NetworkManager to ask for the password and keep it, and for most networks to answer.
_OFFER_S = 10
_TIMED_OUT = 3
_PASSWORD = re.compile(r"[ -~]{8,63}|[0-9a-fA-F]{64}")  # What WPA allows.
_FIELD = re.compile(r"((?:\\.|[^:\\])*):")

_PROBLEMS_BY_EXIT_CODE = {
    _TIMED_OUT: "The network did not answer in time. Move closer to the access point.",
    4: "The network refused the connection. Check the password, and move closer.",
    8: "NetworkManager is not running. Switch the device off and on.",
    10: "The network is out of range, or the device has no Wi-Fi adapter.",
}


class _NoAnswerError(DeviceError):
    """nmcli gave up waiting."""


class Security(StrEnum):
    """The values are NetworkManager's names for the key management."""

    OPEN = "open"
    WPA = "wpa-psk"
    WPA3 = "sae"
    UNSUPPORTED = "unsupported"  # WEP, or a login for each user


@dataclass(frozen=True)
class Network:
    ssid: str
    signal_percent: int
    security: Security
    in_use: bool


def scan() -> list[Network]:
    """The named networks in range, each once: the one in use first, then the strongest."""
    if _nmcli("radio", "wifi").strip() != "enabled":
        raise DeviceError("Wi-Fi is off. Run the installer with --wifi-country to turn it on.")
    rows = _table("IN-USE,SSID,SIGNAL,SECURITY", "device", "wifi", "list", "--rescan", "auto")
    seen = [Network(ssid, int(bars), _security(kind), use == "*") for use, ssid, bars, kind in rows]
    best: dict[str, Network] = {}
    for network in sorted(seen, key=lambda n: (not n.in_use, -n.signal_percent)):
        best.setdefault(network.ssid, network)
    return [network for network in best.values() if network.ssid]


def join(ssid: str, security: Security, password: str = "") -> None:
    """Join, and keep the network for next time. A failure leaves the saved ones as they were."""
    if security is Security.UNSUPPORTED:
        raise DeviceError("This network needs WEP or a personal login. Ask IT for a WPA network.")
    if security is not Security.OPEN and not _PASSWORD.fullmatch(password):
        raise DeviceError("A Wi-Fi password has 8 to 63 letters, digits or signs.")
    name, profile = f"afscreen {ssid}", str(uuid.uuid4())
    older = [key for key, known in _table("UUID,NAME", "connection", "show") if known == name]
    add = ["type", "wifi", "con-name", name, "ssid", ssid, "connection.uuid", profile]
    add += ["connection.autoconnect-retries", "0"]  # For ever.
    if security is not Security.OPEN:
        add += ["wifi-sec.key-mgmt", security.value]
    _nmcli("connection", "add", *add)
    try:
        if security is Security.OPEN or not _offer_password(profile, password):
            _nmcli("--wait", str(_JOIN_S), "connection", "up", "uuid", profile)
    except DeviceError:
        _forget([profile])
        raise
    _forget(older)


def _offer_password(profile: str, password: str) -> bool:
    """Give NetworkManager the password, which it keeps. Returns whether it has joined already.

    nmcli offers a refused password again and again until its time is up, and never says that it
    was refused. That shows only in a later try, when there is nobody to offer it.
    """
    # On standard input, since every user can read a process's arguments. nmcli undoes backslash
    # escapes there, and would trim bare spaces.
    escaped = password.replace("\\", "\\\\").replace(" ", "\\040")
    up = ("--wait", str(_OFFER_S), "connection", "up", "uuid", profile, "passwd-file", "/dev/stdin")
    try:
        _nmcli(*up, secrets=f"802-11-wireless-security.psk:{escaped}\n")
    except _NoAnswerError:
        return False
    return True


def _forget(profiles: list[str]) -> None:
    for profile in profiles:
        with suppress(DeviceError):
            _nmcli("connection", "delete", "uuid", profile)


def _security(listed: str) -> Security:
    kinds = set(listed.split()) - {"--"}
    if kinds & {"802.1X", "WEP", "OWE"}:
        return Security.UNSUPPORTED
    if kinds & {"WPA1", "WPA2"}:
        return Security.WPA
    return Security.WPA3 if "WPA3" in kinds else Security.OPEN


def _table(fields: str, *arguments: str) -> list[list[str]]:
    lines = _nmcli("--terse", "--fields", fields, *arguments).split("\n")
    rows = [
        [re.sub(r"\\(.)", r"\1", cell) for cell in _FIELD.findall(f"{line}:")] for line in lines
    ]
    return [row for row in rows if len(row) == len(fields.split(","))]


def _nmcli(*arguments: str, secrets: str = "") -> str:
    try:
        done = subprocess.run(
            ["nmcli", *arguments],
            input=secrets,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "LC_ALL": "C.UTF-8"},  # English messages, and names as they are.
            timeout=_JOIN_S + 15,
        )
    except FileNotFoundError:
        raise DeviceError("Wi-Fi needs NetworkManager: install network-manager.") from None
    except subprocess.TimeoutExpired:
        raise DeviceError(_PROBLEMS_BY_EXIT_CODE[_TIMED_OUT]) from None
    if done.returncode == 0:
        return done.stdout
    complaint = done.stderr.lower()
    if "secrets" in complaint:
        raise DeviceError("The password is wrong. Check it, and try again.")
    if "not authorized" in complaint or "insufficient privileges" in complaint:
        raise DeviceError("afscreen may not change networks. Run the installer again.")
    cause = done.stderr.strip().partition("\n")[0]
    kind = _NoAnswerError if done.returncode == _TIMED_OUT else DeviceError
    raise kind(_PROBLEMS_BY_EXIT_CODE.get(done.returncode, f"Wi-Fi failed. {cause}"))
