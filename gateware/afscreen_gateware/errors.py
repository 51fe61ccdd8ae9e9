"""The failure that a user can act on."""


class GatewareError(Exception):
    """A tool, a setting or the FPGA failed. The message is one line: cause and fix."""


class TransferError(GatewareError):
    """A reply or an event record failed its check. Asking again is safe."""
