"""Reading settings from the environment. A mistyped one stops the start, and is never guessed at.

Empty counts as unset, as Compose passes what is unset. No message repeats an address, since it may
hold a password.
"""

import os
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

_ON, _OFF = ("true", "on", "yes", "1"), ("false", "off", "no", "0", "")


def text(name: str) -> str:
    """As it stands. django-environ would take a secret that starts with $ for another's name."""
    return os.environ.get(name, "")


def flag(name: str) -> bool:
    if (value := text(name).strip().lower()) not in _ON + _OFF:
        raise ImproperlyConfigured(f"{name} is {text(name)!r}. Write true or false.")
    return value in _ON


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
    """An address that signed documents will print, so that it cannot be mended later."""
    value = address(name, "https", "http").rstrip("/")
    if value and (not parsed(name, _host) or any(c in "@?#" or c.isspace() for c in value)):
        raise ImproperlyConfigured(f"{name} must be a plain address, such as https://lab.example")
    return value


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
