"""A refusal's message, together with links to the pages where its cause is mended.

A `Mendable` is an ordinary string, so it travels wherever a message does: in a `ValidationError`,
through a form, and into the API as plain text. A page shows its links with `{% refusal message %}`.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self


class Link(NamedTuple):
    """`label` says what to do there, as in "Add a certificate for scale W-1"."""

    label: Any
    url: str


class Mendable(str):
    links: tuple[Link, ...]

    def __new__(cls, text: Any, *links: Link) -> Self:
        message = super().__new__(cls, text)
        message.links = (*links_of(text), *links)
        return message

    def __str__(self) -> str:
        # Django calls str() on each message, which would otherwise drop the links.
        return self

    def __mod__(self, parameters: Any) -> "Mendable":
        return Mendable(super().__mod__(parameters), *self.links)


def links_of(message: Any) -> tuple[Link, ...]:
    return message.links if isinstance(message, Mendable) else ()


def joined(messages: Iterable[Any]) -> Mendable:
    """Return several messages as one, with each of their links once."""
    every = list(messages)
    links = {link.url: link for message in every for link in links_of(message)}
    return Mendable(" ".join(map(str, every)), *links.values())
