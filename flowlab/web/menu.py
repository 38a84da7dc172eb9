"""The menu of each role, and the page "More", which lists every section of Flowlab."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypedDict

from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from flowlab.access import Role, access_of

MORE = "more"
"""The route of the page that lists every section. It ends each role's menu."""


@dataclass(frozen=True)
class Section:
    route: str
    label: Any
    summary: Any = ""
    """One line on what is found there."""


@dataclass(frozen=True)
class Group:
    key: str
    heading: Any
    sections: Sequence[Section]


class Link(TypedDict):
    label: Any
    url: str
    current: bool


@dataclass
class Menu:
    groups: Sequence[Group] = ()
    routes_by_role: Mapping[Role, Sequence[str]] = field(default_factory=dict)
    """Somebody with several roles gets the menu of the first one here, so that it stays short."""
    added: list[tuple[str, int, Section]] = field(default_factory=list)
    """The sections that further apps have added, each with the key of its group and its order."""

    def links(self, request: Any) -> list[Link]:
        """Return the user's menu. "More" is marked on the pages that it alone leads to."""
        labels = {each.route: each.label for each in self._sections()} | {MORE: _("More")}
        own = (routes for role, routes in self.routes_by_role.items() if role in request.user.roles)
        routes = [*next(own, ()), MORE]
        current = self._current_route(request)
        if current and current not in routes:
            current = MORE
        return [
            Link(label=labels[route], url=reverse(route), current=route == current)
            for route in routes
        ]

    def groups_for(self, user: Any) -> list[Group]:
        """Return the groups, each with the sections that the user may open."""
        return [
            Group(group.key, group.heading, sections)
            for group in self.groups
            if (sections := [s for s in self._in(group) if may_open(user, reverse(s.route))])
        ]

    def _sections(self) -> Iterator[Section]:
        for group in self.groups:
            yield from self._in(group)

    def _in(self, group: Group) -> list[Section]:
        added = sorted(self.added, key=lambda each: each[1])
        return [*group.sections, *(section for key, _order, section in added if key == group.key)]

    def _current_route(self, request: HttpRequest) -> str:
        routes = _routes_by_path((MORE, *(section.route for section in self._sections())))
        above = [path for path in routes if path != "/" and request.path.startswith(path)]
        return routes.get(max(above, key=len, default=request.path), "")


MENU = Menu()
"""`reports.overview.sections` fills it, since only the top package knows every app."""


def may_open(user: Any, url: str) -> bool:
    return access_of(_view_at(url.partition("?")[0])).allows(user, "GET")


@lru_cache(maxsize=1)
def _routes_by_path(routes: tuple[str, ...]) -> dict[str, str]:
    return {reverse(route): route for route in routes}


@lru_cache(maxsize=1024)
def _view_at(path: str) -> Any:
    """A page asks this for each of its buttons, and there are hundreds of routes to try."""
    return resolve(path).func
