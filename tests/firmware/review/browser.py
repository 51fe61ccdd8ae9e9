"""The real command on a loopback port, and the system's Chromium to visit it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from selenium import webdriver

WAIT_S = 60

_SWITCHES = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@contextmanager
def serving(log):
    """The URL of `afscreen review`, whose stderr goes to the file `log`."""
    command = [Path(sys.executable).with_name("afscreen"), "review", "--port", "0"]
    with log.open("wb") as output, subprocess.Popen(command, stderr=output) as process:
        try:
            deadline = time.monotonic() + WAIT_S
            while not (found := re.search(r"(http://\S+)\n", log.read_text())):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, "the page did not start"
                time.sleep(0.05)
            yield found[1]
        finally:
            process.kill()


@contextmanager
def chromium(program, driver, profile):
    """Given the driver's path, selenium downloads nothing."""
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for switch in (*_SWITCHES, f"--user-data-dir={profile}"):
        options.add_argument(switch)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_page_load_timeout(WAIT_S)
        yield browser
