"""Keeps the links of a `Mendable` in a notice that is shown on the next page.

Django stores such a notice as plain text, so the links travel in its `extra_tags`.
"""

import json
from typing import Any

from django.contrib.messages.storage.base import Message
from django.contrib.messages.storage.fallback import FallbackStorage

from flowlab.refusals import Link, Mendable, links_of


class Storage(FallbackStorage):
    def add(self, level: int, message: Any, extra_tags: str | None = "") -> None:
        links = [(str(link.label), link.url) for link in links_of(message)]
        super().add(level, message, json.dumps(links) if links else "")


def with_links(notice: Message) -> Mendable:
    links = json.loads(notice.extra_tags or "[]")
    return Mendable(notice.message, *(Link(*link) for link in links))
