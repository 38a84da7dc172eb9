"""The language of the pages, and apart from it the way that a person writes numbers and dates.

They are apart so that a German browser gets decimal commas without a page half in German.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from django.conf import settings
from django.conf.locale import LANG_INFO
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.cache import patch_vary_headers
from django.utils.formats import get_format, get_format_modules
from django.utils.translation.trans_real import parse_accept_lang_header

from flowlab.formatting import display_units

DOCUMENT_LANGUAGE = "en"
"""Documents, jobs and commands run in this, with ISO dates and by default a decimal point."""
CERTIFICATE_LANGUAGES = (
    ("en", "English"),
    ("de", "Deutsch"),
    ("es", "Español"),
    ("fr", "Français"),
)
"""The languages in which a certificate can be printed, each under its own name."""
PAGE_LANGUAGE = "en-gb"
COOKIE = "formats"
INTERNATIONAL = "iso"

_chosen: ContextVar[str | None] = ContextVar("formats", default=None)
_DOCUMENT_MARK: ContextVar[str] = ContextVar("decimal mark", default=".")


@cache
def locales() -> dict[str, str]:
    """The locales whose formats Django knows, with their names."""
    named = {code: info["name"] for code, info in LANG_INFO.items() if "name" in info}
    return {code: str(name) for code, name in named.items() if get_format_modules(code)}


def format_of(name: str, otherwise: str) -> str:
    """One of Django's format settings, for the person who is looking."""
    chosen = _chosen.get()
    if chosen is None or translation.get_language() == DOCUMENT_LANGUAGE:
        return otherwise
    return str(get_format(name, lang=chosen))


@contextmanager
def for_documents(time_zone: str | None = None, decimal_mark: str = ".") -> Iterator[None]:
    """What is written inside is the same whoever asks for it."""
    zone = time_zone or timezone.get_current_timezone()
    token = _DOCUMENT_MARK.set(decimal_mark)
    try:
        with (
            translation.override(DOCUMENT_LANGUAGE),
            timezone.override(zone),
            display_units.using(),
        ):
            yield
    finally:
        _DOCUMENT_MARK.reset(token)


def decimal_separator() -> str:
    return format_of("DECIMAL_SEPARATOR", _DOCUMENT_MARK.get())


def middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable:
    def in_locale(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/api/"):
            return get_response(request)
        wanted = list(_accepted(request))
        language = next((code for code in wanted if code in _translations()), PAGE_LANGUAGE)
        known = (*locales(), INTERNATIONAL)
        chosen = next((c for c in [request.COOKIES.get(COOKIE), *wanted] if c in known), None)
        token = _chosen.set(None if chosen == INTERNATIONAL else chosen)
        try:
            with translation.override(language), display_units.using():
                response = get_response(request)
        finally:
            _chosen.reset(token)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return in_locale


def _accepted(request: HttpRequest) -> Iterator[str]:
    for code, _weight in parse_accept_lang_header(request.headers.get("Accept-Language", "")):
        yield from (code, code.partition("-")[0])


@cache
def _translations() -> set[str]:
    found = (
        f for path in settings.LOCALE_PATHS for f in Path(path).glob("*/LC_MESSAGES/django.mo")
    )
    return {translation.to_language(file.parts[-3]) for file in found} | {PAGE_LANGUAGE}
