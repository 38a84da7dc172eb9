from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.imports.layouts import TO_IMPORT
from flowlab.table_entry.forms import TableFileForm
from installations.models import Installation, Tank


class TankChoice(forms.ModelChoiceField):
    def label_from_instance(self, tank: Any) -> str:
        return f"{tank.installation}: {tank.label}"


class TargetForm(forms.Form):
    installation = forms.ModelChoiceField(
        Installation.objects.none(), label=_("Rig"), empty_label=_("Choose…")
    )
    tank = TankChoice(
        Tank.objects.none(),
        label=_("Tank"),
        required=False,
        empty_label="",
        help_text=_("Choose it if the rig has several tanks and the file does not name them."),
    )

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        rigs = Installation.objects.live().order_by("code")
        tanks = (
            Tank.objects.live()
            .filter(installation__in=rigs, weighing__in=Tank.WEIGHED)
            .select_related("installation")
        )
        self.fields["installation"].queryset = rigs  # type: ignore[attr-defined]
        self.fields["tank"].queryset = tanks.order_by("installation__code", "pk")  # type: ignore[attr-defined]
        if len(rigs) == 1:
            self.initial["installation"] = rigs[0].pk
        if tanks.count() <= len(rigs):
            del self.fields["tank"]
        self._rigs = {str(rig.pk): rig for rig in rigs}

    def chosen_rig(self) -> Installation | None:
        """Return the rig that the form shows as chosen, even if the form is not valid."""
        return self._rigs.get(str(self["installation"].value()))


class RunsFileForm(TableFileForm):
    deferred = True

    def __init__(self, **kwargs: Any):
        super().__init__(layouts=TO_IMPORT, legend=_("Runs"), **kwargs)


class AgainForm(forms.Form):
    again = forms.BooleanField(
        label=_("Import even if these readings have been imported before"), required=False
    )
