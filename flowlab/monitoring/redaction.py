"""Keeping secrets out of the log. An error's text may quote anything, so every entry is cleaned."""

import logging
import os
import re
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings

HIDDEN = "[hidden]"
current_request: ContextVar[Any] = ContextVar("current_request", default=None)

_SECRET_NAME = re.compile(r"password|passphrase|secret|token|^otp$|^pin$|^code$|^state$", re.I)
_SHORTEST_SECRET = 4
"""Hiding every "1" would ruin the log, and would show what the secret is."""
_PLAIN_PART = re.compile(r"[a-z][a-z._-]{0,19}|v?[0-9]{0,12}")
_PATTERNS = (
    (re.compile(r"\b([a-z][a-z0-9+]{1,15}://)\S+", re.I), rf"\1{HIDDEN}"),
    (re.compile(r"\bfl[a-z]_[\w-]{16,}"), HIDDEN),
    (re.compile(r"\beyJ[\w-]+\.[\w.-]+"), HIDDEN),
    (re.compile(r"(\bwith url: )\S+"), rf"\1{HIDDEN}"),
    (re.compile(r"([?&][\w-]+=)[^\s&]+"), rf"\1{HIDDEN}"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]")


def safe_path(path: str) -> str:
    """Keep the words and ids of a path, and hide the rest, which may be the key of a link.

    This goes by the look of each part, so it also covers a link that an email has cut short.
    """
    return "/".join(part if _PLAIN_PART.fullmatch(part) else "*" for part in path.split("/")[:12])


def redact(text: str) -> str:
    known = {secret for secret in _known_secrets() if len(secret) >= _SHORTEST_SECRET}
    for secret in sorted(known, key=len, reverse=True):
        # An error often quotes a value as Python writes it, with backslashes.
        text = text.replace(secret, HIDDEN).replace(repr(secret)[1:-1], HIDDEN)
    for pattern, replacement in _PATTERNS:
        text = pattern.sub(replacement, text)
    return text


class Formatter(logging.Formatter):
    """Writes an entry without secrets. Its later lines are indented, so none can pass for new."""

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        # Django names the path of a failed request, and reports it also outside the middleware.
        for request in (getattr(record, "request", None), current_request.get()):
            if path := getattr(request, "path", ""):
                text = text.replace(path, safe_path(path))
        text = _CONTROL_CHARACTER.sub(" ", redact(text)).replace("\n", "\n  ")
        return f"{timestamp(record.created)} {record.levelname} {record.name}: {text}"


class RequestFormatter(logging.Formatter):
    """A request's line is made of safe parts only, so it needs no search for secrets."""

    def format(self, record: logging.LogRecord) -> str:
        return f"{timestamp(record.created)} {record.getMessage()}"


def timestamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(" ", "seconds")


def _known_secrets() -> Iterator[str]:
    yield from (settings.SECRET_KEY, settings.KEY_SECRET)
    for name, value in os.environ.items():
        if name.startswith("FLOWLAB_") and _SECRET_NAME.search(name):
            yield value
        elif name.endswith("_URL") and (password := _password_in(value)):
            yield from (password, unquote(password))
    if (request := current_request.get()) is not None:
        yield from _secrets_of(request)


def _password_in(url: str) -> str | None:
    try:
        return urlsplit(url.strip()).password
    except ValueError:
        return None


def _secrets_of(request: Any) -> Iterator[str]:
    yield request.META.get("HTTP_AUTHORIZATION", "").rpartition(" ")[2]
    yield from request.COOKIES.values()
    # Only what has been parsed already is looked at, as parsing may be the thing that failed.
    parsed = vars(request)
    for fields in (parsed.get("GET"), parsed.get("_post"), parsed.get("json_body")):
        for name, value in fields.items() if isinstance(fields, dict) else ():
            if _SECRET_NAME.search(name) and isinstance(value, str | int):
                yield str(value)
