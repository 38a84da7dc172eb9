"""How an app adds to the menu, and to the pages of the apps below it, from its `hooks` module."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from django.http import HttpResponse

from flowlab import __version__
from flowlab.web.menu import MENU, Section
from flowlab.web.menu import may_open as may_open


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
PANELS: dict[str, list[Panel]] = defaultdict(list)


def add_menu_item(group: str, order: int, label: Any, route: str, summary: Any = "") -> None:
    """List a page under "More", in the group `work`, `lab`, `tools` or `records`."""
    MENU.added.append((group, order, Section(route, label, summary)))


def add_panel(
    place: str, order: int, template: str, context: Callable[[Any], dict[str, Any]] = lambda _: {}
) -> None:
    """Show a template wherever a page has `{% panels place record %}`."""
    PANELS[place].append(Panel(order, template, context))


def page_frame(request: Any) -> dict[str, Any]:
    """The context of `base.html`."""
    lab = getattr(request, "lab", None)
    return {"lab": lab, "version": __version__, "menu": lambda: MENU.links(request)}
