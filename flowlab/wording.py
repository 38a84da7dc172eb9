"""Translation for code that also runs without Django's settings, as the reader of tables does."""

from django.apps import apps
from django.utils import translation


def gettext(message: str) -> str:
    return translation.gettext(message) if apps.ready else message


def ngettext(singular: str, plural: str, count: int) -> str:
    if apps.ready:
        return translation.ngettext(singular, plural, count)
    return singular if count == 1 else plural
