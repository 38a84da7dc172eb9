"""What the tracer records share."""

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from flowlab.history.models import Record
from flowlab.metrology.core.criteria import Criterion
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject


def given_of(record: Record, *names: str) -> JsonObject:
    """Return the named fields that have a value, as part of a method's input."""
    return {name: value for name in names if (value := getattr(record, name)) not in (None, "")}


def as_error(refusal: Refusal, record: Record) -> ValidationError:
    field = {"diameter_m": "diameters_m"}.get(refusal.field or "", refusal.field or "")
    return ValidationError({field if hasattr(record, field) else NON_FIELD_ERRORS: str(refusal)})


class Checked(Record):
    """A record with a checklist, which says for each assessed condition whether it holds."""

    checklist = models.JSONField(_("checklist"), default=dict, blank=True)
    note = models.TextField(_("note"), blank=True, max_length=2000)
    entered = models.JSONField(default=dict, editable=False)
    """Each quantity as it was written, with its unit."""

    conditions: tuple[Criterion, ...] = ()
    unlisted = ("entered",)

    class Meta:
        abstract = True

    def clean(self) -> None:
        keys = [condition.key for condition in self.conditions]
        answers = self.checklist.items() if isinstance(self.checklist, dict) else [(None, None)]
        if any(key not in keys or not isinstance(answer, bool) for key, answer in answers):
            message = _("Give true or false under any of: %s.") % ", ".join(keys)
            raise ValidationError({"checklist": message})

    def answers(self) -> dict[str, bool]:
        return {c.key: self.checklist[c.key] for c in self.conditions if c.key in self.checklist}
