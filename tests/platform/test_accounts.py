import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from flowlab.accounts import otp
from flowlab.accounts.models import ApiToken, Lab, User
from flowlab.accounts.services import issue_token, save_user
from reports.integrity.tables import against_history
from tests.support import PASSWORD, words

SETUP = {
    "lab-name": "A lab", "lab-time_zone": "UTC", "username": "first", "name": "First admin",
    "password": PASSWORD, "password_again": PASSWORD,
}  # fmt: skip


def test_the_migrations_are_complete(db):
    call_command("makemigrations", "--check", "--dry-run")


def test_first_start_leads_to_creating_the_admin_once(db):
    client = Client(SERVER_NAME="127.0.0.1")
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assert "too common" in words(
        client.post("/setup/", SETUP | {"password": "password", "password_again": "password"})
    )
    assert not Lab.objects.exists()
    client.post("/setup/", SETUP)
    client.post("/setup/", SETUP | {"username": "second"})
    assert [(user.username, user.roles) for user in User.objects.all()] == [("first", ["admin"])]


@pytest.mark.parametrize(
    "origin",
    [
        {"REMOTE_ADDR": "192.0.2.1"},
        {"REMOTE_ADDR": ""},
        {"HTTP_X_FORWARDED_FOR": "192.0.2.1"},
        {"HTTP_X_FORWARDED_PROTO": "https"},
        {"HTTP_X_REAL_IP": "192.0.2.1"},
    ],
)
def test_a_stranger_cannot_set_the_lab_up(db, origin):
    assert Client(SERVER_NAME="127.0.0.1", **origin).post("/setup/", SETUP).status_code == 403


def test_a_token_is_stored_hashed_and_can_be_revoked(api):
    client = api("operator")
    made = client.post("/api/v1/tokens/", {"name": "rig"}).json()
    assert made["token"] not in str(list(ApiToken.objects.values()))
    client.credentials(HTTP_AUTHORIZATION=f"Token {made['token']}")
    assert client.post(f"/api/v1/tokens/{made['id']}/void/", {"reason": "lost"}).status_code == 200
    assert client.get("/api/v1/runs/").status_code == 401


def test_tokens_of_others_are_out_of_reach(api):
    theirs = api("supervisor").post("/api/v1/tokens/", {"name": "x"}).json()["id"]
    assert (
        api("operator").post(f"/api/v1/tokens/{theirs}/void/", {"reason": "x"}).status_code == 404
    )


def test_a_disabled_user_loses_the_api(api, users):
    client, path = api("operator"), f"/api/v1/users/{users['operator'].pk}/"
    assert api("admin").patch(path, {"is_active": False, "reason": "left"}).status_code == 200
    assert client.get("/api/v1/runs/").status_code == 401
    latest = api("auditor").get(f"{path}history/").json()[0]
    assert (latest["user"], latest["reason"]) == ("admin", "left")


def made_with(secret):
    """Return the id and secret of a token that is made through the API."""
    made = APIClient().post("/api/v1/tokens/", {"name": "x"}, HTTP_AUTHORIZATION=f"Token {secret}")
    return made.json()["id"], made.json()["token"]


def works(secret):
    return APIClient().get("/api/v1/lab/", HTTP_AUTHORIZATION=f"Token {secret}").status_code == 200


@pytest.mark.parametrize("way", ["page", "api"])
def test_revoking_a_token_ends_those_made_with_it_and_no_other(api, pages, users, way):
    first = issue_token(ApiToken(name="first"), users["operator"])
    (stolen_id, stolen), (_, sibling) = made_with(first), made_with(first)
    _, child = made_with(stolen)
    grandchild_id, grandchild = made_with(child)
    if way == "page":
        pages("admin").post(f"/tokens/{stolen_id}/revoke/", {"reason": "Stolen"})
    else:
        api("admin").post(f"/api/v1/tokens/{stolen_id}/void/", {"reason": "Stolen"})
    assert [works(each) for each in (first, sibling)] == [True, True]
    assert [works(each) for each in (stolen, child, grandchild)] == [False, False, False]
    # A request that was let in just before the revocation makes no token after it.
    with pytest.raises(ValidationError, match="no token was made"):
        issue_token(ApiToken(name="late", made_with_id=grandchild_id), users["operator"])


@pytest.mark.parametrize("disabled_by", ["this version", "0.1.0"])
def test_tokens_do_not_come_back_with_their_user(api, users, disabled_by):
    user, admin = users["operator"], api("admin")
    secret, path = issue_token(ApiToken(name="rig"), user), f"/api/v1/users/{user.pk}/"
    if disabled_by == "0.1.0":
        User.objects.filter(pk=user.pk).update(is_active=False)
    else:
        admin.patch(path, {"is_active": False, "reason": "Left"})
    assert admin.patch(path, {"is_active": True, "reason": "Came back"}).status_code == 200
    assert not works(secret)
    new_secret = issue_token(ApiToken(name="new"), user)
    admin.patch(path, {"name": "New name", "reason": "Married"})
    assert works(new_secret)


def test_the_country_is_one_of_iso_3166(api):
    def stored(country):
        return api("admin").patch("/api/v1/lab/", {"country": country, "reason": "x"}).json()

    assert [stored(code)["country"] for code in ("AE", "UK", "")] == ["AE", "GB", ""]
    assert "not the code of a country" in stored("ZZ")["country"][0]


def test_the_last_admin_stays(api, users):
    answer = api("admin").patch(
        f"/api/v1/users/{users['admin'].pk}/", {"roles": ["operator"], "reason": "x"}
    )
    assert "needs an admin" in answer.json()["non_field_errors"][0]


def test_an_admin_adds_a_user_and_changes_the_lab_through_the_api(api):
    admin = api("admin")
    body = {"username": "new", "name": "New", "roles": ["operator"], "password": PASSWORD}
    assert "password" not in admin.post("/api/v1/users/", body).json()
    assert User.objects.get(username="new").check_password(PASSWORD)
    assert (
        admin.patch("/api/v1/lab/", {"time_zone": "Asia/Tokyo", "reason": "moved"}).status_code
        == 200
    )
    assert Lab.current().time_zone == "Asia/Tokyo"
    not_a_picture = {"logo_file": {"name": "a.svg", "base64": "PHN2Zy8+"}, "reason": "x"}
    assert admin.patch("/api/v1/lab/", not_a_picture).status_code == 400


def test_the_history_shows_that_an_admin_set_a_password_whatever_the_reason(api, users):
    admin, path = api("admin"), f"/api/v1/users/{users['supervisor'].pk}/"
    admin.patch(path, {"password": "another-9368", "reason": "A slip in the email"})
    assert admin.get(f"{path}history/").json()[0]["reason"].startswith("Password changed.")


def test_a_login_during_an_admins_change_leaves_the_history_true(users, monkeypatch):
    def meanwhile(user, code):
        renamed = User.objects.get(pk=user.pk)
        renamed.name = "Renamed"
        return save_user(renamed, users["admin"], reason="Married")

    monkeypatch.setattr(otp, "accepts", meanwhile)
    Client().post("/login/", {"username": "operator", "password": PASSWORD})
    user = User.objects.get(username="operator")
    latest = user.history.latest("history_id")
    assert (latest.history_change_reason, latest.name) == ("Logged in", "Renamed")
    assert user.last_login
    assert list(against_history(User)) == []
