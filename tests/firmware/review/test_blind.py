import re
from dataclasses import replace

from tests.firmware.review.clinic import open_form, screens_on, words
from tests.records import screen_record

STUDY = "Dean Clinic"
NEXT = "/blind/next?study=Dean+Clinic"


def enrolled(rhythm="af", **changes):
    return screen_record(rhythm, study=STUDY, consented=True, patient_code="P-17", **changes)


def read_queue(client, label, queue="read"):
    """Reads until the queue is empty, and returns the screens' ids in the order given."""
    order, place = [], client.get(f"{NEXT}&queue={queue}").location
    while found := re.match(r"/blind/(\w{32})", place):
        order.append(found[1])
        place = client.get(open_form(client, place)(label=label, next="").location).location
    return order


def test_the_blind_page_is_the_same_whatever_the_device_or_anyone_else_said(visitor, clinic):
    af = enrolled()
    other = replace(screen_record("noisy").result, urgent=True)
    twin = replace(af, id="f" * 32, result=other, patient_code="Q", age_years=80)
    clinic.add(af, twin)
    clinic.read(twin, "O", reviewer="colleague", note="A hint")
    clinic.twelve_lead(twin, "flutter")
    pages = [
        re.sub(rf'{each.id}|"csrf_token" value="[^"]+"', "", visitor.get(f"/blind/{each.id}").text)
        for each in (af, twin)
    ]
    assert pages[0] == pages[1]
    assert ('class="trace"' in pages[0], 'class="beat"' in pages[0]) == (True, False)


def test_no_page_gives_away_a_studys_screen_until_it_is_read(visitor, clinic):
    af, sinus = clinic.add(enrolled(), enrolled("sinus"))
    clinic.read(af, "O", reviewer="colleague", blind=True)
    assert screens_on(visitor.get("/?status=all").text) == [sinus.id, af.id]
    assert screens_on(visitor.get("/?status=all&verdict=af").text) == []
    assert visitor.get(f"/screens/{af.id}").location == f"/blind/{af.id}"
    assert visitor.get(f"/screens/{af.id}/csv").status_code == 403
    lists = ["/?status=all", "/patient?code=P-17", "/study/participants"]
    for url in (*lists, f"/screens/{af.id}/12-lead"):
        page = re.sub(
            "<select.*?</select>|<fieldset.*?</fieldset>", "", visitor.get(url).text, flags=re.S
        )
        assert not re.search("Possible AF|No AF seen|bpm|Other rhythm|colleague", page), url
    answer = open_form(visitor, f"/blind/{af.id}")(label="A", stay="")
    page = words(visitor.get(answer.location).text)
    assert ("Possible AF" in page, "colleague" in page) == (True, True)
    assert clinic.readings(af)[0].blind


def test_two_read_each_strip_and_a_third_settles_where_they_differ(reviewer, clinic):
    records = clinic.add(*(enrolled(rhythm) for rhythm in ("sinus", "af", "af", "sinus")))
    clinic.add(screen_record("af"))
    first, second, third = map(reviewer, ("First", "Second", "Third"))
    assert read_queue(first, "A") == sorted(record.id for record in records)
    disputed = records[0]
    open_form(second, f"/blind/{disputed.id}")(label="N")
    assert len(read_queue(second, "A")) == 3
    listing = "/blind/disagreements?study=Dean+Clinic"
    assert "Normal sinus rhythm by Second AF by First" in words(first.get(listing).text)
    assert f"{disputed.id[:8]} Hidden until you read it" in words(third.get(listing).text)
    assert read_queue(first, "A", "settle") == read_queue(third, "A") == []
    assert read_queue(third, "N", "settle") == [disputed.id]
    assert "No disagreement" in first.get(listing).text
    history = clinic.history(disputed)
    assert (history.counting, history.readings[0].reviewer) == (history.readings[0].id, "Third")
    assert all(reading.blind for record in records for reading in clinic.readings(record))


def test_skipping_goes_round_the_queue(visitor, clinic):
    low, high = sorted(record.id for record in clinic.add(enrolled(), enrolled()))
    assert visitor.get(f"{NEXT}&after={low}").location.startswith(f"/blind/{high}")
    assert visitor.get(f"{NEXT}&after={high}").location.startswith(f"/blind/{low}")


def test_a_blind_form_saves_once_and_cannot_be_changed_from_an_old_tab(visitor, clinic):
    [record] = clinic.add(enrolled())
    post = open_form(visitor, f"/blind/{record.id}")
    assert [post(label=label).status_code for label in "AAN"] == [303, 303, 409]
    assert [reading.label for reading in clinic.readings(record)] == ["A"]


def test_a_reading_after_seeing_the_result_is_not_blind(visitor, clinic):
    urgent = enrolled(result=replace(screen_record().result, urgent=True))
    asked_for, ordinary = enrolled(), screen_record("af")
    clinic.add(urgent, asked_for, ordinary)
    assert screens_on(visitor.get("/").text) == [urgent.id, ordinary.id, asked_for.id]
    open_form(visitor, f"/blind/{asked_for.id}")("/result")
    for record in (urgent, asked_for, ordinary):
        assert visitor.get(f"/screens/{record.id}").status_code == 200
        assert "not recorded as blind" in visitor.get(f"/blind/{record.id}").text
        open_form(visitor, f"/blind/{record.id}")(label="A")
        assert [reading.blind for reading in clinic.readings(record)] == [False]
