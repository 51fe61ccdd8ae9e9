"""The real command on a loopback port, and the system's Chromium to visit it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from tests.firmware.review.clinic import PASSWORD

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


def find(browser, selector):
    return browser.find_element("css selector", selector)


def until(browser, script):
    return WebDriverWait(browser, WAIT_S, 0.02).until(lambda _: browser.execute_script(script))


def press(browser, *keys):
    webdriver.ActionChains(browser, duration=0).send_keys(*keys).perform()


@contextmanager
def leaving(browser):
    """What is done inside leads to another page, which this waits for."""
    browser.execute_script("window.isOld = true")
    yield
    until(browser, "return !window.isOld && document.readyState == 'complete'")


def follow(browser, selector):
    with leaving(browser):
        find(browser, selector).click()


def set_width(browser, width):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def sign_in_as(browser, url, name):
    browser.delete_all_cookies()
    browser.get(f"{url}login")
    find(browser, "[name=username]").send_keys(name)
    find(browser, "[name=password]").send_keys(PASSWORD)
    follow(browser, "main button")
