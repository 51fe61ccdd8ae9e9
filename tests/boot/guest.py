"""The emulated computer: its power, its root shell, and QEMU's control socket."""

import base64
import json
import os
import re
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

from tests.boot.waiting import SOON_S, START_S, stretched, wait_for

#: The one address that the guest can reach. QEMU joins it to a port on this machine's loopback.
SERVER = "192.0.2.100:3306"

#: A Pi 3's.
_MEMORY_MB = 1024


class Guest:
    """Everything about a running guest is in `folder`, so a later run can take it over."""

    def __init__(self, folder):
        self.folder = folder
        self.sensor_socket = folder / "sensor"
        self._pid_file = folder / "pid"
        self._disk = folder / "card.qcow2"

    @property
    def is_on(self):
        with suppress(OSError), _connected(self.folder / "qmp"):
            return True
        return False

    def insert_card(self, card):
        """Writes go to a copy, so the cached image stays as it was."""
        self.cut_power()
        backing = ("-F", "raw", "-b", card / "card.img")
        subprocess.run(["qemu-img", "create", "-qf", "qcow2", *backing, self._disk], check=True)
        for name in ("kernel", "initrd"):
            (self.folder / name).unlink(missing_ok=True)
            (self.folder / name).symlink_to(card / name)

    def power_on(self):
        folder, listening = self.folder, "server=on,wait=off"
        forward = f"tcp:{SERVER}-cmd:{folder}/to-server"
        options = f"""
            -accel tcg -cpu Nehalem -m {_MEMORY_MB} -display none -vga none -daemonize
            -pidfile {self._pid_file} -qmp unix:{folder}/qmp,{listening}
            -kernel {folder}/kernel -initrd {folder}/initrd -drive file={self._disk},if=virtio
            -serial file:{folder}/console.log -serial unix:{folder}/shell,{listening}
            -device virtio-gpu-pci,xres=800,yres=480 -device virtio-rng-pci
            -device qemu-xhci,p2=8 -device usb-tablet -device usb-kbd
            -chardev socket,id=sensor,path={self.sensor_socket},{listening}
            -device usb-serial,chardev=sensor,always-plugged=on
            -netdev user,id=uplink,restrict=on,net=192.0.2.0/24,guestfwd={forward}
            -device virtio-net-pci,netdev=uplink
        """
        kernel = "root=/dev/vda rw console=ttyS0 mitigations=off tsc=reliable net.ifnames=0"
        kernel += " quiet systemd.mask=serial-getty@ttyS0.service"
        subprocess.run(["qemu-system-x86_64", *options.split(), "-append", kernel], check=True)
        wait_for("the guest's shell", self._answers, START_S)

    def cut_power(self):
        """Whatever the guest had not yet written to its card is lost."""
        if self.is_on:
            os.kill(int(self._pid_file.read_text()), signal.SIGKILL)
            wait_for("QEMU to end", lambda: not self.is_on, every_s=0.1)

    def forward_to(self, port):
        script = self.folder / "to-server"
        script.write_text(f"#!/bin/sh\nexec socat - TCP:127.0.0.1:{port}\n")
        script.chmod(0o755)

    def run(self, command, timeout_s=SOON_S):
        """The output of a shell command, run as root, which must succeed."""
        status, output = self.try_run(command, timeout_s)
        assert status == 0, f"`{command}` ended with status {status}:\n{output}"
        return output

    def succeeds(self, command):
        return self.try_run(command)[0] == 0

    def try_run(self, command, timeout_s=SOON_S):
        number = str(time.monotonic_ns())
        with _connected(self.folder / "shell", timeout_s) as line:
            line.write(f"{number} {base64.b64encode(command.encode()).decode()}\n")
            line.flush()
            # Echoes from before the shell started, and late answers, may come first.
            for answer in line:
                if found := re.fullmatch(rf"{number} (\d+) (\S*)\n", answer):
                    return int(found[1]), base64.b64decode(found[2]).decode(errors="replace")
        raise AssertionError("QEMU ended")

    def put(self, path, content):
        self.run(f"echo {base64.b64encode(content).decode()} | base64 -d >{path}")

    def qmp(self, command, **arguments):
        with _connected(self.folder / "qmp") as line:
            for name, given in (("qmp_capabilities", {}), (command, arguments)):
                line.write(json.dumps({"execute": name, "arguments": given}))
                line.flush()
                reply = next(r for r in map(json.loads, line) if r.keys() & {"return", "error"})
                assert "return" in reply, f"QEMU refused {name}: {reply['error']}"
        return reply["return"]

    def _answers(self):
        with suppress(TimeoutError):
            return self.try_run("true", timeout_s=5)[0] == 0


@contextmanager
def _connected(path, timeout_s=SOON_S):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(stretched(timeout_s))
        connection.connect(str(path))
        with connection.makefile("rw") as line:
            yield line
