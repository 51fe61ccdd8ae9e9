"""Waiting for the guest, which is ten times slower than a Pi and far slower on a busy host."""

import time

#: For anything that a Pi would do within seconds.
SOON_S = 120
#: For a boot, or a service's start.
START_S = 900


def wait_for(what, look, timeout_s=SOON_S, every_s=1.0):
    """The first true thing that `look` returns."""
    deadline_s = time.monotonic() + timeout_s
    while not (seen := look()):
        assert time.monotonic() < deadline_s, f"waited {timeout_s} s in vain for {what}"
        time.sleep(every_s)
    return seen
