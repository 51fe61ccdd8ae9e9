"""The failure that a user can act on."""


class DeviceError(Exception):
    """A part or a tool failed. The message is one line that names it and gives the fix."""
