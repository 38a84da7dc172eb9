"""Forms that show their usual fields at first, and fold the others away."""

from typing import Any

from django import forms

Fields = list[tuple[forms.BoundField, Any]]


class FoldingForm(forms.BaseForm):
    template_name = "meters/folding_form.html"
    seldom: tuple[str, ...] = ()
    """The fields that are folded away until they are needed."""

    def usual_fields(self) -> Fields:
        return [(field, field.errors) for field in self if field.name not in self.seldom]

    def seldom_fields(self) -> Fields:
        return [(field, field.errors) for field in self if field.name in self.seldom]

    def is_unfolded(self) -> bool:
        """A value or an error must never be hidden."""
        return any(errors or self._has_value(field) for field, errors in self.seldom_fields())

    def _has_value(self, field: forms.BoundField) -> bool:
        if self.is_bound and field.field.has_changed(field.initial, field.data):
            return True
        stored = self.initial.get(field.name)
        return stored is not False and stored not in (None, "")
