"""The central station in Chromium, over MariaDB and the devices' real links."""

import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from afscreen.mysql.accounts import add_review_account
from afscreen.settings import update_settings
from tests.firmware.review.browser import find, serving, sign_in_as, until
from tests.firmware.review.clinic import NAME
from tests.firmware.review.wards import alarm, bedside, status
from tests.firmware.upload.proxy import listening
from tests.mariadb import running_mariadb

TILES = "[...document.querySelectorAll('.bed')]"
PLAYING = "return document.getElementById('station').dataset.playing"


@contextmanager
def link(address, is_up):
    """A way to the server that drops everything, as lost Wi-Fi does, while `is_up` is clear."""

    def copy(source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if is_up.is_set():
                    sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def relay(client):
        with socket.create_connection((address.host, address.port)) as server:
            back = threading.Thread(target=copy, args=(server, client))
            back.start()
            copy(client, server)
            back.join()

    with listening(address, relay) as through:
        yield through


def tile_is(browser, place, words, css_class):
    script = f"const tile = {TILES}[{place}]; return tile?.innerText.includes({words!r})"
    until(browser, f"{script} && tile.classList.contains({css_class!r})")


def is_lost(browser, words):
    script = "const p = document.getElementById('lost'); return !p.hidden && p.innerText"
    until(browser, f"{script}.includes({words!r})")
    assert not any(
        value.is_displayed() for value in browser.find_elements("css selector", ".value")
    )
    until(browser, PLAYING)


def test_an_alarm_a_cut_link_and_a_stopped_server_all_show_and_sound(browser, accounts, tmp_path):
    is_up = threading.Event()
    is_up.set()
    with ExitStack() as stack:
        mariadb = stack.enter_context(running_mariadb())
        admin = mariadb.new_database()
        update_settings({"review": {"url": add_review_account(admin).secret_url()}})
        through_link = lambda address: stack.enter_context(link(address, is_up))  # noqa: E731
        stack.enter_context(bedside(admin, tmp_path / "1.sqlite", status("1"), through_link))
        second = stack.enter_context(bedside(admin, tmp_path / "2.sqlite", status("2")))
        with serving(tmp_path / "log") as url:
            sign_in_as(browser, url, NAME)
            browser.get(f"{url}ward")
            tile_is(browser, 1, "Bed 2", "calm")
            find(browser, "h1").click()
            until(browser, "return document.getElementById('sound').hidden")

            calm = second.now
            second.report(replace(calm, state="af", alarms=(alarm(calm.session, "af"),)))
            tile_is(browser, 0, "Patient 102", "priority-high")
            until(browser, f"{PLAYING} == 'high'")
            find(browser, "#pause").click()
            until(browser, f"{PLAYING} == ''")

            is_up.clear()
            tile_is(browser, 1, "Not monitoring", "silent")
            until(browser, f"{PLAYING} == 'medium'")  # A new alarm sounds through the pause.
            is_up.set()
            second.report(calm)
            tile_is(browser, 0, "Bed 1", "calm")

            mariadb.kill()
            is_lost(browser, "lost its database")
            mariadb.start()
            until(browser, "return document.getElementById('lost').hidden")
        is_lost(browser, "lost the server")


def test_the_demo_needs_no_set_up_and_soon_shows_an_alarm(browser, tmp_path):
    log = tmp_path / "log"
    command = [Path(sys.executable).with_name("afscreen"), "demo", "--ward", "--headless"]
    with (
        log.open("wb") as output,
        subprocess.Popen(command, stderr=subprocess.PIPE, stdout=output) as demo,
    ):
        try:
            browser.get(demo.stderr.readline().decode().split()[-1])
            until(browser, f"return {TILES}.length == 4")
            tile_is(browser, 0, "Possible AF", "priority-high")
            assert all(
                "Simulated" in text
                for text in until(browser, f"return {TILES}.map(t => t.innerText)")
            )
            browser.get(until(browser, "return document.querySelector('.bed a').href"))
            assert "Possible AF" in find(browser, "main").text
        finally:
            demo.terminate()
        assert b"Traceback" not in demo.stderr.read()
    assert demo.returncode == 0
