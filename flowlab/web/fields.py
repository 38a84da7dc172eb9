"""Model and form fields for physical quantities."""

import math
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from flowlab.formatting.formats import decimal_mark
from flowlab.units import NotUnderstood, Quantity, parse_number, split_unit
from flowlab.units.numbers import readings


def as_text(value: Any, quantity: Quantity | None = None, unit: str = "") -> str:
    """A stored value as a field shows it, in a form that reads back the same."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = repr(quantity.from_si(value, unit) if quantity else value).removesuffix(".0")
    if decimal_mark() == ".":
        return text
    # A further 0 keeps 1,234 from reading as a group of thousands.
    return text.replace(".", ",") + ("0" if len(set(readings(text).values())) > 1 else "")


def refuse_if_ambiguous(text: str) -> None:
    """Where decimal commas are the custom, 1.234 is as open as 1,234 is everywhere."""
    with suppress(NotUnderstood):
        number = split_unit(text)[0]
        if decimal_mark() == "," and "." in number and len(set(readings(number).values())) > 1:
            raise ValidationError(
                _("“%(text)s” can mean two different numbers. Write %(small)s or %(large)s.")
                % {
                    "text": number,
                    "small": f"{number.replace('.', ',')}0",
                    "large": number.replace(".", ""),
                }
            )


class NumberField(forms.Field):
    """A number as people write it."""

    def to_python(self, value: Any) -> float | None:
        refuse_if_ambiguous(value or "")
        try:
            return parse_number(value) if value and value.strip() else None
        except NotUnderstood as error:
            raise ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return as_text(value)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}


class QuantityInput(forms.TextInput):
    """A number and a choice of unit. Its value is the pair (text, unit)."""

    template_name = "forms/quantity.html"

    def __init__(self, quantity: Quantity, unit: str):
        super().__init__({"inputmode": "decimal", "autocomplete": "off"})
        self.quantity, self.unit = quantity, unit

    def value_from_datadict(self, data: Any, files: Any, name: str) -> tuple[str, str]:
        return data.get(name, "").strip(), data.get(f"{name}_unit") or self.unit

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        if not isinstance(value, tuple):
            value = as_text(value, self.quantity, self.unit), self.unit
        context = super().get_context(name, value[0], attrs)
        return context | {"units": self.quantity.units, "unit": value[1]}


class QuantityField(forms.Field):
    """Cleans to SI. A unit typed after the number wins over the one chosen."""

    def __init__(self, *, quantity: Quantity, unit: str = "", **kwargs: Any):
        self.quantity = quantity
        kwargs["widget"] = QuantityInput(quantity, unit or quantity.si)
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> float | None:
        text, unit = value
        refuse_if_ambiguous(text)
        try:
            return self.quantity.parse(text, unit) if text else None
        except NotUnderstood as error:
            raise ValidationError(str(error)) from error

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return bool(self.to_python(data) != initial)
        except ValidationError:
            return True


class Measure(models.FloatField):
    """A finite value in SI, whose form field takes any unit of its quantity."""

    def __init__(
        self,
        label: Any = None,
        quantity: Quantity | None = None,
        *,
        unit: str = "",
        above: float | None = None,
        least: float | None = None,
        most: float | None = None,
        optional: bool = False,
        **kwargs: Any,
    ):
        self.quantity, self.unit = quantity, unit
        self.above, self.least, self.most = above, least, most
        kwargs |= {"null": True, "blank": True} if optional else {}
        super().__init__(kwargs.pop("verbose_name", label), **kwargs)

    def deconstruct(self) -> Any:
        """To migrations this is a plain float, so that units and limits can change freely."""
        name, _path, args, kwargs = super().deconstruct()
        return name, "django.db.models.FloatField", args, kwargs

    def validate(self, value: Any, model_instance: Any) -> None:
        super().validate(value, model_instance)
        if value is None:
            return
        unit = f" {self.quantity.si}" if self.quantity else ""
        if not math.isfinite(value) or abs(value) > 1e30:
            raise ValidationError(
                _("%s is not a possible value. Check the number and its unit.") % value
            )
        if self.above is not None and value <= self.above:
            raise ValidationError(_("The value must be above %s.") % f"{self.above:g}{unit}")
        if self.least is not None and value < self.least:
            raise ValidationError(_("The value must be at least %s.") % f"{self.least:g}{unit}")
        if self.most is not None and value > self.most:
            raise ValidationError(_("The value must be at most %s.") % f"{self.most:g}{unit}")

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        own: dict[str, Any] = {"form_class": NumberField}
        if self.quantity:
            own = {"form_class": QuantityField, "quantity": self.quantity, "unit": self.unit}
        return super().formfield(**own | kwargs)
