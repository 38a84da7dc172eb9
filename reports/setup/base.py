"""What the pages of the set-up share: the list of steps, and the fields that are folded away."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from flowlab.refusals import Link
from flowlab.web.fields import QuantityField
from flowlab.web.pages import FormPage
from installations.models import Installation, Tank
from reports.setup.steps import Progress


class Row(NamedTuple):
    field: forms.BoundField
    heading: Any = ""
    when: str = ""
    """The choice that shows it, as `name=value`."""


class FoldingPage(FormPage):
    """Shows the fields that need an answer, and folds the others under "More"."""

    template_name = "setup/step.html"
    submit = _("Save and continue")
    folded: tuple[str, ...] = ()
    """Only a field whose default cannot make an uncertainty too small belongs here."""
    more: Any = ""
    """What holds if the folded fields are left alone. It is shown while they are closed."""

    def get_other_ways(self) -> list[Link]:
        """Return the links for a rig that the page's questions do not fit."""
        return []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        parts, folded = [], []
        for form in kwargs["forms"]:
            if form.template_name != form.renderer.form_template_name:
                parts.append({"whole": form})
                continue
            rows = _rows(form)
            parts.append({"rows": [row for row in rows if row.field.name not in self.folded]})
            folded += [row._replace(heading="") for row in rows if row.field.name in self.folded]
        return super().get_context_data(
            parts=parts,
            folded=folded,
            is_unfolded=any(row.field.errors or _was_changed(row.field) for row in folded),
            other_ways=self.get_other_ways(),
            **kwargs,
        )


def _rows(form: Any) -> list[Row]:
    sections, when = getattr(form, "sections", {}), getattr(form, "shown_when", {})
    for name, field in form.fields.items():
        if isinstance(field, forms.FileField) and form.add_prefix(name) in form.files:
            # A browser empties a file field when the page comes back.
            form.add_error(name, _("The file was not kept. Choose it again."))
        if isinstance(field, QuantityField):
            # The units were chosen once. A unit that is typed after a number still wins.
            field.widget.template_name = "setup/quantity.html"
    return [
        Row(field, sections.get(field.name, ""), when.get(field.name, ""))
        for field in form.visible_fields()
    ]


def _was_changed(field: forms.BoundField) -> bool:
    """After a refusal or a step back, what the person chose must not come back out of sight."""
    if field.form.is_bound:
        return field.name in field.form.changed_data
    return not isinstance(field.form, forms.ModelForm) and field.initial != field.field.initial


class StepPage(FoldingPage):
    """One step. It is saved whole or not at all, and leads on to the next one that is needed."""

    key = ""

    def get_rig(self) -> Installation | None:
        return None

    @cached_property
    def progress(self) -> Progress:
        return Progress(self.user, self.get_rig())

    def store(self, *parts: Any) -> None:
        raise NotImplementedError

    def save(self, *parts: Any) -> Any:
        self.store(*parts)
        return Progress(self.user, self.get_rig()).next_url

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(steps=self.progress.steps, current=self.key, **kwargs)


class RigStepPage(StepPage):
    """A step of the rig in the address."""

    def get_record(self) -> Installation:
        return get_object_or_404(Installation.objects.in_service(), pk=self.kwargs["installation"])

    def get_rig(self) -> Installation:
        rig: Installation = self.record
        return rig

    @property
    def tank(self) -> Tank:
        return self.progress.state.tank

    def get_parents(self) -> list[Any]:
        return [self.record]

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        """The browser's Back button must not add a second scale, or a second job."""
        step = self.progress.step(self.key)
        if step is None:
            raise Http404
        if step.done:
            return self._move_on(
                _("The step “%s” is already saved. To change it, open it from the rig's page.")
                % step.title
            )
        if not step.url:
            return self._move_on(_("Finish the earlier steps before “%s”.") % step.title)
        return super().dispatch(request, *args, **kwargs)

    def _move_on(self, reason: str) -> HttpResponse:
        messages.warning(self.request, reason)
        return redirect(self.progress.next_url)


def require(form: forms.BaseForm, names: Iterable[str]) -> None:
    """Ask for values that the record could do without, but that bear on the result."""
    for name in names:
        form.fields[name].required = True


def choose(field: Any) -> None:
    """Take the default away from a list of choices, so that the person has to decide."""
    field.choices = [("", _("Choose…")), *(pair for pair in field.choices if pair[0])]
    field.initial, field.required = None, True
