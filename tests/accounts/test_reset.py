"""A forgotten password."""

import re
from datetime import timedelta

import pyotp
import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client
from django.utils import timezone

from flowlab import sealing
from flowlab.accounts import reset
from flowlab.accounts.models import SecondFactor, User
from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain
from tests.support import PASSWORD, words

NEW = {"password": "a-new-counterpoise", "password_again": "a-new-counterpoise"}
ADDRESS = "operator@lab.example"


@pytest.fixture(autouse=True)
def _with_mail(users, settings):
    settings.EMAIL_ENABLED, settings.PUBLIC_URL = True, "https://lab.example"
    User.objects.filter(username="operator").update(email=ADDRESS)


def ask(name=ADDRESS, **headers):
    answer = Client(**headers).post("/login/reset/", {"email": name}, follow=True)
    drain()
    return answer


def link_in(mail):
    return re.search(r"https://lab\.example(/\S+)", mail.body)[1]


def logs_in(password, **more):
    given = {"username": "operator", "password": password} | more
    return Client().post("/login/", given).status_code == 302


def test_a_link_sets_the_password_once(pages, mailoutbox, settings):
    elsewhere = pages("operator")
    for _ in range(5):
        logs_in("forgotten")
    settings.ALLOWED_HOSTS = ["*"]
    ask(" Operator@Lab.example ", HTTP_HOST="forged.example")
    [mail] = mailoutbox
    link = link_in(mail)
    assert (mail.to, "forged" in mail.body) == ([ADDRESS], False)
    assert link.split("/")[-2] not in str(list(Job.objects.values()))

    assert "New password for operator" in words(Client().get(link))
    assert "too common" in words(Client().post(link, dict.fromkeys(NEW, "password")))
    assert "differ" in words(Client().post(link, NEW | {"password_again": "another"}))
    client = Client()
    assert client.post(link, NEW)["Location"] == "/login/"
    assert "_auth_user_id" not in client.session
    assert Client().post(link, NEW).status_code == 410
    assert elsewhere.get("/runs/").status_code == 302
    reason = User.objects.get(username="operator").history.first().history_change_reason
    assert reason == "Password changed. Through a link sent by email"
    assert (logs_in(PASSWORD), logs_in(NEW["password"])) == (False, True)
    drain()
    assert "was changed" in mailoutbox[-1].subject


def test_the_answer_tells_nothing_about_the_user(mailoutbox):
    User.objects.filter(username="auditor").update(email="gone@lab.example", is_active=False)
    names = ("operator", "nobody", "gone@lab.example", "admin")
    for expected in (200, 200, 200, 429):
        answers = {(answer.status_code, words(answer)) for answer in map(ask, names)}
        assert [status for status, _text in answers] == [expected]
    assert [mail.to for mail in mailoutbox] == [[ADDRESS]] * 3


def test_one_client_is_limited_for_an_hour(monkeypatch):
    monkeypatch.setattr(reset, "MOST_FROM_A_CLIENT", 2)
    assert [ask(name).status_code for name in "abc"] == [200, 200, 429]
    assert ask("c", REMOTE_ADDR="127.0.0.2").status_code == 200
    later = timezone.now() + timedelta(minutes=61)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert ask("c").status_code == 200


def test_a_link_ends(users, mailoutbox, monkeypatch):
    ask()
    link, operator = link_in(mailoutbox[0]), User.objects.filter(username="operator")
    assert (
        Client().get(link.replace(f"/{operator.get().pk}/", f"/{users['admin'].pk}/")).status_code
        == 410
    )
    for change in ({"email": "new@lab.example"}, {"is_active": False}):
        operator.update(**change)
        assert Client().get(link).status_code == 410
        operator.update(email=ADDRESS, is_active=True)
    now = default_token_generator._now()
    for minutes, status in ((58, 200), (61, 410)):
        moment = now + timedelta(minutes=minutes)
        monkeypatch.setattr(default_token_generator, "_now", lambda moment=moment: moment)
        assert Client().get(link).status_code == status


def test_the_mailbox_does_not_replace_the_code(users, mailoutbox, settings):
    app = pyotp.TOTP(pyotp.random_base32())
    sealed = sealing.seal(app.secret, settings.KEY_SECRET)
    SecondFactor.objects.create(user=users["operator"], sealed_secret=sealed, confirmed=True)
    ask()
    link = link_in(mailoutbox[0])
    assert "required" in words(Client().post(link, NEW))
    assert "The code is wrong" in words(Client().post(link, NEW | {"otp": "1"}))
    assert Client().post(link, NEW | {"otp": app.now()}).status_code == 302
    assert not logs_in(NEW["password"])
    assert logs_in(NEW["password"], otp=app.at(timezone.now() + timedelta(seconds=30)))


def test_a_user_of_the_provider_alone_gets_no_password(mailoutbox):
    User.objects.filter(username="operator").update(password="!")
    ask()
    assert "You have no password" in mailoutbox[0].body
    assert "https://" not in mailoutbox[0].body


def test_the_page_says_when_no_link_can_be_sent(settings, mailoutbox):
    assert "Forgot your password?" in words(Client().get("/login/"))
    settings.PUBLIC_URL = ""
    assert "set FLOWLAB_PUBLIC_URL" in words(ask())
    settings.EMAIL_ENABLED = False
    assert "no mail server" in words(ask())
    assert mailoutbox == []
    settings.EMAIL_ENABLED = True
    ask(HTTP_HOST="localhost:1")
    assert f"{settings.SERVED_AT}/login/reset/" in mailoutbox[0].body


def works(client):
    return client.get("/api/v1/runs/").status_code == 200


@pytest.mark.parametrize("revoke", [True, False])
def test_a_reset_shows_the_tokens_and_revokes_them_if_asked(api, mailoutbox, revoke):
    own, another = api("operator"), api("supervisor")
    ask()
    link = link_in(mailoutbox[0])
    page = Client().get(link)
    assert "These tokens work without the password: “test”" in words(page)
    assert re.search(r'name="revoke_tokens"[^>]* checked', page.text)
    Client().post(link, NEW | ({"revoke_tokens": "on"} if revoke else {}))
    drain()
    assert (works(own), works(another)) == (not revoke, True)
    assert ("These API tokens still work: test" in mailoutbox[-1].body) == (not revoke)


def test_an_admin_revokes_tokens_only_together_with_a_new_password(api, pages, users):
    own, path = api("operator"), f"/users/{users['operator'].pk}/edit/"
    form = {"username": "operator", "name": "O", "roles": "operator", "is_active": "on"}
    form |= {"reason": "Leaked", "revoke_tokens": "on"}
    assert (pages("admin").post(path, form).status_code, works(own)) == (302, True)
    assert (pages("admin").post(path, form | NEW).status_code, works(own)) == (302, False)


def test_a_user_can_revoke_their_tokens_as_they_change_their_password(api, pages):
    own, new = api("operator"), NEW["password"]
    form = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    pages("operator").post("/password/", form | {"revoke_tokens": "on"})
    assert not works(own)


def test_a_program_that_sets_a_password_keeps_the_tokens_unless_it_asks(api, users):
    own, path = api("operator"), f"/api/v1/users/{users['operator'].pk}/"
    change = {"password": NEW["password"], "reason": "Leaked"}
    assert (api("admin").patch(path, change).status_code, works(own)) == (200, True)
    api("admin").patch(path, change | {"revoke_tokens": True})
    assert not works(own)
