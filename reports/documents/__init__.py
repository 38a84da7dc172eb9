"""The kinds of document. Each module here describes its own in `KINDS`."""

from functools import cache
from typing import Any

from flowlab.discovery import submodules
from reports.documents.base import DocumentKind


@cache
def by_slug() -> dict[str, DocumentKind]:
    return {k.slug: k for module in submodules(__name__) for k in getattr(module, "KINDS", ())}


def choices() -> list[tuple[str, Any]]:
    return [(slug, kind.title) for slug, kind in by_slug().items()]
