"""The outcome of checking one part."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from afscreen.errors import AfscreenError
from afscreen_device.errors import DeviceError


class Status(StrEnum):
    OK = "ok"
    FAILED = "failed"
    OFF = "off"  # An optional part that the settings don't use.


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    detail: str  # For a failure, the cause and the fix.


class NotUsedError(Exception):
    """The part is optional and is switched off. The message says how to switch it on."""


def run_check(name: str, check: Callable[[], str]) -> Check:
    """`check` returns what it found, or raises an error that gives the cause and the fix."""
    try:
        return Check(name, Status.OK, check())
    except NotUsedError as how:
        return Check(name, Status.OFF, str(how))
    except (AfscreenError, DeviceError) as error:
        return Check(name, Status.FAILED, str(error))
    except OSError as error:
        fix = "Check that it exists and is this user's; on the device, use sudo."
        return Check(name, Status.FAILED, f"{error.filename}: {error.strerror}. {fix}")
