"""Accounts, lockouts, one-time codes and rate limits, each at its edge."""

from collections import Counter
from datetime import UTC, datetime
from types import SimpleNamespace

import pyotp
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from flowlab.access import LockedOut
from flowlab.accounts import api_access, lockout, otp, services
from flowlab.accounts.models import ApiToken, Lab, User
from tests.support import PASSWORD

NOW = datetime(2026, 3, 1, 12, 0, 15, tzinfo=UTC)


def remarks(user):
    return [entry.history_change_reason or "" for entry in user.history.all()]


@pytest.mark.parametrize(("seconds", "minutes"), [(1, 1), (60, 1), (61, 2), (900, 15)])
def test_a_lockout_says_how_many_minutes_to_wait(seconds, minutes):
    assert f"Wait {minutes} min" in LockedOut(seconds).messages[0]


def test_only_the_fifth_wrong_password_is_noted_as_a_lockout(users):
    for attempt in range(1, 6):
        lockout.attempt(lockout.LOGIN, "operator", lambda: False)
        assert sum("Locked out" in text for text in remarks(users["operator"])) == (attempt == 5)
    with pytest.raises(LockedOut):
        lockout.attempt(lockout.LOGIN, "operator", lambda: True)


def test_wrong_passwords_are_counted_anew_once_the_pause_is_over(users, monkeypatch):
    for at in (NOW, NOW + lockout.PAUSE):
        monkeypatch.setattr(timezone, "now", lambda at=at: at)
        for _ in range(4):
            lockout.attempt(lockout.LOGIN, "operator", lambda: False)
    assert lockout.attempt(lockout.LOGIN, "operator", lambda: True)


def test_a_code_holds_for_one_step_either_side_and_turning_codes_off_is_noted(users, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    monkeypatch.setattr(pyotp, "random_base32", lambda: "A" * 32)
    user = users["supervisor"]
    app = pyotp.TOTP(otp.begin(user)[0])
    with pytest.raises(ValidationError, match="The code is wrong"):
        otp.turn_on(user, app.at(NOW, counter_offset=-2))
    otp.turn_on(user, app.at(NOW, counter_offset=-1))
    assert [otp.accepts(user, app.at(NOW, counter_offset=step)) for step in (2, 0, 1)] == [
        False,
        True,
        True,
    ]
    otp.turn_off(User.objects.get(pk=user.pk), users["admin"], "Lost phone")
    assert "One-time codes turned off. Lost phone" in remarks(user)


def test_the_first_user_becomes_an_admin(db):
    first = User(username="first", name="First user", roles=["operator"])
    services.set_up_lab(Lab(name="A lab", address="Here"), first, PASSWORD)
    assert User.objects.get().roles == ["admin", "operator"]


def test_a_taken_name_is_refused_at_its_field(users):
    twin = User(username="operator", name="Second operator", roles=["operator"])
    with pytest.raises(ValidationError) as refusal:
        services.save_user(twin, users["admin"], PASSWORD)
    assert "username" in refusal.value.message_dict


def test_editing_a_user_keeps_their_token_which_is_known_by_ten_characters(users):
    user, token = users["operator"], ApiToken(name="Logger")
    secret = services.issue_token(token, user)
    user.name = "Renamed"
    services.save_user(user, users["admin"], reason="New name")
    assert ApiToken.objects.live().get().prefix == secret[:10]


def test_the_rate_limit_counts_each_user_in_each_minute(settings, monkeypatch):
    settings.RATE_LIMIT = 3
    clock = SimpleNamespace(time=lambda: 6045.0)
    monkeypatch.setattr(api_access, "time", clock)
    monkeypatch.setattr(api_access.RateLimit, "_counts", Counter())
    limit = api_access.RateLimit()

    def allowed(user):
        return limit.allow_request(SimpleNamespace(user=SimpleNamespace(pk=user)), None)

    assert [allowed(1) for _ in range(4)] == [True, True, True, False]
    assert allowed(2)
    assert limit.wait() == 15
    clock.time = lambda: 6060.0
    assert allowed(1)
