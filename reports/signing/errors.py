"""Why a signed file is not accepted. Each message is a sentence for whoever checks the file."""

from collections.abc import Iterator
from contextlib import contextmanager


class Unsound(Exception):
    """The file is not what was signed, or the signer is not trusted."""


class BadStamp(Unsound):
    """A time stamp is missing or broken, or its service is not trusted."""


class OutOfDate(Unsound):
    """The signer's certificate had expired, or was not valid yet."""


class Revoked(Unsound):
    """The signer's key was revoked, and nothing shows that the file was signed before that."""


@contextmanager
def damage_reported(expected: str) -> Iterator[None]:
    """Raise `Unsound` for any error, since a damaged file can raise nearly anything in a parser."""
    try:
        yield
    except Unsound:
        raise
    except Exception as error:
        raise Unsound(f"The file is damaged, or is not {expected} ({error!s:.200}).") from error
