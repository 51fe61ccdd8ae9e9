from afscreen.review.queries.access_log import AccessLogQueries
from afscreen.review.web import access_log
from afscreen.store import StoreError
from tests.firmware.review.clinic import NAME, minute, open_form, words
from tests.records import screen_record, session


def logged(clinic, **filters):
    with clinic.source.open() as repository:
        return repository.access_log(100, **filters)[::-1]


def test_every_page_with_a_record_on_it_is_logged(visitor, clinic):
    record, ward = screen_record(patient_code="7", study="S", consented=True), session()
    clinic.add(record, ward, minute(ward, 0))
    clinic.read(record, "N")
    clinic.twelve_lead(record, "sinus", file_name="a.pdf", file=b"%PDF")
    ids = {"screen_id": record.id, "session_id": ward.id, "kind": "csv", "code": "7"}
    ids["twelve_lead_id"] = clinic.history(record).twelve_leads[0].id
    urls = visitor.application.url_map.bind("localhost")
    unlogged = {
        "static",
        "palette.stylesheet",
        "login.sign_in",
        "blind.queues",
        "blind.following",
        "ward.tiles",  # The central station is logged when it is opened, and not at each update.
    }
    for rule in urls.map.iter_rules():
        if "GET" in rule.methods and rule.endpoint not in unlogged:
            before = len(logged(clinic))
            with visitor.get(urls.build(rule.endpoint, ids)) as answer:
                assert answer.status_code == 200, rule
            [line] = logged(clinic)[before:]
            assert (line.reviewer, line.address) == (NAME, "127.0.0.1")
            is_export = "Content-Disposition" in answer.headers
            assert line.action.startswith("exported" if is_export else "viewed"), rule


def test_the_log_is_read_by_reviewer_and_by_the_patients_present_code(
    reviewer, clinic, cli, monkeypatch
):
    ours, theirs = clinic.add(screen_record(patient_code="1042"), screen_record(patient_code="8"))
    ann, ben = reviewer("Ann"), reviewer("Ben")
    ann.get("/?patient=1042")
    ben.get(f"/screens/{ours.id}/csv")
    ben.get(f"/screens/{theirs.id}")
    open_form(ann, f"/screens/{ours.id}")("/amendments", change="code", code="1024")
    assert "1042" not in [text for line in logged(clinic) for text in vars(line).values()]
    assert [(line.reviewer, line.words) for line in logged(clinic, patient_code="1024")] == [
        ("Ann", "Viewed list"),
        ("Ben", "Exported screen"),
        ("Ann", "Viewed screen"),
    ]
    monkeypatch.setattr(access_log, "_LINES", 1)
    page = words(ann.get("/log?reviewer=Ben").text)
    assert f"Viewed screen 8 {theirs.id[:8]} Ben" in page
    assert ("Older" in page, "Exported" in page) == (True, False)
    if clinic.admin:
        monkeypatch.setenv("AFSCREEN_MYSQL_URL", clinic.source.address.secret_url())
    [line] = cli("review", "log", "--reviewer", "Ben", "--patient", "1024", "--json").objects
    assert (line["action"], line["record_id"], line["detail"]) == (
        "exported_screen",
        ours.id,
        "csv",
    )
    assert "Ben  127.0.0.1  Exported screen  csv  Patient 1024" in cli("review", "log").out


def test_a_log_that_cannot_be_written_keeps_nobody_from_a_result(
    visitor, clinic, monkeypatch, caplog
):
    def fail(*_):
        raise StoreError("The disk is full.")

    [record] = clinic.add(screen_record("af", study="S", consented=True))
    monkeypatch.setattr(AccessLogQueries, "log_access", fail)
    assert "Possible AF" in open_form(visitor, f"/blind/{record.id}")("/result").text
    assert f"'{NAME}' from 127.0.0.1 viewed_screen '{record.id}'" in caplog.text
