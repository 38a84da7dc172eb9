"""Shows a refusal with its links. Every template has this tag without loading it."""

from typing import Any
from urllib.parse import urlsplit

from django import template
from django.urls import resolve

from flowlab import access
from flowlab.refusals import links_of
from flowlab.web import notices

register = template.Library()
register.filter(notices.with_links)


@register.inclusion_tag("parts/refusal.html", takes_context=True)
def refusal(context: Any, message: Any, new_tab: bool = False) -> dict[str, Any]:
    """`new_tab` is for a message above a form, whose entries would be lost by leaving it."""
    user = getattr(context.get("request"), "user", None)
    links = [
        {"label": link.label, "url": link.url, "ask": _who_can_open(link.url, user)}
        for link in (links_of(message) if user else ())
    ]
    return {"message": message, "links": links, "new_tab": new_tab}


def _who_can_open(url: str, user: Any) -> Any:
    """Return the name of a role that can open the page, or nothing if this user can."""
    needed = access.access_of(resolve(urlsplit(url).path).func)
    if needed.allows(user, "GET"):
        return ""
    return next(role.label for role in access.Role if role in needed.read)
