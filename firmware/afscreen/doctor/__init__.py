"""A check of every part of the device, with the fix for each failure.

It is safe beside a running daemon: for the parts that the daemon holds, it asks the daemon.
"""

from afscreen.doctor.check import Check, Status
from afscreen.doctor.examination import Doctor

__all__ = ["Check", "Doctor", "Status"]
