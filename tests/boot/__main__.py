"""Boots the installed device in QEMU, and works it from outside. See docs/boot-test.md."""

import argparse
import os
import shutil
import signal
import sys
import time
import traceback
from contextlib import ExitStack, suppress

from tests.boot import steps
from tests.boot.guest import Guest
from tests.boot.patient import Patient
from tests.boot.person import Person
from tests.boot.record import af_record
from tests.boot.root import CACHE, CHECKOUT, SUITES, Cards
from tests.boot.server import running_server

OUT = CHECKOUT / "build/boot"
STEPS = {step.__name__: step for step in steps.STEPS}


def parse():
    parser = argparse.ArgumentParser(prog="python -m tests.boot", description=__doc__)
    add = parser.add_argument
    add("--debian", type=int, choices=SUITES, default=max(SUITES))
    add("--gateware", action="store_true", help="install with --gateware, and build in the guest")
    add("--steps", nargs="+", choices=STEPS, metavar="STEP", help=f"only these: {', '.join(STEPS)}")
    add("--keep", action="store_true", help="leave the guest paused, for more --steps")
    options = parser.parse_args()
    if os.geteuid() != 0:
        parser.error("making a Debian root needs root")
    options.steps = options.steps or [n for n in STEPS if n != "gateware" or options.gateware]
    return options


def attempt(name, rig):
    """Run a step, and keep the display and the journal as it left them. True if it passed."""
    print(f"{name}: {STEPS[name].__doc__}", flush=True)
    began_s, problem = time.monotonic(), ""
    try:
        STEPS[name](rig)
    except Exception as error:
        own = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == steps.__file__]
        problem = f"at `{own[-1].line}`: {error!r}".replace("\\n", "\n")
    with suppress(OSError, AssertionError):
        rig.person.look(OUT / f"{name}.png")
        if problem:
            (OUT / f"{name}.log").write_text(rig.guest.run("journalctl -b -n 400"))
            problem += f"\n  See {OUT / name}.png and .log"
    took = f"{time.monotonic() - began_s:.0f} s"
    print(f"  FAILED after {took} {problem}" if problem else f"  passed in {took}", flush=True)
    return not problem


def main():
    options = parse()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Or QEMU would outlive us.
    record = af_record()
    if "first_boot" in options.steps:
        shutil.rmtree(OUT, ignore_errors=True)
    guest = Guest(CACHE / "guest")
    for folder in (OUT, guest.folder):
        folder.mkdir(parents=True, exist_ok=True)
    print(f"Debian {options.debian}, with the record {record.name}", flush=True)

    failed, untried = [], list(options.steps)
    with ExitStack() as stack:
        if guest.is_on:
            guest.qmp("cont")
        stack.callback(
            lambda: guest.is_on and (guest.qmp("stop") if options.keep else guest.cut_power())
        )
        server = stack.enter_context(running_server(guest.folder))
        guest.forward_to(server.address.port)
        patient = stack.enter_context(Patient(record.loop, guest.sensor_socket))
        cards = Cards(options.debian, OUT / "card.log")
        installer_options = ("--gateware",) if options.gateware else ()
        rig = steps.Rig(cards, guest, Person(guest), patient, server, OUT, installer_options)
        while untried and "first_boot" not in failed:
            if not attempt(name := untried.pop(0), rig):
                failed.append(name)
    if failed:
        print(f"Failed: {', '.join(failed)}")
    passed = len(options.steps) - len(failed) - len(untried)
    print(f"{passed} passed, {len(failed)} failed, {len(untried)} skipped")
    return int(bool(failed))


sys.exit(main())
