"""How an app adds to the menu, and to the pages of the apps below it, from its `hooks` module."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

from django.http import HttpResponse
from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from flowlab import __version__
from flowlab.access import access_of

GROUPS = {"work": "", "lab": _("Laboratory"), "tools": _("Tools"), "records": _("Records")}


@dataclass(frozen=True)
class MenuItem:
    group: str
    order: int
    label: Any
    route: str


@dataclass(frozen=True)
class Panel:
    order: int
    template: str
    context: Callable[[Any], dict[str, Any]]


class Companion(Protocol):
    """A higher app's part in one request to a page of forms."""

    def answer(self) -> HttpResponse | None:
        """Answer a post that is meant for this companion, in place of the page."""

    def around_save(self, save: Callable[[], Any]) -> Any:
        """Call the page's `save`, and return what it does. Both are in one transaction."""


COMPANIONS: list[Callable[[Any, list[Any]], Companion | None]] = []
"""Each is given every `FormPage` with its forms, and may join it."""
_MENU: list[MenuItem] = []
PANELS: dict[str, list[Panel]] = defaultdict(list)


def add_menu_item(group: str, order: int, label: Any, route: str) -> None:
    _MENU.append(MenuItem(group, order, label, route))


def add_panel(
    place: str, order: int, template: str, context: Callable[[Any], dict[str, Any]] = lambda _: {}
) -> None:
    """Show a template wherever a page has `{% panels place record %}`."""
    PANELS[place].append(Panel(order, template, context))


def may_open(user: Any, url: str) -> bool:
    return access_of(_view_at(url.partition("?")[0])).allows(user, "GET")


@lru_cache(maxsize=1024)
def _view_at(path: str) -> Any:
    """Every page asks this for each item of the menu, and there are hundreds of routes to try."""
    return resolve(path).func


def page_frame(request: Any) -> dict[str, Any]:
    """The context of `base.html`."""
    lab = getattr(request, "lab", None)
    return {"lab": lab, "version": __version__, "menu": lambda: _menu(request)}


def _menu(request: Any) -> list[tuple[Any, list[dict[str, Any]]]]:
    groups: dict[str, list[dict[str, Any]]] = {group: [] for group in GROUPS}
    items = [(item, reverse(item.route)) for item in sorted(_MENU, key=lambda item: item.order)]
    above = [url for _item, url in items if url != "/" and request.path.startswith(url)]
    nearest = max(above, key=len, default=request.path)
    for item, url in items:
        if may_open(request.user, url):
            groups[item.group].append({"label": item.label, "url": url, "current": url == nearest})
    return [(GROUPS[group], items) for group, items in groups.items() if items]
