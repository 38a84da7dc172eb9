import uuid
from datetime import timedelta

from django.db import models
from django.utils import timezone

from flowlab.files.models import StoredFile


class RememberedMapping(models.Model):
    """How files with one header were last read as one kind of table."""

    signature = models.CharField(max_length=64, primary_key=True)
    hints = models.JSONField()

    def __str__(self) -> str:
        return self.signature


class HeldUpload(models.Model):
    """A file that a form has received but not yet saved, since browsers do not send it again."""

    KEPT = timedelta(days=1)

    token = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    received_at = models.DateTimeField(default=timezone.now)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def hold(cls, file: StoredFile) -> str:
        cls.objects.filter(received_at__lt=timezone.now() - cls.KEPT).delete()
        same = cls.objects.filter(sha256=file.sha256, name=file.name)
        if token := same.values_list("token", flat=True).first():
            same.update(received_at=timezone.now())
            return str(token)
        return str(cls.objects.create(name=file.name, sha256=file.sha256, content=file.data).token)

    @classmethod
    def file(cls, token: uuid.UUID) -> StoredFile | None:
        held = cls.objects.filter(token=token).first()
        return StoredFile.of(held.name, bytes(held.content)) if held else None
