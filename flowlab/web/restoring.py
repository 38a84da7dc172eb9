"""The page on which a supervisor undoes the voiding of a record of any kind."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.history import services as history
from flowlab.history.entries import tracked_models
from flowlab.history.models import Record
from flowlab.web.pages import VoidPage


class RestoreView(VoidPage):
    access = access.SIGN
    intro = _("Flowlab will use this record again. Its history still shows that it was void.")
    submit = _("Restore")

    def get_record(self) -> Any:
        model = tracked_models().get(self.kwargs["model"])
        if model is None or not issubclass(model, Record):
            raise Http404
        return get_object_or_404(model, pk=self.kwargs["pk"])

    def save(self, *parts: Any) -> Any:
        record = history.restore(self.record, self.user, **parts[0].cleaned_data)
        if hasattr(record, "get_absolute_url"):
            return record
        return reverse("history", args=[self.kwargs["model"], record.pk])
