"""The page that lists records: searched, filtered, sorted and paged."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.web import exports
from flowlab.web.pages import Page
from flowlab.web.sheets import Col, Sheet

PAGE_SIZE = 50


class ListPage(Page):
    access = access.READ
    template_name = "list_page.html"
    columns: Sequence[Col] = ()
    filterset_class: Any = None
    search: tuple[str, ...] = ()
    """Text fields that the search box looks in."""
    ordering = "-pk"
    empty: Any = _("There is nothing here yet.")

    def get_queryset(self) -> QuerySet:
        return self.model.objects.all()

    def get_columns(self) -> Sequence[Col]:
        return self.columns

    @cached_property
    def filters(self) -> Any:
        return self.filterset_class and self.filterset_class(self.request.GET, self.get_queryset())

    def get_rows(self) -> QuerySet:
        """Every row that the address asks for, in its order."""
        rows = self.filters.qs if self.filters else self.get_queryset()
        words = self.request.GET.get("q", "").replace("\0", "").strip()
        if words and self.search:
            matches = [Q((f"{field}__icontains", words)) for field in self.search]
            rows = rows.filter(Q(*matches, _connector=Q.OR))
        order = self.request.GET.get("sort", "")
        if order.removeprefix("-") not in {col.sort for col in self.get_columns() if col.sort}:
            order = self.ordering
        return self.sort(rows, order)

    def sort(self, rows: QuerySet, order: str) -> QuerySet:
        return rows.order_by(order, "-pk" if order.startswith("-") else "pk")

    def get_exports(self) -> list[Sheet]:
        if "table" in self.request.GET:
            return super().get_exports()
        if self.filters and self.filters.is_bound and not self.filters.is_valid():
            raise BadRequest(self.filters.errors.as_text())
        return [exports.list_sheet(self.get_title(), self.get_columns(), self.get_rows())]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = self.page_number
        # One row more tells whether a next page exists, without counting the whole table.
        rows = list(self.get_rows()[(page - 1) * PAGE_SIZE : page * PAGE_SIZE + 1])
        return super().get_context_data(
            sheet=Sheet("", self.get_columns(), rows[:PAGE_SIZE]) if rows else None,
            previous_page=page - 1,
            next_page=page + 1 if len(rows) > PAGE_SIZE else None,
            filtered=any(value for key, value in self.request.GET.items() if key != "sort"),
            **kwargs,
        )
