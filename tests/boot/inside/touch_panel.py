"""A multi-touch panel, made through uinput. Each line "X Y" written to its pipe is a tap."""

import fcntl
import os
import struct
import time
from pathlib import Path

PIPE = Path("/run/touch-panel")
STEPS = 32767

# From linux/uinput.h and linux/input-event-codes.h.
SET_EVBIT, SET_KEYBIT, SET_ABSBIT, SET_PROPBIT = 0x40045564, 0x40045565, 0x40045567, 0x4004556E
DEV_SETUP, ABS_SETUP, DEV_CREATE = 0x405C5503, 0x401C5504, 0x5501
SYN, KEY, ABS = 0, 1, 3
BUS_USB, PROP_DIRECT, BTN_TOUCH = 3, 1, 0x14A
X, Y, SLOT, SLOT_X, SLOT_Y, TRACKING_ID = 0x00, 0x01, 0x2F, 0x35, 0x36, 0x39


def create():
    panel = os.open("/dev/uinput", os.O_WRONLY)
    for request, bit in (
        *((SET_EVBIT, KEY), (SET_EVBIT, ABS)),
        *((SET_KEYBIT, BTN_TOUCH), (SET_PROPBIT, PROP_DIRECT)),
    ):
        fcntl.ioctl(panel, request, bit)
    for axis in (X, Y, SLOT, SLOT_X, SLOT_Y, TRACKING_ID):
        fcntl.ioctl(panel, SET_ABSBIT, axis)
        highest = 9 if axis == SLOT else STEPS
        fcntl.ioctl(panel, ABS_SETUP, struct.pack("H6i", axis, 0, 0, highest, 0, 0, 0))
    fcntl.ioctl(panel, DEV_SETUP, struct.pack("4H80sI", BUS_USB, 0, 0, 0, b"Touch panel", 0))
    fcntl.ioctl(panel, DEV_CREATE)
    return panel


def send(panel, *events):
    for event in (*events, (SYN, 0, 0)):
        os.write(panel, struct.pack("llHHi", 0, 0, *event))


def main():
    panel = create()
    os.mkfifo(PIPE)
    with os.fdopen(os.open(PIPE, os.O_RDWR)) as taps:
        for finger, line in enumerate(taps, 1):
            x, y = map(int, line.split())
            place = [(ABS, *axis) for axis in ((SLOT_X, x), (SLOT_Y, y), (X, x), (Y, y))]
            send(panel, (ABS, TRACKING_ID, finger), *place, (KEY, BTN_TOUCH, 1))
            time.sleep(0.1)
            send(panel, (ABS, TRACKING_ID, -1), (KEY, BTN_TOUCH, 0))


main()
