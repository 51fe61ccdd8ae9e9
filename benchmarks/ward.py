"""From an alarm at a bed to its tile in Chromium: `python -m benchmarks.ward`.

Each bed is a thread with its own store, account and connection, reporting every 2 s through the
device's real link. Each has an hour of trend. The peer is the same page with one bed. The beds,
MariaDB, the page's server and the browser all share this machine.
"""

import os
import random
import shutil
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from afscreen.mysql.accounts import add_review_account
from afscreen.review.reviewers import Reviewers
from afscreen.settings import update_settings
from afscreen.system.paths import Home
from tests.firmware.review.browser import chromium, serving, sign_in_as, until
from tests.firmware.review.clinic import NAME, PASSWORD, minute
from tests.firmware.review.wards import alarm, bedside, status
from tests.mariadb import running_mariadb, send

BEDS = 50
ALARMS = 60
LIMIT_S = 5.0

_WATCH = """
    window.seenAt = {};
    const beds = document.getElementById("beds");
    new MutationObserver(() => {
        for (const id in JSON.parse(beds.dataset.sounding)) window.seenAt[id] ??= Date.now() / 1000;
    }).observe(beds, { attributes: true });
"""


def delays_s(mariadb, browser, folder: Path, count: int) -> list[float]:
    folder.mkdir()
    admin, rng = mariadb.new_database(), random.Random(0)
    update_settings({"review": {"url": add_review_account(admin).secret_url()}})
    with ExitStack() as stack:
        beds = []
        for number in range(1, count + 1):
            now = status(str(number))
            send(admin, now.session, *(minute(now.session, n, n) for n in range(60)))
            beds.append(stack.enter_context(bedside(admin, folder / f"{number}.sqlite", now)))
        url = stack.enter_context(serving(folder / "log"))
        sign_in_as(browser, url, NAME)
        browser.get(f"{url}ward")
        until(browser, f"return document.querySelectorAll('.calm').length == {count}")
        browser.execute_script(_WATCH)
        raised_at = {}
        for number in range(ALARMS):
            time.sleep(rng.uniform(0, 0.7))
            bed = beds[number % count]
            new = alarm(bed.now.session, "af")
            raised_at[new.id] = time.time()
            bed.report(replace(bed.now, alarms=(*bed.now.alarms, new)))
        until(browser, f"return Object.keys(window.seenAt).length == {ALARMS}")
        seen_at = browser.execute_script("return window.seenAt")
    return [seen_at[key] - at for key, at in raised_at.items()]


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ["AFSCREEN_HOME"] = str(folder)
        Reviewers(Home(folder)).add(NAME, PASSWORD)
        mariadb = stack.enter_context(running_mariadb())
        programs = shutil.which("chromium"), shutil.which("chromedriver")
        browser = stack.enter_context(chromium(*programs, folder / "profile"))
        one, ward = (
            np.percentile(delays_s(mariadb, browser, folder / str(count), count), 95)
            for count in (1, BEDS)
        )
    print(f"95th percentile: {BEDS} beds {ward:.2f} s, one bed {one:.2f} s, ratio {ward / one:.1f}")
    if ward > LIMIT_S:
        raise SystemExit(f"over the limit of {LIMIT_S:g} s")


if __name__ == "__main__":
    main()
