"""The kinds of check. Each module here describes its own in `KINDS`."""

from functools import cache
from typing import Any

from flowlab.discovery import submodules
from installations.kinds.base import CheckKind


@cache
def by_slug() -> dict[str, CheckKind]:
    found = [kind for module in submodules(__name__) for kind in getattr(module, "KINDS", ())]
    return {kind.slug: kind for kind in sorted(found, key=lambda kind: kind.order)}


def choices() -> list[tuple[str, Any]]:
    return [(slug, kind.title) for slug, kind in by_slug().items()]
