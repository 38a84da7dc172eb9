"""Fields for a date and for a time, which show it in the same form as the rest of the page."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import dates


class DateInput(forms.DateInput):
    """A text field with a calendar, as a browser's date field ignores the page's form of dates.

    It posts its pattern too, so that 03/04/2026 is read as it was shown.
    """

    input_type = "date"
    template_name = "forms/date.html"
    iso_format, time_pattern = "%Y-%m-%d", ""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, self.iso_format)

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        widget = context["widget"]
        if pattern := dates.pattern_to_type():
            shown = f"{pattern} {self.time_pattern}".strip()
            widget["attrs"] |= {"placeholder": shown, "title": shown, "autocomplete": "off"}
            widget["attrs"].pop("step", None)
            widget |= {"type": "text", "value": _as_typed(widget["value"], pattern)}
        return context | {"pattern": pattern, "calendar": self.input_type}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        value, pattern = data.get(name), data.get(f"{name}_pattern")
        return dates.to_iso(value, pattern[:12]) if value and pattern else value


def _as_typed(iso: str | None, pattern: str) -> str | None:
    day, _space, time = (iso or "").replace("T", " ").partition(" ")
    try:
        return f"{dates.typed_as(date.fromisoformat(day), pattern)} {time}".strip()
    except ValueError:
        return iso


class DateTimeInput(DateInput):
    input_type = "datetime-local"
    iso_format, time_pattern = "%Y-%m-%dT%H:%M:%S", "hh:mm:ss"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"step": 1} | (attrs or {}))


class _ShowsAnExample(forms.Field):
    example_time = ""

    def to_python(self, value: Any) -> Any:
        try:
            return super().to_python(value)
        except forms.ValidationError as error:
            if error.code != "invalid":
                raise
            day = dates.typed_as(date(2026, 3, 14), dates.pattern_to_type() or "YYYY-MM-DD")
            example = {"example": f"{day} {self.example_time}".strip()}
            raise forms.ValidationError(
                self.error_messages["invalid"] % example, "invalid"
            ) from None


class DateField(_ShowsAnExample, forms.DateField):
    """Without its widget's pattern it reads ISO order only, as 03/04/2026 has two meanings."""

    widget = DateInput
    input_formats = [DateInput.iso_format]
    default_error_messages = {"invalid": _("Write the date as in this example: %(example)s.")}


class DateTimeField(_ShowsAnExample, forms.DateTimeField):
    widget = DateTimeInput
    input_formats = [DateTimeInput.iso_format]
    example_time = "09:30"
    default_error_messages = {
        "invalid": _("Write the date and time as in this example: %(example)s.")
    }
