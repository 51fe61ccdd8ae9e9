"""The real command, with an account from the real command, visited in Chromium."""

import io
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from selenium.webdriver.support.wait import WebDriverWait

from afscreen.records.monitoring import Monitor
from tests.firmware.review.browser import WAIT_S, chromium, serving
from tests.firmware.review.clinic import AWKWARD, NAME, PASSWORD, minute, window
from tests.records import screen_record, session


@pytest.fixture(scope="module")
def browser(tool, tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile")
    with chromium(tool("chromium"), tool("chromedriver"), profile) as browser:
        yield browser


def find(browser, selector):
    return browser.find_element("css selector", selector)


def follow(browser, selector):
    """Click, and wait for the next page."""
    browser.execute_script("window.isOld = true")
    find(browser, selector).click()
    loaded = "return !window.isOld && document.readyState == 'complete'"
    WebDriverWait(browser, WAIT_S, 0.05).until(lambda _: browser.execute_script(loaded))


def set_width(browser, width):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def check_strip(browser, record):
    """Measured on the rendered page: 1 mV by 0.2 s is twice as high as wide, on a square grid."""
    across, down, pulse_width, pulse_height, trace_width = browser.execute_script(
        "const scale = document.querySelector('.trace').getScreenCTM();"
        "const [pulse, trace] = ['.pulse', '.trace'].map(s => document.querySelector(s).getBBox());"
        "return [scale.a, scale.d, pulse.width, pulse.height, trace.width]"
    )
    assert across == pytest.approx(down)
    assert across > 3
    assert (pulse_width, pulse_height, trace_width) == pytest.approx((8, 10, 250), abs=0.2)
    shapes = [
        len(browser.find_elements("css selector", f".beat {shape}")) for shape in ("circle", "path")
    ]
    assert shapes == [record.result.irregular_beats.count(flag) for flag in (False, True)]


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
        browser.refresh()
        find(browser, "[name=username]").send_keys(NAME)
        find(browser, "[name=password]").send_keys(PASSWORD)
        follow(browser, "main button")
        assert find(browser, ".source").text == f"Showing {clinic.source}"

        follow(browser, "tbody .go a")
        assert find(browser, "h1").text == f"Patient {code}"
        check_strip(browser, af)
        find(browser, "[value=A]").click()
        find(browser, "[name=note]").send_keys(note)
        follow(browser, "[name=next]")
        assert browser.current_url == f"{url}screens/{sinus.id}"
        follow(browser, "nav a[href='/study']")
        assert find(browser, "#sensitivity .figure").text == "100.0%"

        set_width(browser, 360)
        browser.get(f"{url}screens/{af.id}")
        assert find(browser, ".note").text == note
        check_strip(browser, af)
        pages = ["?status=all", f"screens/{af.id}", f"patient?code={'W' * 32}", "study", "sessions"]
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
