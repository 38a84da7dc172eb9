from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab.web.pages import Action, FormPage
from installations import retirement
from installations.forms import RetirementForm
from installations.models.retirement import Equipment


def retirement_actions(equipment: Equipment) -> list[Action]:
    if equipment.void_reason:
        return []
    label = _("Edit the retirement") if equipment.retired_on else _("Retire")
    return [Action(label, f"{equipment._meta.model_name}-retire", (equipment.pk,))]


class RetireView(FormPage):
    intro = _(
        "Retire equipment that you no longer use. It cannot be used for new measurements, and it "
        "leaves the list of due dates. Its earlier runs, checks and signed documents stay valid."
    )

    def get_title(self) -> Any:
        return _("Retire: %s") % self.record

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        day = self.record.retired_on or retirement.first_free_day(self.record)
        initial = {"retired_on": day, "version": self.record.version}
        return [RetirementForm(initial=initial, retired=bool(self.record.retired_on), **bound)]

    def save(self, *parts: Any) -> Any:
        return retirement.retire(self.record, self.user, **parts[0].cleaned_data)
