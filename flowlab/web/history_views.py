from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from flowlab.access import READ, allow
from flowlab.formatting import display_units, formats
from flowlab.history.entries import Change, action_of, entries, tracked_models
from flowlab.web.lists import ListPage
from flowlab.web.sheets import Col


def _model(label: str) -> Any:
    if label not in tracked_models():
        raise Http404
    return tracked_models()[label]


@allow(READ)
def record_history(request: HttpRequest, model: str, pk: int) -> HttpResponse:
    record = get_object_or_404(_model(model), pk=pk)
    display_units.switch_to(record)
    context = {
        "record": record,
        "kind": capfirst(record._meta.verbose_name),
        "entries": [
            replace(entry, changes=[_as_shown(record, change) for change in entry.changes])
            for entry in entries(record)
        ],
    }
    return render(request, "history/record.html", context)


def _as_shown(record: Any, change: Change) -> Change:
    """Return a change as the record's own page would show it: in its units, and in words."""
    if "." in change.field:
        return change
    field = record._meta.get_field(change.field)
    if quantity := getattr(field, "quantity", None):
        unit = display_units.unit(quantity, usual=field.unit or quantity.si)
        old, new = (
            None if value is None else formats.number(quantity.from_si(value, unit))
            for value in (change.old, change.new)
        )
        return Change(change.field, f"{capfirst(field.verbose_name)} ({unit})", old, new)
    if field.choices and not field.is_relation:
        names = dict(field.flatchoices)
        old, new = (names.get(value, value) for value in (change.old, change.new))
        return replace(change, old=old, new=new)
    return change


def _known_as(row: Any) -> str:
    """Name a record by the entry's own fields, since its full name may take a query."""
    names = (getattr(row, field, "") for field in ("username", "code", "serial", "name", "title"))
    return next((f", {name}" for name in names if name), "")


class ChangeListView(ListPage):
    title = _("History")
    intro = _(
        "Choose a type of record to see who added, edited or voided one. The newest come first."
    )
    template_name = "history/changes.html"
    empty = _("There is no record of this type yet.")
    ordering = "-history_id"

    @property
    def label(self) -> str:
        return str(self.kwargs.get("model", "accounts.user"))

    def get_queryset(self) -> QuerySet:
        model = _model(self.label)
        changes: QuerySet = model.history.select_related("history_user")
        # The runs of an import are stored before the import is whole.
        only_finished = getattr(model.objects, "only_finished", None)
        return only_finished(changes) if only_finished else changes

    def get_columns(self) -> list[Col]:
        name = capfirst(_model(self.label)._meta.verbose_name)
        return [
            Col("history_date", _("Date and time"), sort="history_id"),
            Col(
                lambda row: f"{name} {row.id}{_known_as(row)}",
                _("Record"),
                link=lambda row: reverse("history", args=[self.label, row.id]),
                sort="id",
            ),
            Col(action_of, _("Action"), badge=True),
            Col("history_user", _("User")),
            Col("history_change_reason", _("Reason")),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        kinds = {k: capfirst(m._meta.verbose_name_plural) for k, m in tracked_models().items()}
        return super().get_context_data(kinds=kinds, **kwargs)
