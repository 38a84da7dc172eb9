from typing import Any

from django import forms
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from flowlab.files.models import StoredFile


def from_upload(upload: UploadedFile) -> StoredFile:
    """An unsaved `StoredFile`, if the upload is within the limit."""
    if (upload.size or 0) > settings.MAX_FILE_BYTES:
        limit = settings.MAX_FILE_BYTES // 10**6
        raise forms.ValidationError(_("The file is larger than %(n)d MB.") % {"n": limit})
    return StoredFile.of(upload.name or "file", upload.read())


class UploadField(forms.FileField):
    """Cleans to an unsaved `StoredFile`, or None."""

    def clean(self, data: Any, initial: Any = None) -> StoredFile | None:
        upload = super().clean(data, None)
        return from_upload(upload) if upload else None
