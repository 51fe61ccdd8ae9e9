from concurrent.futures import ThreadPoolExecutor

import pytest

from afscreen.review import access
from afscreen.review.access import Access, TooManyAttemptsError
from afscreen.review.web.login import ASSETS
from tests.firmware.review.clinic import NAME, PASSWORD, sign_in, submit
from tests.records import screen_record


def is_signed_in(client):
    return client.get("/").status_code == 200


def routes(client, method):
    rules = client.application.url_map.iter_rules()
    wanted = (r.rule for r in rules if method in r.methods and r.endpoint not in ASSETS)
    return [rule.replace("<any(csv, xlsx):kind>", "csv") for rule in wanted]


def test_every_page_but_the_login_needs_a_reviewer(stranger):
    guarded = set(routes(stranger, "GET")) - {"/login"}
    assert len(guarded) >= 9
    for url in guarded:
        assert stranger.get(url).location.startswith("/login"), url


def test_with_no_reviewer_the_page_says_how_to_make_one(stranger, accounts):
    assert "add-reviewer" not in stranger.get("/login").text
    accounts.remove(NAME)
    assert "afscreen review add-reviewer NAME" in stranger.get("/login").text


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(stranger):
    for answer in (sign_in(stranger, name="nobody"), sign_in(stranger, password="x")):
        assert answer.status_code == 403
        assert "The name or the password is wrong." in answer.text
    assert not is_signed_in(stranger)


def test_signing_in_leads_to_the_page_that_was_asked_for(stranger):
    wanted = "/patient?code=a%26b"
    assert sign_in(stranger, stranger.get(wanted).location, name=" Reviewer").location == wanted


@pytest.mark.parametrize("target", ["//x.invalid", "/%5Cx.invalid", "/%09/x", "http://x.invalid"])
def test_signing_in_never_leads_to_another_site(stranger, target):
    assert sign_in(stranger, f"/login?next={target}").location == "/"


def test_attempts_at_a_name_are_limited_for_a_while(stranger, clock):
    for attempt in range(access.ATTEMPTS_A_NAME):
        assert sign_in(stranger, name=NAME.upper() + " " * attempt, password="x").status_code == 403
    clock.now_s += access.ATTEMPT_WINDOW_S - 90
    refused = sign_in(stranger)
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "90")
    assert "Try again in 2 min." in refused.text
    clock.now_s += 90
    assert sign_in(stranger).status_code == 303


def test_wrong_passwords_behind_one_tunnel_lock_out_nobody_else(stranger):
    for attempt in range(2 * access.ATTEMPTS_AN_ADDRESS):
        sign_in(stranger, name=f"guess {attempt}", password="x")
    assert sign_in(stranger, password="a slip").status_code == 403
    assert sign_in(stranger).status_code == 303


def test_an_address_that_keeps_failing_gets_fewer_attempts_at_each_name(accounts, clock):
    gate = Access(accounts, clock)
    for attempt in range(access.ATTEMPTS_AN_ADDRESS):
        assert gate.sign_in(NAME, PASSWORD, "here")
        assert gate.sign_in(f"guess {attempt}", "x", "here") is None
    for _ in range(access.ATTEMPTS_A_NAME_UNDER_SUSPICION):
        assert gate.sign_in(NAME, "x", "here") is None
    with pytest.raises(TooManyAttemptsError):
        gate.sign_in(NAME, PASSWORD, "here")
    assert gate.sign_in(NAME, PASSWORD, "there")


def test_failures_elsewhere_do_not_lock_out_a_reviewers_own_browser(stranger, accounts):
    accounts.add("colleague", PASSWORD)
    for name in (NAME, "colleague"):
        sign_in(stranger, name=name)
        submit(stranger, "/logout", form_at="/")
    other = stranger.application.test_client()
    answers = [sign_in(other, password="x").status_code for _ in range(access.ATTEMPTS_AN_ADDRESS)]
    assert answers[-1] == sign_in(other).status_code == 429
    assert sign_in(stranger).status_code == 303


def test_a_browsers_mark_is_limited_too_and_serves_one_name_and_password(accounts, clock):
    accounts.add("colleague", PASSWORD)
    mark = Access(accounts).new_mark(NAME)
    gate = Access(accounts, clock)  # As after a restart.
    assert gate.mark_among(["", "é-x", mark], NAME) == mark
    assert gate.mark_among([mark], "colleague") is None
    for _ in range(access.ATTEMPTS_A_NAME):
        assert gate.sign_in(NAME, "x", "here", [mark]) is None
    with pytest.raises(TooManyAttemptsError):
        gate.sign_in(NAME, PASSWORD, "here", [mark])
    accounts.add(NAME, PASSWORD)
    assert gate.mark_among([mark], NAME) is None


def test_parallel_attempts_are_all_counted(accounts, clock):
    gate = Access(accounts, clock)
    with ThreadPoolExecutor(12) as pool:
        tries = [pool.submit(gate.sign_in, NAME, "x", str(n)) for n in range(12)]
    assert sum(each.exception() is None for each in tries) == access.ATTEMPTS_A_NAME


def test_an_idle_sign_in_expires(stranger, clock):
    sign_in(stranger)
    clock.now_s += access.IDLE_S
    assert not is_signed_in(stranger)


def test_a_busy_sign_in_expires_after_a_shift(stranger, clock):
    sign_in(stranger)
    while is_signed_in(stranger) and clock.now_s < 2 * access.LONGEST_S:
        clock.now_s += access.IDLE_S / 2
    assert clock.now_s == access.LONGEST_S


def test_a_cookie_is_worthless_after_signing_out(stranger):
    sign_in(stranger)
    cookie = stranger.get_cookie("afscreen_review")
    assert (cookie.http_only, cookie.same_site, cookie.secure) == (True, "Lax", False)
    submit(stranger, "/logout", form_at="/")
    stranger.set_cookie(cookie.key, cookie.value)
    assert not is_signed_in(stranger)


def test_over_tls_the_cookie_is_secure(stranger):
    assert "; Secure" in stranger.get("https://localhost/login").headers["Set-Cookie"]


@pytest.mark.parametrize("change", [lambda a: a.remove(NAME), lambda a: a.add(NAME, "x" * 12)])
def test_removal_or_a_new_password_signs_a_reviewer_out(stranger, accounts, change):
    sign_in(stranger)
    assert is_signed_in(stranger)
    change(accounts)
    assert not is_signed_in(stranger)


@pytest.mark.parametrize("token", [{}, {"csrf_token": "made up"}])
def test_every_change_needs_the_forms_token(stranger, store_clinic, token):
    [record] = store_clinic.add(screen_record())
    sign_in(stranger)
    fields = {"label": "A", "username": NAME, "password": PASSWORD, **token}
    for url in routes(stranger, "POST"):
        answer = stranger.post(url.replace("<screen_id>", record.id), data=fields)
        assert (answer.status_code, "Nothing was saved" in answer.text) == (400, True)
    assert store_clinic.readings(record) == []
    assert is_signed_in(stranger)


def test_a_note_that_outlived_its_sign_in_is_handed_back(stranger, store_clinic, clock):
    [record] = store_clinic.add(screen_record())
    url, fields = f"/screens/{record.id}", {"label": "A", "note": "Long in the writing"}
    sign_in(stranger)
    clock.now_s += access.IDLE_S
    answer = submit(stranger, url, **fields)
    assert (answer.status_code, fields["note"] in answer.text) == (403, True)
    assert store_clinic.readings(record) == []
    foreign = stranger.post(url, data=fields, headers={"Sec-Fetch-Site": "cross-site"})
    assert fields["note"] not in foreign.text


@pytest.mark.parametrize("url", ["/", "/login", "/nowhere", "/?verdict=x"])
def test_pages_allow_no_frame_or_outside_script_and_are_not_cached(stranger, url):
    sign_in(stranger)
    answer = stranger.get(url)
    policy = answer.content_security_policy
    assert policy.default_src == policy.frame_ancestors == policy.base_uri == "'none'"
    assert set(policy.values()) == {"'none'", "'self'"}
    assert policy.script_src == "'self'"
    assert answer.cache_control.no_store
