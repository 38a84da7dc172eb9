"""OpenID Connect against a real provider. The rules are those of OpenID Connect Core 3.1.3.7."""

import base64
import json
import re
import socket
import time
from datetime import timedelta
from urllib.parse import parse_qsl, urlencode, urljoin

import pyotp
import pytest
import requests
from authlib.integrations.django_client import DjangoOAuth2App
from django.core.exceptions import ValidationError
from django.test import Client
from django.utils import timezone
from joserfc import jwt
from joserfc.jwk import RSAKey
from lxml import html

from flowlab import sealing
from flowlab.accounts import provider as protocol
from flowlab.accounts import provider_accounts, services
from flowlab.accounts.models import Confirmation, SecondFactor, User
from flowlab.jobs.runner import drain
from reports.models import Report
from tests.accounts import real_provider
from tests.meters.conftest import blank_pages, work  # noqa: F401
from tests.support import PASSWORD, words

pytestmark = pytest.mark.slow
LAB = "http://testserver"


@pytest.fixture(scope="module")
def running_provider():
    with real_provider.running(LAB) as provider:
        yield provider


@pytest.fixture
def provider(running_provider, settings, users):
    settings.OIDC_ISSUER, settings.OIDC_NAME = running_provider.issuer, "Campus"
    settings.OIDC_CLIENT_ID = real_provider.CLIENT_ID
    settings.OIDC_CLIENT_SECRET = real_provider.CLIENT_SECRET
    provider_accounts.link(users["supervisor"], "s-1", users["admin"])
    return running_provider


class Browser:
    """Keeps the cookies of both sites, and counts how often the provider asks for a login."""

    def __init__(self):
        self.lab, self.web, self.times_asked = Client(), requests.Session(), 0
        self.web.trust_env = False

    def address_back(self, url, account):
        while not url.startswith(LAB):
            answer = self.web.get(url, allow_redirects=False, timeout=30)
            if answer.status_code == 200:
                # Either the login page, or the form that ends another account's session.
                form = html.fromstring(answer.text, base_url=url).forms[0]
                self.times_asked += "account" in form.fields
                fields = dict(form.form_values()) | {"account": account}
                answer = self.web.post(form.action or url, fields, allow_redirects=False)
            url = urljoin(url, answer.headers["Location"])
        return url

    def visit(self, leaving, account):
        url = leaving.get("Location") or html.fromstring(leaving.content).get_element_by_id(
            "to-provider"
        ).get("href")
        return self.lab.get(self.address_back(url, account), follow=True)

    def log_in(self, account, after=""):
        return self.visit(self.lab.get("/login/provider/", {"next": after}), account)

    def send(self, page):
        [form] = html.fromstring(page.content).xpath("//main//form")
        body = urlencode(form.form_values())
        return self.lab.post(form.action, body, content_type="application/x-www-form-urlencoded")

    @property
    def user(self):
        return User.objects.filter(pk=self.lab.session.get("_auth_user_id", 0)).first()


def test_only_a_linked_subject_logs_in(provider, users):
    User.objects.filter(username="supervisor").update(email="supervisor@lab.example")
    browser = Browser()
    assert "Log in with Campus" in words(browser.lab.get("/login/"))
    assert "give an admin this account ID: stranger" in words(browser.log_in("stranger"))
    assert "cancelled or refused" in words(browser.log_in(""))
    assert (browser.user, User.objects.count()) == (None, len(users))

    assert browser.log_in("s-1", "/runs/").request["PATH_INFO"] == "/runs/"
    assert browser.user == users["supervisor"]
    assert users["supervisor"].history.first().history_change_reason == "Logged in with Campus"

    # The next person at a shared computer is not let in under the last one's name.
    browser.lab.post("/logout/")
    asked = browser.times_asked
    assert browser.log_in("s-1", "//elsewhere.example/").redirect_chain == [("/", 302)]
    assert browser.times_asked == asked + 1

    User.objects.filter(username="supervisor").update(is_active=False)
    assert "disabled" in words((other := Browser()).log_in("s-1"))
    assert other.user is None


def test_an_answer_works_once_and_only_in_the_browser_that_asked(provider):
    first, second = Browser(), Browser()
    back = first.address_back(first.lab.get("/login/provider/")["Location"], "s-1")
    second.lab.get("/login/provider/")
    assert "not started here" in words(second.lab.get(back, follow=True))
    first.lab.get(back)
    assert (bool(first.user), second.user) == (True, None)
    first.lab.post("/logout/")
    first.lab.get(back)
    assert first.user is None


def test_a_faulty_token_is_refused(provider, monkeypatch):
    fetch = DjangoOAuth2App.fetch_access_token

    def logs_in(change, key=provider.key):
        def altered(*args, **kwargs):
            tokens = fetch(*args, **kwargs)
            claims = jwt.decode(tokens.pop("id_token"), provider.key).claims | (change or {})
            if key is None:
                parts = (json.dumps(part).encode() for part in ({"alg": "none"}, claims))
                encoded = (base64.urlsafe_b64encode(part).decode().strip("=") for part in parts)
                tokens["id_token"] = ".".join([*encoded, ""])
            elif change is not None:
                tokens["id_token"] = jwt.encode({"alg": "RS256", "kid": "test"}, claims, key)
            return tokens

        monkeypatch.setattr(DjangoOAuth2App, "fetch_access_token", altered)
        browser = Browser()
        page = words(browser.log_in("s-1"))
        assert browser.user or "cannot be accepted" in page
        return bool(browser.user)

    assert logs_in({})
    assert not logs_in({"iss": "https://other.example"})
    assert not logs_in({"aud": "another-client", "azp": real_provider.CLIENT_ID})
    assert not logs_in({"aud": [real_provider.CLIENT_ID, "other"], "azp": "other"})
    assert not logs_in({"nonce": "another"})
    assert not logs_in({"exp": int(timezone.now().timestamp()) - 600})
    assert not logs_in({}, RSAKey.generate_key(2048))
    assert not logs_in({}, key=None)
    assert not logs_in(None)


def test_a_wrong_or_silent_provider_gets_a_message(provider, settings, monkeypatch, users):
    settings.OIDC_ISSUER += "/"
    assert "cannot be accepted" in words(Client().get("/login/provider/", follow=True))
    assert users["supervisor"].provider_subject == ""
    monkeypatch.setattr(protocol, "TIMEOUT_S", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.OIDC_ISSUER = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert "Campus cannot be reached" in words(Client().get("/login/provider/", follow=True))


@pytest.mark.usefixtures("blank_pages")
def test_a_signature_needs_a_new_login_of_the_same_person(provider, rig, api):
    draft = api("operator").post(
        "/api/v1/reports/", {"kind": "verification", "installation": rig.pk}
    )
    report, browser = Report.objects.get(pk=draft.json()["id"]), Browser()
    browser.log_in("s-1")
    time.sleep(4)  # Tokens count whole seconds, so a login must be some seconds old to be stale.
    page = html.fromstring(browser.lab.get(report.get_absolute_url()).content)
    form = page.get_element_by_id("sign")
    typed = dict(form.form_values()) | {"deviation": "Agreed & <noted>"}
    leaving = browser.lab.post(form.action, typed)

    # Someone at the unlocked browser takes the demand for a new login out of the address.
    url = html.fromstring(leaving.content).get_element_by_id("to-provider").get("href")
    address, _, query = url.partition("?")
    lenient = {key: value for key, value in parse_qsl(query) if key != "prompt"} | {"max_age": 999}
    refused = browser.visit({"Location": f"{address}?{urlencode(lenient)}"}, "s-1")
    assert "did not confirm that you have just logged in" in words(refused)
    assert browser.times_asked == 1

    refused = browser.visit(browser.send(refused), "someone-else")
    assert "is not linked to" in words(refused)
    assert not Confirmation.objects.exists()

    confirmed = browser.visit(browser.send(refused), "s-1")
    assert browser.times_asked == 3
    assert b'value="Agreed &amp; &lt;noted&gt;"' in confirmed.content
    assert browser.send(confirmed).status_code == 302
    report.refresh_from_db()
    assert (report.status, report.signed_by.username) == ("signed", "supervisor")
    assert not Confirmation.objects.exists()


@pytest.mark.usefixtures("blank_pages")
def test_one_login_signs_a_selection(provider, work):  # noqa: F811
    meters = [work.meter() for _ in range(3)]
    work.run(dict.fromkeys(meters, 0.001))
    ids = [int(work.draft(meter).split("/")[-2]) for meter in meters]
    browser = Browser()
    browser.log_in("s-1")
    page = browser.lab.get(f"/reports/sign/?job={work.job}")
    [form] = html.fromstring(page.content).xpath("//main//form")
    answers = {area.name: "Agreed" for area in form.xpath(".//textarea")}
    typed = dict(form.form_values()) | answers | {"ids": ids[:2]}
    leaving = browser.lab.post(f"/reports/sign/?job={work.job}", typed)
    assert browser.send(browser.visit(leaving, "s-1")).status_code == 302
    drain()
    statuses = Report.objects.order_by("pk").values_list("status", flat=True)
    assert (list(statuses), browser.times_asked) == (["signed", "signed", "draft"], 2)


def test_users_link_their_own_account_and_codes_still_hold(provider, users, settings):
    browser, operator = Browser(), users["operator"]
    browser.lab.force_login(operator)

    def link(account, password=PASSWORD):
        answer = browser.lab.post("/password/provider/", {"password": password})
        return words(browser.visit(answer, account) if b"to-provider" in answer.content else answer)

    assert "not your password" in link("o-1", "wrong")
    assert "linked to the user supervisor already" in link("s-1")
    assert "You can now log in with Campus" in link("o-1")

    secret = re.search(r"flc_\w+", link("o-1"))[0]
    with pytest.raises(ValidationError):
        services.confirm_identity(users["supervisor"], secret)
    services.confirm_identity(operator, secret)
    with pytest.raises(ValidationError, match="used already"):
        services.confirm_identity(operator, secret)
    secret = provider_accounts.issue_confirmation(operator)
    Confirmation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    with pytest.raises(ValidationError, match="expired"):
        services.confirm_identity(operator, secret)

    app = pyotp.TOTP(pyotp.random_base32())
    sealed = sealing.seal(app.secret, settings.KEY_SECRET)
    SecondFactor.objects.create(user=operator, sealed_secret=sealed, confirmed=True)
    with pytest.raises(ValidationError, match="Give the code"):
        services.confirm_identity(operator, provider_accounts.issue_confirmation(operator))
    browser = Browser()
    browser.log_in("o-1")
    browser.lab.post("/login/provider/code/", {"otp": "wrong"})
    Client().post("/login/provider/code/", {"otp": app.now()})
    assert browser.user is None
    browser.lab.post("/login/provider/code/", {"otp": app.now()})
    assert browser.user == operator


def test_an_admin_adds_a_user_who_has_no_password(provider, pages, api):
    person = {"username": "new", "name": "New", "roles": ["supervisor"]}
    assert "Give this user a password" in words(pages("admin").post("/users/new/", person))
    taken = api("admin").post("/api/v1/users/", person | {"provider_subject": "s-1"})
    assert list(taken.json()) == ["provider_subject"]
    pages("admin").post("/users/new/", person | {"provider_subject": "n-1"})
    user, browser = User.objects.get(username="new"), Browser()
    browser.log_in("n-1")
    assert (browser.user, user.has_usable_password()) == (user, False)
    assert "You will confirm who you are with Campus" in words(browser.lab.get("/password/codes/"))

    unlink = {"provider_subject": "", "reason": "Left the campus"}
    assert list(api("admin").patch(f"/api/v1/users/{user.pk}/", unlink).json()) == ["password"]
    answer = api("admin").patch(f"/api/v1/users/{user.pk}/", unlink | {"password": PASSWORD})
    assert answer.json()["provider_subject"] == ""
