"""A setting is taken as it was meant, or stops the start with its name."""

import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.support import ROOT


@pytest.fixture
def read(monkeypatch):
    def settings(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "flowlab" / "settings.py"))

    return settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FLOWLAB_TLS", "ture"),
        ("FLOWLAB_RATE_LIMIT", "60,000"),
        ("FLOWLAB_RATE_LIMIT", "0"),
        ("FLOWLAB_PUBLIC_URL", "lab.example"),
        ("FLOWLAB_PUBLIC_URL", "https://"),
        ("FLOWLAB_PUBLIC_URL", "https://lab.example:port"),
        ("FLOWLAB_PUBLIC_URL", "https://lab.example/?page=1"),
        ("FLOWLAB_PUBLIC_URL", "https://user:hidden@lab.example"),
        ("FLOWLAB_TSA_URL", "user:hidden@clock.example"),
        ("DATABASE_URL", "mysql://user:hidden@db.example/lab"),
        ("DATABASE_URL", "postgres://user:hidden/slash@db.example/lab"),
        ("REDIS_URL", "redis.example:6379"),
        ("EMAIL_URL", "mail.example"),
    ],
)
def test_a_mistyped_setting_is_named_without_its_password(read, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read(**{name: value})
    assert "hidden" not in str(refusal.value)


def test_settings_are_taken_as_people_write_them(read):
    found = read(
        FLOWLAB_KEY_SECRET="$tarts-with-a-dollar",
        FLOWLAB_HOSTS="a.example, b.example",
        FLOWLAB_PUBLIC_URL="https://Lab.example:8443/\r",
        FLOWLAB_TLS="True",
        FLOWLAB_RATE_LIMIT="",
    )
    assert found["KEY_SECRET"] == "$tarts-with-a-dollar"
    assert found["ALLOWED_HOSTS"][-3:] == ["a.example", "b.example", "lab.example"]
    assert found["PUBLIC_URL"] == "https://Lab.example:8443"
    assert (found["SESSION_COOKIE_SECURE"], found["RATE_LIMIT"]) == (True, 60_000)
