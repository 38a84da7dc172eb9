"""A setting is taken as it was meant, or stops the start with its name."""

import runpy
import ssl
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import ImproperlyConfigured

from flowlab import datadir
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
        ("REDIS_URL", "rediss://:hidden@redis.example?ssl_cert_reqs=requird"),
        ("FLOWLAB_DATABASE_TIMEOUT", "2 min"),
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


@pytest.mark.parametrize(
    ("url", "from_the_start", "starttls"),
    [
        ("smtps://mail.example", True, False),
        ("smtps://user:secret@mail.example:465", True, False),
        ("smtps://mail.example:587", False, True),
        ("smtp+tls://mail.example:587", False, True),
        ("smtp+ssl://mail.example:465", True, False),
        ("smtp://mail.example", False, False),
    ],
)
def test_mail_is_encrypted_as_its_port_expects(read, url, from_the_start, starttls):
    found = read(EMAIL_URL=url)
    assert found.get("EMAIL_USE_SSL", False) == from_the_start
    assert found.get("EMAIL_USE_TLS", False) == starttls


def test_only_an_express_option_turns_off_the_check_of_redis(read):
    found = read(REDIS_URL="rediss://redis.example/0?ssl_cert_reqs=CERT_NONE")
    assert found["CELERY_BROKER_URL"] == "rediss://redis.example/0"
    assert found["CELERY_BROKER_USE_SSL"]["ssl_cert_reqs"] == ssl.CERT_NONE


def test_a_lab_does_not_ask_browsers_to_preload_its_domain(read):
    assert not read(FLOWLAB_TLS="true").get("SECURE_HSTS_PRELOAD")


def test_those_who_start_together_get_one_secret_without_hard_links(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOWLAB_DATA_DIR", str(tmp_path))
    monkeypatch.delattr("os.link")
    with ThreadPoolExecutor(8) as pool:
        secrets = set(pool.map(datadir.secret, ["key"] * 8))
    assert secrets == {(tmp_path / "key").read_text()}
    assert (tmp_path / "key").stat().st_mode & 0o077 == 0
