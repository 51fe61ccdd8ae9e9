"""Any failure, in words for the user."""

import logging

from afscreen.errors import AfscreenError
from afscreen_device.errors import DeviceError

log = logging.getLogger(__name__)


def describe_failure(error: BaseException) -> str:
    """A failure in words for the user. One that we did not expect is logged in full."""
    if isinstance(error, AfscreenError | DeviceError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}."
    log.error("unexpected failure", exc_info=error)
    return "Something went wrong inside afscreen. Try again; the log has the details."
