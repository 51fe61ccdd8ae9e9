"""The real command, with an account from the real command, visited in Chromium."""

import io
import re
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from selenium.webdriver import ActionChains, Keys

from afscreen.records.monitoring import Monitor
from tests.firmware.review.browser import (
    WAIT_S,
    find,
    follow,
    leaving,
    press,
    serving,
    set_width,
    sign_in_as,
    until,
)
from tests.firmware.review.clinic import AWKWARD, NAME, PASSWORD, minute, window
from tests.records import screen_record, session


def check_strip(browser, record, row_mm):
    """Measured on the rendered page: 1 mV by 0.2 s is twice as high as wide, on a square grid."""
    across, down, pulse_width, pulse_height, trace_width = browser.execute_script(
        "const scale = document.querySelector('.trace').getScreenCTM();"
        "const [pulse, trace] = ['.pulse', '.trace'].map(s => document.querySelector(s).getBBox());"
        "return [scale.a, scale.d, pulse.width, pulse.height, trace.width]"
    )
    assert across == pytest.approx(down)
    assert across > 2
    assert (pulse_width, pulse_height, trace_width) == pytest.approx((8, 10, row_mm), abs=0.2)
    assert len(browser.find_elements("css selector", ".beat")) == len(record.result.beats_s)


def is_in_view(browser, selector):
    return browser.execute_script(
        "const {left, top, right, bottom} = arguments[0].getBoundingClientRect();"
        "return left >= 0 && right <= innerWidth && top >= 0 && bottom <= innerHeight",
        find(browser, selector),
    )


def drag(browser, start_mm, end_mm):
    """Between two points of the ECG paper."""
    start, end = browser.execute_script(
        "const scale = document.querySelector('.ecg').getScreenCTM();"
        "return [...arguments].map(at => new DOMPoint(...at).matrixTransform(scale).toJSON())",
        start_mm,
        end_mm,
    )
    actions = ActionChains(browser, duration=0)
    pointer = actions.w3c_actions.pointer_action
    pointer.move_to_location(round(start["x"]), round(start["y"])).pointer_down()
    pointer.move_to_location(round(end["x"]), round(end["y"])).pointer_up()
    actions.perform()


def box_mm(browser, selector):
    return browser.execute_script("return arguments[0].getBBox()", find(browser, selector))


def test_calipers_zoom_inversion_and_keys(store_clinic, accounts, browser, tmp_path):
    [record] = store_clinic.add(screen_record("af"))
    with serving(tmp_path / "log") as url:
        set_width(browser, 1400)
        sign_in_as(browser, url, NAME)
        browser.get(f"{url}blind/{record.id}")
        press(browser, "n", "1 is not a choice here", Keys.ESCAPE)

        drag(browser, (35, 30), (55, 20))
        measured = find(browser, "#measured").text
        ms, bpm, mv = map(float, re.findall(r"[\d.]+", measured))
        assert (ms, bpm, 1000 * mv) == pytest.approx((800, 75, 1000), rel=0.04)
        press(browser, "+")
        until(browser, "return document.querySelector('.ecg').dataset.mmPerS == 50")
        assert len(browser.find_elements("css selector", ".trace")) == 6
        legs = box_mm(browser, ".legs")
        assert (legs["x"], legs["width"]) == pytest.approx((60, 40), abs=1)
        assert find(browser, "#measured").text == measured
        press(browser, ".")
        assert box_mm(browser, ".legs")["x"] == pytest.approx(100, abs=1.5)
        row_mm = int(find(browser, ".ecg").get_attribute("data-row-mm"))
        drag(browser, (240, 20), (30, row_mm + 20))
        assert int(find(browser, "#measured").text.split()[0]) == pytest.approx(800, abs=15)

        def reach_above_the_baseline_mm():
            pulse = box_mm(browser, ".pulse")
            return pulse["y"] + pulse["height"] - box_mm(browser, ".trace")["y"]

        depth_mm = box_mm(browser, ".trace")["height"] - reach_above_the_baseline_mm()
        press(browser, "i")
        until(browser, "return location.search.includes('invert=yes')")
        assert reach_above_the_baseline_mm() == pytest.approx(depth_mm, abs=0.05)

        with leaving(browser):
            press(browser, "3", Keys.ENTER)
    [reading] = store_clinic.readings(record)
    assert (reading.label, reading.note, reading.blind) == ("O", "1 is not a choice here", True)
    assert browser.get_log("browser") == []


def test_a_physicians_round(server_clinic, browser, cli, tmp_path, monkeypatch):
    clinic = server_clinic
    code, note = AWKWARD[0], "</textarea><b>No P waves</b>"
    ward, risk = session(Monitor.MAP, patient_code=code), session(patient_code="W" * 32)
    af, sinus = clinic.add(screen_record("af", patient_code=code), screen_record(simulated=True))
    clinic.add(ward, risk, minute(ward, 0), minute(ward, 1, None), window(risk, 0))
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", clinic.source.address.secret_url())

    with serving(tmp_path / "log") as url:
        assert url.startswith("http://127.0.0.1:")
        set_width(browser, 1280)
        browser.get(url)
        assert "afscreen review add-reviewer" in find(browser, "main").text
        monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD))
        assert cli("review", "add-reviewer", NAME, "--password-stdin").code == 0
        sign_in_as(browser, url, NAME)
        assert find(browser, ".source").text == f"Showing {clinic.source}"

        follow(browser, "tbody .go a")
        assert find(browser, "h1").text == f"Patient {code}"
        check_strip(browser, af, row_mm=250)
        find(browser, "[value=A]").click()
        find(browser, "[name=note]").send_keys(note)
        follow(browser, "[name=next]")
        assert browser.current_url == f"{url}screens/{sinus.id}"
        follow(browser, "nav a[href='/study']")
        assert find(browser, "#sensitivity .figure").text == "100.0%"

        set_width(browser, 360)
        browser.get(f"{url}screens/{af.id}")
        until(browser, "return document.querySelector('.ecg.narrow')")
        assert find(browser, ".note").text == note
        check_strip(browser, af, row_mm=125)
        assert all(is_in_view(browser, each) for each in ("[value=A]", "[name=next]", ".trace"))
        pages = ["?status=all", f"screens/{af.id}", f"patient?code={'W' * 32}", "study", "sessions"]
        pages += ["blind", f"blind/{af.id}", f"screens/{af.id}/12-lead", "log"]
        for page in (*pages, f"sessions/{ward.id}", f"sessions/{risk.id}"):
            browser.get(url + page)
            assert browser.execute_script("return document.documentElement.scrollWidth") <= 360, (
                page
            )
        follow(browser, ".account button")
        assert find(browser, "h1").text == "Sign in"
        # A missing or outside asset, or anything else that the policy blocks, would be logged.
        assert browser.get_log("browser") == []

        proxied = Request(f"{url}login", headers={"X-Forwarded-Proto": "https"})
        with build_opener(ProxyHandler({})).open(proxied, timeout=WAIT_S) as answer:
            assert "; Secure" in answer.headers["Set-Cookie"]
    assert PASSWORD not in (tmp_path / "log").read_text()
