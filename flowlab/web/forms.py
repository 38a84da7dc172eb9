"""How forms look, and the forms that every record shares."""

from collections.abc import Iterable, Iterator
from typing import Any, Self

from django import forms
from django.db import models
from django.db.models import BLANK_CHOICE_DASH
from django.forms.models import construct_instance
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import display_units
from flowlab.refusals import Link, Mendable
from flowlab.units import split_unit
from flowlab.web.date_fields import DateField as DateField
from flowlab.web.date_fields import DateInput as DateInput
from flowlab.web.date_fields import DateTimeField as DateTimeField
from flowlab.web.date_fields import DateTimeInput as DateTimeInput
from flowlab.web.fields import QuantityField


class StyledField(forms.BoundField):
    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        style = {
            "checkbox": "form-check-input",
            "checkboxselectmultiple": "choices",
            "radioselect": "choices",
            "select": "form-select",
            "nullbooleanselect": "form-select",
        }.get(self.widget_type, "form-control")
        own = self.field.widget.attrs.get("class", "")
        return attrs | {"class": f"{style} {own} {'is-invalid' if self.errors else ''}".strip()}

    @property
    def wide(self) -> bool:
        return self.widget_type == "textarea" or self.use_fieldset

    @property
    def may_stay_empty(self) -> bool:
        """A list with no empty choice always has an answer."""
        choices = getattr(self.field, "choices", [("", "")])
        return not self.field.required and any(value == "" for value, _label in choices)

    @property
    def is_checkbox(self) -> bool:
        return self.widget_type == "checkbox"


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = StyledField


def _form_field(field: models.Field, **kwargs: Any) -> forms.Field | None:
    if isinstance(field, models.DateTimeField):
        kwargs["form_class"] = DateTimeField
    elif isinstance(field, models.DateField):
        kwargs["form_class"] = DateField
    elif isinstance(field, models.TextField):
        kwargs["widget"] = forms.Textarea({"rows": 2})
    return field.formfield(**kwargs)


class _RecordFormType(forms.models.ModelFormMetaclass):
    def __new__(cls, name: str, bases: Any, attrs: Any) -> Any:
        if "Meta" in attrs:
            attrs["Meta"].formfield_callback = staticmethod(_form_field)
        return super().__new__(cls, name, bases, attrs)


class Lack(Mendable):
    """A record that a form needs and the lab does not have, with a link to add it."""

    def __new__(cls, text: Any, remedy: Any, url: str) -> Self:
        return super().__new__(cls, text, Link(remedy, url))


def _name_the_empty_choice(field: forms.Field) -> None:
    label = _("Choose…") if field.required else ""
    if isinstance(field, forms.ModelChoiceField):
        field.empty_label = field.empty_label and label
    elif isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        field.choices = [("", label) if pair in BLANK_CHOICE_DASH else pair for pair in choices]


class RecordForm(forms.ModelForm, metaclass=_RecordFormType):
    """Turns text into values and puts them on the record. The service validates and saves it.

    `units` gives each quantity's name the unit that its fields start in. By default, these are
    the display units.
    """

    legend: Any = ""
    sections: dict[str, Any] = {}
    """A heading for each field that starts a section."""
    shown_when: dict[str, str] = {}
    """Fields that matter only for one choice of another, given as `name=value`."""

    def __init__(self, *args: Any, units: dict[str, str] | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        units = display_units.current() if units is None else display_units.of(units)
        for field in self.fields.values():
            if isinstance(field, QuantityField) and field.quantity.name in units:
                field.widget.unit = units[field.quantity.name]
            _name_the_empty_choice(field)

    def lacking(self) -> Lack | None:
        """Return what must be on record first. The page says so before anything is typed."""
        return None

    def forget(self, names: Iterable[str]) -> None:
        """Drop what was typed for another choice. It is hidden by now, and does not count."""
        for name in names:
            self.errors.pop(name, None)
            self.cleaned_data[name] = None

    def _post_clean(self) -> None:
        if not self.errors:
            for name in self.untouched():
                self.cleaned_data[name] = getattr(self.instance, name)
            self.instance = construct_instance(self, self.instance, self._meta.fields)

    def untouched(self) -> Iterator[str]:
        """Yield the fields that nobody changed, though the page rounded their values."""
        for name, field in self.fields.items():
            old, new = self.initial.get(name), self.cleaned_data.get(name)
            if self.instance.pk and old is not None and new is not None:
                if isinstance(field, QuantityField) and abs(new - old) <= 1e-13 * abs(old):
                    yield name
                if isinstance(field, DateTimeField) and new == old.replace(microsecond=0):
                    yield name

    def hidden_names(self) -> list[str]:
        """Return the fields that belong to another choice than the one made, and do not count."""
        return []

    def entered(self) -> dict[str, str]:
        """Each quantity as it was typed, with its unit."""
        typed = {n: self[n].data for n, f in self.fields.items() if isinstance(f, QuantityField)}
        typed = {name: data for name, data in typed.items() if name not in self.hidden_names()}
        return {
            name: text if _has_unit(text) else f"{text} {unit}"
            for name, (text, unit) in typed.items()
            if text
        }


def _has_unit(text: str) -> bool:
    return bool(split_unit(text)[1])


class ChangeForm(forms.Form):
    """What every correction and voiding asks for."""

    reason = forms.CharField(
        label=_("Reason"),
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("The history keeps your reason together with the earlier values."),
    )
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
