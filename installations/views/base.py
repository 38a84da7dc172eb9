from typing import Any

from django.shortcuts import get_object_or_404

from flowlab.web.pages import RecordFormPage
from installations.models import Installation


class UnderInstallation(RecordFormPage):
    """For a record that belongs to the rig in the address."""

    def installation(self) -> Installation:
        return get_object_or_404(Installation.objects.live(), pk=self.kwargs["installation"])

    def get_parents(self) -> list[Any]:
        return [self.record.installation, *super().get_parents()]

    def get_parts(self, **bound: Any) -> list[Any]:
        return super().get_parts(units=self.record.installation.display_units, **bound)
