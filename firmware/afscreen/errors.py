"""The failure that a user can act on."""


class AfscreenError(Exception):
    """A job could not be done. The message is one line that gives the cause and the fix."""
