"""Waiting for the guest, which is ten times slower than a Pi, and slower still on a busy host."""

import os
import time

#: For anything that a Pi would do within seconds.
SOON_S = 90
#: For a boot, or a service's start.
START_S = 400


def stretched(seconds):
    """As long as gives the guest what `seconds` would on an idle host."""
    return seconds * max(1, os.getloadavg()[0] / len(os.sched_getaffinity(0)))


def wait_for(what, look, timeout_s=SOON_S, every_s=1.0):
    """The first true thing that `look` returns."""
    began_s = time.monotonic()
    while not (seen := look()):
        waited_s = time.monotonic() - began_s
        assert waited_s < stretched(timeout_s), f"waited {waited_s:.0f} s in vain for {what}"
        time.sleep(every_s)
    return seen
