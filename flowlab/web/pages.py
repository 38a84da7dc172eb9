"""The pages that every kind of record shares: its own page, and entry, correction and voiding."""

from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from flowlab import access
from flowlab.formatting import display_units
from flowlab.history import services as history
from flowlab.metrology.core.refusal import Refusal
from flowlab.tables import TableError
from flowlab.web import exports
from flowlab.web.forms import ChangeForm
from flowlab.web.menu import may_open
from flowlab.web.registry import COMPANIONS, Companion
from flowlab.web.sheets import Sheet

PREVIEW = "table_preview"
"""A post with this field asks how its table would be read, and saves nothing."""


@dataclass(frozen=True)
class Action:
    """A button, shown to those who may open its page."""

    label: Any
    route: str
    args: tuple[Any, ...] = ()
    query: str = ""
    quiet: bool = False
    """A page's first button is drawn as its main one, unless it is quiet."""

    @property
    def url(self) -> str:
        return reverse(self.route, args=self.args) + (f"?{self.query}" if self.query else "")


class Page(TemplateView):
    access = access.CLOSED
    model: Any = None
    title: Any = ""
    intro: Any = ""
    actions: tuple[Action, ...] = ()
    export_links = True
    """Whether each table has links to export it. Turn it off where buttons export the page."""

    @property
    def user(self) -> Any:
        return self.request.user

    @cached_property
    def record(self) -> Any:
        record = self.get_record()
        display_units.switch_to(record)
        return record

    def get_record(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"])

    def get(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        request.shown_sheets = exports.Shown(self.export_links)
        if "export" in request.GET:
            return exports.download(self.get_exports(), self.get_title(), request.GET["export"])
        return super().get(request, *args, **kwargs)

    def get_exports(self) -> list[Sheet]:
        """Return the sheets and figures that the page shows, or the one that the address names."""
        request: Any = self.request
        page: Any = self.render_to_response(self.get_context_data(**self.kwargs))
        page.render()
        shown: dict[str, Sheet] = request.shown_sheets.sheets
        if key := request.GET.get("table"):
            return [shown[key]] if key in shown else []
        return [*shown.values(), *self.get_unshown_exports()]

    def get_unshown_exports(self) -> list[Sheet]:
        return []

    def named_in_query(self, name: str, records: Any) -> Any:
        """Return the record whose id the address gives under that name, or None."""
        key = self.request.GET.get(name, "")
        return records.filter(pk=key).first() if key.isdecimal() and len(key) < 19 else None

    @property
    def page_number(self) -> int:
        """Which page of a long list the address asks for, from 1."""
        asked = self.request.GET.get("page", "")
        return max(int(asked), 1) if asked.isdecimal() and len(asked) < 9 else 1

    def get_title(self) -> Any:
        return self.title

    def get_actions(self) -> list[Action]:
        return list(self.actions)

    def get_parents(self) -> list[Any]:
        """The records above this page, for its trail."""
        return []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=self.get_title(),
            intro=self.intro,
            parents=self.get_parents(),
            actions=[action for action in self.get_actions() if may_open(self.user, action.url)],
            **kwargs,
        )


class RecordPage(Page):
    """With `route = "run"`, it offers the routes `run-edit` and `run-void` while they can work."""

    access = access.READ
    route = ""
    export_links = False

    def get_title(self) -> Any:
        return str(self.record)

    def get_unshown_exports(self) -> list[Sheet]:
        return exports.record_sheets(self.record)

    def get_actions(self) -> list[Action]:
        if not self.route or self.record.void_reason or self.record.locks().exists():
            return []
        return [
            Action(_("Edit"), f"{self.route}-edit", (self.record.pk,), quiet=True),
            Action(_("Void"), f"{self.route}-void", (self.record.pk,)),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(record=self.record, **kwargs)


class FormPage(Page):
    """One or more forms, saved together or not at all. What was typed survives every error."""

    access = access.RECORD
    template_name = "form_page.html"
    submit: Any = _("Save")
    atomic = True
    """Turn it off for a slow service that keeps its own short transaction."""

    def get_forms(self, **bound: Any) -> list[Any]:
        raise NotImplementedError

    def save(self, *parts: Any) -> Any:
        """Call the service. Return a record, an address to go to, or a response."""
        raise NotImplementedError

    def _companions(self, parts: list[Any]) -> list[Companion]:
        return [companion for join in COMPANIONS if (companion := join(self, parts))]

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        parts = self.get_forms()
        self._companions(parts)
        return self.render_to_response(self.get_context_data(forms=parts))

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        parts = self.get_forms(data=request.POST, files=request.FILES)
        save = partial(self.save, *parts)
        for companion in self._companions(parts):
            if (answer := companion.answer()) is not None:
                return answer
            save = partial(companion.around_save, save)
        valid = [part.is_valid() for part in parts]
        if all(valid) and PREVIEW not in request.POST:
            try:
                with transaction.atomic() if self.atomic else nullcontext():
                    done = save()
                    for part in parts:
                        getattr(part, "saved", lambda: None)()
                return done if isinstance(done, HttpResponse) else redirect(done)
            except ValidationError as error:
                _show(error, parts)
            except TableError as error:
                _show(ValidationError(error.problems), parts)
            except Refusal as refusal:
                _show(ValidationError({refusal.field or NON_FIELD_ERRORS: str(refusal)}), parts)
        # The forms have changed their record in memory; the page's frame shows the stored one.
        self.__dict__.pop("record", None)
        return self.render_to_response(self.get_context_data(forms=parts, failed=True))


class RecordFormPage(FormPage):
    """Enters a record, or corrects the one in the address."""

    form_class: Any

    def get_record(self) -> Any:
        model = self.form_class._meta.model
        if "pk" in self.kwargs:
            return get_object_or_404(model, pk=self.kwargs["pk"])
        return self.new_record()

    def new_record(self) -> Any:
        return self.form_class._meta.model()

    def get_title(self) -> Any:
        return _("Edit: %s") % self.record if self.record.pk else self.title

    def get_parents(self) -> list[Any]:
        return [self.record] if self.record.pk and hasattr(self.record, "get_absolute_url") else []

    def get_parts(self, **bound: Any) -> list[Any]:
        return [self.form_class(instance=self.record, **bound)]

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = self.get_parts(**bound)
        if self.record.pk:
            parts.append(
                ChangeForm(initial={"version": getattr(self.record, "version", 0)}, **bound)
            )
        return parts

    def reason(self, parts: tuple[Any, ...]) -> str:
        return str(parts[-1].cleaned_data.get("reason", ""))

    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return history.correct(self.record, self.user, **parts[-1].cleaned_data)
        return history.create(self.record, self.user)


class VoidPage(FormPage):
    intro = _(
        "Voiding cancels this record. Flowlab keeps it with your reason, but no longer uses it."
    )
    submit = _("Void")

    def get_title(self) -> Any:
        return f"{self.submit}: {self.record}"

    def get_parents(self) -> list[Any]:
        return [self.record] if hasattr(self.record, "get_absolute_url") else []

    def get_forms(self, **bound: Any) -> list[Any]:
        return [ChangeForm(initial={"version": self.record.version}, **bound)]

    def save(self, *parts: Any) -> Any:
        return history.void(self.record, self.user, **parts[0].cleaned_data)


def record_routes(prefix: str, name: str, page: Any, form: Any) -> list[URLPattern]:
    """A record's page, `<name>`, with `<name>-edit` and `<name>-void`."""
    return [
        path(f"{prefix}/<int:pk>/", page.as_view(), name=name),
        path(f"{prefix}/<int:pk>/edit/", form.as_view(), name=f"{name}-edit"),
        path(f"{prefix}/<int:pk>/void/", VoidPage.as_view(model=page.model), name=f"{name}-void"),
    ]


def _show(error: ValidationError, parts: list[Any]) -> None:
    """Put each message by its field, in whichever part has it, or else at the top."""
    by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
    for name, messages in by_field.items():
        owner = next((p for p in parts if name in p.fields and not p[name].is_hidden), None)
        (owner or parts[0]).add_error(name if owner else None, messages)
