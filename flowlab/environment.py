"""Reading settings from the environment. A mistyped one stops the start, and is never guessed at.

Empty counts as unset, as Compose passes what is unset. No message repeats an address, since it may
hold a password.
"""

import os
import ssl
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured
from environ import Env

_ON, _OFF = ("true", "on", "yes", "1"), ("false", "off", "no", "0", "")
_CERTIFICATE_DEMANDS = {
    "required": ssl.CERT_REQUIRED,
    "optional": ssl.CERT_OPTIONAL,
    "none": ssl.CERT_NONE,
}


def text(name: str) -> str:
    """Return the value unchanged. django-environ would read `$abc` as the name of a variable."""
    return os.environ.get(name, "")


def flag(name: str, default: bool = False) -> bool:
    if (value := text(name).strip().lower()) not in _ON + _OFF:
        raise ImproperlyConfigured(f"{name} is {text(name)!r}. Write true or false.")
    return value in _ON if value else default


def count(name: str, default: int) -> int:
    value = text(name).strip() or str(default)
    if not (value.isdecimal() and int(value)):
        raise ImproperlyConfigured(f"{name} is {value!r}. Write a whole number above 0.")
    return int(value)


def names(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def address(name: str, *schemes: str) -> str:
    value = text(name).strip()
    if value and not value.startswith(tuple(f"{scheme}://" for scheme in schemes)):
        raise ImproperlyConfigured(
            f"{name} must begin with {' or '.join(f'{scheme}://' for scheme in schemes)}"
        )
    return value


def site(name: str) -> str:
    """Return a web address. It is checked strictly, because signed documents will print it."""
    value = address(name, "https", "http").rstrip("/")
    if value and (not parsed(name, _host) or any(c in "@?#" or c.isspace() for c in value)):
        raise ImproperlyConfigured(f"{name} must be a plain address, such as https://lab.example")
    return value


def is_private_channel(url: str) -> bool:
    """Tell whether nobody on the network can read or change what is sent to this address."""
    parts = urlsplit(url)
    local = parts.scheme == "http" and parts.hostname in ("127.0.0.1", "localhost", "::1")
    return local or (parts.scheme == "https" and bool(parts.hostname))


def issuer(name: str, client_id: str) -> str:
    """Return an OpenID Connect issuer. A final slash is kept, since it is compared exactly."""
    if not site(name):
        return ""
    if not is_private_channel(text(name).strip()):
        raise ImproperlyConfigured(f"{name} must begin with https://")
    if not text(client_id).strip():
        raise ImproperlyConfigured(f"{name} is set, so set {client_id} too.")
    return text(name).strip()


def token(name: str) -> str:
    value = text(name).strip()
    if value and not (len(value) >= 16 and value.isascii() and value.isprintable()):
        raise ImproperlyConfigured(f"{name} must have at least 16 plain letters or digits.")
    return value


def redis(name: str) -> tuple[str, dict[str, Any]]:
    """Return Redis's address without its `ssl_` options, and the options of TLS.

    Celery's own reading of `rediss://` accepts any certificate. Here the certificate and its host
    name are checked, unless the address turns that off expressly.
    """
    url = text(name).strip()
    if not url.startswith("rediss://"):
        return url, {}
    server, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    tls: dict[str, Any] = {key: options.pop(key) for key in list(options) if key.startswith("ssl_")}
    demand = tls.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if demand not in _CERTIFICATE_DEMANDS:
        raise ImproperlyConfigured(f"In {name}, ssl_cert_reqs must be required, optional or none.")
    check_name = tls.get("ssl_check_hostname", "true").lower() not in _OFF
    tls["ssl_cert_reqs"] = _CERTIFICATE_DEMANDS[demand]
    tls["ssl_check_hostname"] = check_name and demand != "none"
    return (f"{server}?{urlencode(options)}" if options else server), tls


def mail_settings(url: str) -> dict[str, Any]:
    """Return Django's settings for a mail server.

    `smtps://` means TLS from the first byte, on port 465, but django-environ reads it as STARTTLS.
    That reading is kept for the two ports that offer STARTTLS, where it has always worked.
    """
    if url.startswith("smtps://") and urlsplit(url).port not in (25, 587):
        url = url.replace("smtps://", "smtp+ssl://", 1)
    return dict(Env.email_url_config(url or "dummymail://"))


def parsed(name: str, parse: Callable[[str], Any]) -> Any:
    try:
        return parse(text(name).strip())
    except (ValueError, ImproperlyConfigured):
        raise ImproperlyConfigured(
            f"{name} cannot be read. Check its scheme, host and port. In a password, "
            "percent-encode all but letters and digits."
        ) from None


def _host(url: str) -> str:
    parts = urlsplit(url)
    return "" if parts.port == 0 else parts.hostname or ""
