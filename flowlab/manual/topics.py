"""Which page of the manual the Help link of each page opens."""

from fnmatch import fnmatchcase

from django.http import HttpRequest
from django.urls import reverse

# Each page of `docs/`, with patterns for the names of the routes that it explains.
# The first match counts, so a narrow pattern comes before a wide one.
TOPICS = {
    "index": "home",
}


def topic_of(route: str) -> str | None:
    for topic, patterns in TOPICS.items():
        if any(fnmatchcase(route, pattern) for pattern in patterns.split()):
            return topic
    return None


def help_url(route: str) -> str:
    """Return the address of the help for a route, or of the manual's first page if it has none."""
    page, mark, section = (topic_of(route) or "index").partition("#")
    return reverse("help", args=[f"{page}.html"]) + mark + section


def help_link(request: HttpRequest) -> dict[str, str]:
    """Give every template its `help_url`."""
    match = request.resolver_match
    return {"help_url": help_url((match.url_name or "") if match else "")}
