"""Lockout, one-time codes, tokens and limits."""

import base64
import io
import re
from datetime import UTC, datetime, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import OperationalError
from django.test import Client
from django.utils import timezone

from flowlab import sealing
from flowlab.accounts import api_access as auth
from flowlab.accounts.models import ApiToken, Lab, SecondFactor, User
from flowlab.accounts.services import confirm_identity, issue_token
from tests.support import PASSWORD, words

# RFC 6238, appendix B: the SHA-1 key, and the last six digits for two neighbouring steps.
KEY = base64.b32encode(b"12345678901234567890").decode()
MOMENT, CODE, NEXT_CODE = datetime.fromtimestamp(1111111109, UTC), "081804", "050471"
WATER = {"method": "water-density", "input": {"temperature_c": 20}}


def log_in(name="operator", password=PASSWORD, **more):
    return Client().post("/login/", {"username": name, "password": password} | more).status_code


def later(monkeypatch, **span):
    moment = timezone.now() + timedelta(**span)
    monkeypatch.setattr(timezone, "now", lambda: moment)


@pytest.fixture
def coded(users, settings, monkeypatch):
    sealed = sealing.seal(KEY, settings.KEY_SECRET)
    SecondFactor.objects.create(user=users["supervisor"], sealed_secret=sealed, confirmed=True)
    monkeypatch.setattr(timezone, "now", lambda: MOMENT)


@pytest.mark.parametrize("name", ["operator", "no-such-user"])
def test_five_failures_lock_a_name_whether_it_exists_or_not(users, name):
    assert [log_in(name, "wrong") for _ in range(6)] == [200] * 5 + [429]
    assert (log_in(name), log_in("auditor")) == (429, 302)


def test_a_lockout_ends_by_time_or_by_an_admin_and_stays_in_the_history(users, api, monkeypatch):
    for name in ["operator", "auditor"] * 5:
        log_in(name, "wrong")
    path, admin = f"/api/v1/users/{users['auditor'].pk}/", api("admin")
    assert admin.post(f"{path}unlock/", {"reason": "Asked in person"}).status_code == 200
    reasons = [entry["reason"] for entry in admin.get(f"{path}history/").json()[:2]]
    assert reasons == ["Unlocked. Asked in person", "Locked out after 5 failed attempts at login"]
    later(monkeypatch, minutes=14)
    assert (log_in("auditor"), log_in()) == (302, 429)
    later(monkeypatch, minutes=2)
    assert log_in() == 302


def test_a_right_password_starts_the_count_again(users):
    assert [log_in(password=p) for p in (["x"] * 4 + [PASSWORD]) * 2] == ([200] * 4 + [302]) * 2


def test_signing_locks_out_across_page_and_api(api, pages, rig):
    body = {"kind": "verification", "installation": rig.pk}
    report = api("operator").post("/api/v1/reports/", body).json()["id"]
    client, path = api("supervisor"), f"/reports/{report}/sign/"
    for _ in range(3):
        assert client.post(f"/api/v1{path}", {"password": "wrong"}).status_code == 400
    for _ in range(2):
        assert "not your password" in words(pages("supervisor").post(path, {"password": "wrong"}))
    answer = client.post(f"/api/v1{path}", {"password": PASSWORD})
    assert (answer.status_code, 0 < int(answer["Retry-After"]) <= 900) == (429, True)
    assert client.get(f"/api/v1/reports/{report}/").json()["status"] == "draft"


def test_login_needs_the_code_and_takes_it_once(coded):
    tries = ("", "000000", "٠٨١٨٠٤", CODE, CODE, "050 471")
    assert [log_in("supervisor", otp=code) for code in tries] == [200, 200, 200, 302, 200, 302]
    assert log_in("operator") == 302


def test_a_signature_needs_the_code_too(coded, users):
    user = User.objects.get(username="supervisor")
    for wrong in ("", "000000"):
        with pytest.raises(ValidationError):
            confirm_identity(user, PASSWORD, wrong)
    confirm_identity(user, PASSWORD, CODE)
    with pytest.raises(ValidationError):
        confirm_identity(user, PASSWORD, CODE)


def test_a_code_is_no_use_without_the_password_or_later(coded, monkeypatch):
    assert log_in("supervisor", "wrong", otp=CODE) == 200
    later(monkeypatch, seconds=90)
    assert log_in("supervisor", otp=CODE) == 200


def test_a_lockout_uses_up_no_code(coded, users, api):
    for _ in range(5):
        log_in("supervisor", "wrong")
    assert log_in("supervisor", otp=CODE) == 429
    api("admin").post(f"/api/v1/users/{users['supervisor'].pk}/unlock/", {"reason": "Asked"})
    assert log_in("supervisor", otp=CODE) == 302


def test_a_key_that_a_token_has_read_is_not_the_one_that_is_turned_on(api, pages):
    def key(answer):
        return re.search(r'otp-key">(\w+)', answer.text)[1]

    read = api("operator").post("/api/v1/password/codes/begin/").json()["secret"]
    page, path = pages("operator"), "/password/codes/"
    shown = key(page.get(path))
    assert shown != read
    assert key(page.post(path, {"password": "wrong", "otp": "123456"})) == shown


def test_an_admin_helps_after_a_lost_phone(coded, users, pages):
    form = {"reason": "Lost phone", "remove_otp": "on"}
    pages("admin").post(f"/users/{users['supervisor'].pk}/unlock/", form)
    assert log_in("supervisor") == 302


def test_codes_are_turned_on_and_off(pages, users, monkeypatch):
    monkeypatch.setattr("pyotp.random_base32", lambda: KEY)
    monkeypatch.setattr(timezone, "now", lambda: MOMENT)
    page, path = pages("operator"), "/password/codes/"
    assert re.search(r'otp-key">(\w+)', page.get(path).text)[1] == KEY
    assert KEY not in SecondFactor.objects.get().sealed_secret
    assert "The code is wrong" in words(page.post(path, {"password": PASSWORD, "otp": "123456"}))
    assert not users["operator"].has_otp
    page.post(path, {"password": PASSWORD, "otp": CODE})
    assert users["operator"].has_otp
    assert KEY not in page.get(path).text
    token = ApiToken(name="x", expires_at=MOMENT + timedelta(days=1))
    client = Client(headers={"Authorization": f"Token {issue_token(token, users['operator'])}"})
    statuses = [
        client.post(f"/api/v1{path}{step}/", body, "application/json").status_code
        for step, body in [
            ("begin", {}),
            ("off", {"password": PASSWORD}),
            ("off", {"password": PASSWORD, "otp": NEXT_CODE}),
        ]
    ]
    assert (statuses, users["operator"].has_otp) == ([409, 400, 204], False)


def test_a_token_expires_and_cannot_make_one_that_outlives_it(api, monkeypatch):
    client, soon = api("operator"), timezone.now() + timedelta(hours=1)
    for expiry in (soon, soon + timedelta(days=300)):
        made = client.post("/api/v1/tokens/", {"name": "x", "expires_at": expiry}).json()
        client.credentials(HTTP_AUTHORIZATION=f"Token {made['token']}")
    assert client.get("/api/v1/runs/").status_code == 200
    later(monkeypatch, minutes=61)
    answer = client.get("/api/v1/runs/")
    assert (answer.status_code, "expired" in answer.text) == (401, True)


def test_a_read_only_token_reads_and_calculates(api):
    client = api("operator")
    made = client.post("/api/v1/tokens/", {"name": "x", "read_only": True}).json()
    client.credentials(HTTP_AUTHORIZATION=f"Token {made['token']}")
    assert client.get("/api/v1/runs/").status_code == 200
    assert client.post("/api/v1/calculations/", WATER).status_code == 200
    for path in ("runs", "tokens", "reports"):
        assert client.post(f"/api/v1/{path}/", {}).json() == {"detail": "This token is read-only."}


def test_the_rate_is_limited_for_each_user_and_minute(api, settings, monkeypatch):
    settings.RATE_LIMIT, client, clock = 3, api("operator"), [600.0]
    monkeypatch.setattr(auth, "time", type("Clock", (), {"time": lambda: clock[0]}))
    assert [client.get("/api/v1/lab/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert client.get("/api/v1/lab/")["Retry-After"] == "60"
    assert api("auditor").get("/api/v1/lab/").status_code == 200
    clock[0] += 60
    assert client.get("/api/v1/lab/").status_code == 200


def test_size_and_nesting_are_limited(api, settings):
    def post(body):
        return api("operator").post("/api/v1/calculations/", body, content_type="application/json")

    assert "nested more than 32" in post("[" * 40 + "]" * 40).text
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    assert post(" " * 1001).status_code == 413
    assert Client().post("/login/", {"username": "x" * 1001}).status_code == 413
    settings.MAX_REQUEST_BYTES = 500
    assert Client().post("/login/", {"file": io.BytesIO(bytes(501))}).status_code == 413


def test_two_admins_cannot_overwrite_each_other(api, users):
    path = f"/api/v1/users/{users['operator'].pk}/"
    first, second = ({"name": name, "reason": "x", "version": 1} for name in "AB")
    assert [api("admin").patch(path, body).status_code for body in (first, second)] == [200, 409]
    assert User.objects.get(username="operator").name == "A"


def test_a_lost_database_is_a_503_that_says_so(monkeypatch, db):
    def lost():
        raise OperationalError

    monkeypatch.setattr(Lab, "current", lost)
    for path in ("/healthz", "/login/", "/api/v1/runs/"):
        answer = Client(raise_request_exception=False).get(path)
        assert (answer.status_code, "database cannot be reached" in answer.text) == (503, True)


def test_every_answer_forbids_inline_and_foreign_content(pages):
    for path in ("/", "/login/", "/no-such-page/", "/api/v1/runs/", "/api/v1/docs/"):
        policy = pages("operator").get(path)["Content-Security-Policy"]
        assert policy.startswith("default-src 'self';")
        assert "unsafe" not in policy
