"""A study of 60 participants, from the daemon through MariaDB to the study page in Chromium.

Each participant is a held-out record of cinc2017, played into the sensor's twin. The data set's
labels stand in for the 12-leads and the readings. Ages and sexes are made up, and so are the second
reader's slips. The page's figures are checked against SciPy's and scikit-learn's, which are given
only what the daemon showed and the labels.
"""

import csv
import io
import re
from dataclasses import dataclass, field
from datetime import datetime

import pdfplumber
from scipy.stats import binomtest
from selenium.webdriver import Keys
from sklearn.metrics import cohen_kappa_score, roc_auc_score

import afscreen
from afscreen.analysis.result import ScreenResult
from afscreen.daemon.demo import running_demo
from afscreen.evaluation.folders import read_folder
from afscreen.protocol.history import GetScreen, ScreenDetail
from afscreen.protocol.screening import EndScreen, Phase, ScreenProgress, StartScreen, Subject
from afscreen.protocol.system import SensorStatus
from afscreen.recordings import Recording
from afscreen.records.screen import Sex
from afscreen.settings import update_settings
from afscreen.store import Store
from afscreen.store.screens import load_screen
from afscreen.system.paths import Home
from tests.firmware.daemon.rig import calling
from tests.firmware.review.browser import (
    find,
    follow,
    leaving,
    press,
    serving,
    set_width,
    sign_in_as,
    until,
)
from tests.firmware.review.clinic import PASSWORD
from tests.firmware.upload.stock import count_screens, eventually

STUDY = "Dean Clinic"
MIX = {"A": 16, "N": 27, "O": 14, "~": 3}
RHYTHMS = {"A": "af", "N": "sinus", "O": "other", "~": "unreadable"}
WITHHELD = ("inconclusive", "unreadable")


@dataclass
class Person:
    code: str
    label: str
    age: int
    sex: Sex
    second_reading: str
    has_twelve_lead: bool
    signal: Recording
    screen_ids: list[str] = field(default_factory=list)
    results: dict[str, ScreenResult] = field(default_factory=dict)  # Of the first screen.

    @property
    def verdict(self):
        return self.results["default"].verdict


def recruit(folder):
    records = [record for record in read_folder(folder) if record.held_out]
    people = []
    for label, count in MIX.items():
        signals = (afscreen.read_recording(r.path) for r in records if r.label == label)
        long_enough = (signal for signal in signals if signal.ecg_mv.size >= 30 * signal.fs)
        for _, signal in zip(range(count), long_enough, strict=False):
            n = len(people)
            slip = ("O" if label != "O" else "A") if n % 9 == 4 else label
            sex = (Sex.FEMALE, Sex.MALE)[n % 2]
            people.append(
                Person(f"P{n:03}", label, 56 + n * 7 % 37, sex, slip, n % 29 != 20, signal)
            )
    assert len(people) == 60
    return people


def screen(caller, patient, person, *, consented=True):
    patient.touching = False
    patient.replay(person.signal.ecg_mv, person.signal.fs)
    caller.send(StartScreen(person.code, Subject(person.age, person.sex, (), consented)))
    caller.wait_for(ScreenProgress, lambda progress: progress.phase is Phase.WAITING)
    patient.touching = True
    done = caller.wait_for(ScreenProgress, lambda progress: progress.phase is Phase.DONE)
    caller.send(GetScreen(done.screen_id))
    result = caller.wait_for(ScreenDetail).result
    caller.send(EndScreen())
    if consented:
        person.screen_ids.append(done.screen_id)
        person.results.setdefault("default", result)


def screen_everyone(home, people, database):
    """One of them outside the study beforehand, and two of them twice."""
    with running_demo(Home(home), speed=150) as sensor, calling(home) as caller:
        caller.wait_for(SensorStatus, lambda status: status.ready)
        screen(caller, sensor.patient, people[0], consented=False)
        for person in (*people, people[1], people[-1]):
            screen(caller, sensor.patient, person)
        eventually(lambda: count_screens(database) == 63)
    with Store(Home(home).store) as store:
        for person in people:
            capture = load_screen(store, person.screen_ids[0]).capture
            person.results["classic"] = afscreen.screen(capture.ecg_mv, capture.fs, "classic")


def read_blind(browser, people, answer):
    """With the keyboard, until the queue is empty. Returns how many strips there were."""
    whose = {screen_id: person for person in people for screen_id in person.screen_ids}
    count = 0
    while found := re.search(r"/blind/(\w{32})", browser.current_url):
        with leaving(browser):
            press(browser, str("ANO~".index(answer(whose[found[1]])) + 1), Keys.ENTER)
        count += 1
    return count


def post_forms(browser, forms):
    """From the browser, with its sign-in and the open page's token, but without drawing pages."""
    script = """
        const [forms, done] = arguments, csrf_token = document.forms[0].csrf_token.value;
        (async () => {
            const kinds = [];
            for (const [url, fields] of forms) {
                const body = new URLSearchParams({csrf_token, seen: 0, ...fields});
                kinds.push((await fetch(url, {method: "POST", body, redirect: "manual"})).type);
            }
            done(kinds);
        })()"""
    assert set(browser.execute_async_script(script, forms)) == {"opaqueredirect"}


def download(browser, selector):
    script = """
        const [link, done] = arguments;
        fetch(link.href).then(a => a.arrayBuffer()).then(b => done([...new Uint8Array(b)]))"""
    return bytes(browser.execute_async_script(script, find(browser, selector)))


def rows_of(browser, section):
    script = "return [...arguments[0].rows].map(row => [...row.cells].map(c => c.textContent))"
    rows = browser.execute_script(script, find(browser, f"{section} tbody"))
    return {name: cells for name, *cells in rows}


def share(hits):
    if not hits:
        return "–"
    low, high = binomtest(sum(hits), len(hits)).proportion_ci(method="wilson")
    interval = f"{100 * low:.1f}–{100 * high:.1f}"
    return f"{sum(hits) / len(hits):.1%} ({interval}), {sum(hits)} of {len(hits)}"


def expected_groups(people):
    groups = {
        "All": people,
        "Age: under 65": [p for p in people if p.age < 65],
        "Age: 65 to 74": [p for p in people if 65 <= p.age < 75],
        "Age: 75 and over": [p for p in people if p.age >= 75],
        "Sex: female": [p for p in people if p.sex == "female"],
        "Sex: male": [p for p in people if p.sex == "male"],
        f"Algorithm: {people[0].results['default'].algorithm}": people,
    }
    rows = {}
    for name, members in groups.items():
        answered = [p for p in members if p.verdict not in WITHHELD]
        rows[name] = [
            str(len(members)),
            share([p.verdict == "af" for p in answered if p.label == "A"]),
            share([p.verdict != "af" for p in answered if p.label in "NO"]),
            share([p.verdict in WITHHELD for p in members]),
        ]
    return rows


def expected_flow(people):
    counts = [62, 2, 60, 60]
    for verdicts in (("af",), ("sinus", "other"), WITHHELD):
        own = [p for p in people if p.verdict in verdicts]
        labels = [p.label for p in own if p.has_twelve_lead]
        without = [len(own) - len(labels)] * (len(own) > len(labels))
        counts += [len(own), *without, len(labels), *map(labels.count, ("A", "flutter", *"NO~"))]
    return counts


def expected_table_1(people, method):
    people = [p for p in people if p.label != "~"]
    truths, results = [p.label == "A" for p in people], [p.results[method] for p in people]
    calls = [None if r.verdict in WITHHELD else r.verdict == "af" for r in results]
    count = list(zip(truths, calls, strict=True)).count
    scores = [
        r.probabilities["af"] if method == "default" else r.irregular_fraction for r in results
    ]
    sensitivity = count((True, True)) / truths.count(True)
    false_share = 1 - count((False, False)) / truths.count(False)
    counts = {
        "True positives": count((True, True)),
        "True negatives": count((False, False)),
        "False positives": count((False, True)),
        "False negatives": count((True, False)),
        "Heart rate errors": calls.count(None),
    }
    return {
        "Accuracy": f"{(count((True, True)) + count((False, False))) / len(people):.1%}",
        "Distance from (0, 1)": f"{abs(complex(false_share, 1 - sensitivity)):.3f}",
        "Sensitivity": f"{sensitivity:.3f}",
        "1 − specificity": f"{false_share:.3f}",
        **{name: f"{n} ({n / len(people):.1%})" for name, n in counts.items()},
        "Runs": str(len(people)),
        "Area under the ROC": f"{roc_auc_score(truths, scores):.3f}",
    }


def test_a_whole_study(dataset, database, accounts, browser, cli, home, tmp_path, monkeypatch):
    people = recruit(dataset("cinc2017"))
    update_settings({"study": {"name": STUDY, "lowest_age_years": 55}})
    with monkeypatch.context() as administrator:
        administrator.setenv("AFSCREEN_MYSQL_URL", database.secret_url())
        assert cli("db", "add-device", "--save").code == 0
        assert cli("review", "add-account", "--save").code == 0
    for name in ("First", "Second", "Third"):
        accounts.add(name, PASSWORD)
    screen_everyone(home, people, database)
    with_twelve_lead = [person for person in people if person.has_twelve_lead]

    with serving(tmp_path / "log") as url:
        set_width(browser, 1280)
        sign_in_as(browser, url, "First")
        browser.get(f"{url}blind")
        follow(browser, ".card .primary")
        assert read_blind(browser, people, lambda person: person.label) == 62

        sign_in_as(browser, url, "Second")
        strips = [(screen_id, p) for p in people for screen_id in p.screen_ids]
        post_forms(browser, [(f"/blind/{each}", {"label": p.second_reading}) for each, p in strips])

        sign_in_as(browser, url, "Third")
        browser.get(f"{url}blind")
        follow(browser, "[href*=settle]")
        disputed = sum(p.second_reading != p.label for _, p in strips)
        assert read_blind(browser, people, lambda person: person.label) == disputed > 0

        now = datetime.now().astimezone()
        browser.get(f"{url}study/participants")
        follow(browser, "tbody .go a")
        assert find(browser, "h1 .code").text == people[0].code
        find(browser, "[value=af]").click()
        browser.execute_script(f"document.forms['twelve-lead'].time.value = '{now:%H:%M}'")
        (scan := tmp_path / "scan.pdf").write_bytes(b"%PDF")
        find(browser, "[name=file]").send_keys(str(scan))
        follow(browser, "#twelve-lead button")
        taken = {"day": f"{now:%Y-%m-%d}", "time": f"{now:%H:%M}"}
        post_forms(
            browser,
            [
                (
                    f"/screens/{p.screen_ids[0]}/12-lead",
                    {
                        "rhythm": RHYTHMS[p.label],
                        "seen": 2 + (p.second_reading != p.label),
                        **taken,
                    },
                )
                for p in with_twelve_lead[1:]
            ],
        )

        follow(browser, "nav a[href='/study']")
        assert "Left out: 62 simulated screens." in find(browser, "main").text
        follow(browser, "#rehearse")
        until(browser, "return document.querySelector('#roc')")
        flow = find(browser, "#flow .flow").text.replace("12-lead", "")
        groups, table_1, readers = (
            rows_of(browser, s) for s in ("#groups", "#table-1", "#agreement")
        )
        report = download(browser, "[href^='/study/report.pdf']")
        table = download(browser, "[href^='/study/participants.csv']").decode("utf-8-sig")
        assert browser.get_log("browser") == []

    assert list(map(int, re.findall(r"\d+", flow))) == expected_flow(people)
    assert groups == expected_groups(with_twelve_lead)
    for column, method in enumerate(("default", "classic")):
        expected = expected_table_1(with_twelve_lead, method)
        assert {name: table_1[name][column] for name in expected} == expected
    agreed, kappa = readers["Two readers: all four answers"]
    firsts, seconds = [p.label for p in people], [p.second_reading for p in people]
    assert agreed.endswith(f" {sum(p.label == p.second_reading for p in people)} of 60")
    assert kappa.startswith(f"{cohen_kappa_score(firsts, seconds):.2f} ")
    # The device does find AF in these records: the figures agree on something worth measuring.
    assert float(groups["All"][1].partition("%")[0]) > 80

    with pdfplumber.open(io.BytesIO(report)) as pdf:
        text = " ".join(page.extract_text() for page in pdf.pages)
    assert all(each in text for each in ("Rehearsal", "Participants: 60", *groups["All"], kappa))
    rows = list(csv.DictReader(io.StringIO(table)))
    assert sorted((int(row["age"]), row["verdict"], row["twelve_lead"]) for row in rows) == sorted(
        (min(p.age, 90), p.verdict, RHYTHMS[p.label] * p.has_twelve_lead) for p in people
    )
    assert not any(p.code in table + text or p.screen_ids[0] in table for p in people)
