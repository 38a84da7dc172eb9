import hashlib
import re
from typing import Any, NoReturn, Self

from django.db import models
from django.urls import reverse

from flowlab.history.models import NotAllowed


class StoredFile(models.Model):
    """Bytes that never change. The content is loaded only when `data` is read."""

    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    content = models.BinaryField()

    class _WithoutContent(models.Manager):
        def get_queryset(self) -> Any:
            return super().get_queryset().defer("content")

    objects = _WithoutContent()

    class Meta:
        base_manager_name = "objects"

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise NotAllowed("A stored file never changes.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("file", args=[self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise NotAllowed("A stored file is never deleted.")

    @classmethod
    def of(cls, name: str, data: bytes) -> Self:
        """An unsaved file; `keep` saves it."""
        safe = re.sub(r"[\x00-\x1f\x7f/\\]", "_", name)[-200:]
        return cls(name=safe, sha256=hashlib.sha256(data).hexdigest(), size=len(data), content=data)

    def keep(self) -> "StoredFile":
        """The saved file of this name and content, which is this one unless there was one."""
        if same := StoredFile.objects.filter(sha256=self.sha256, name=self.name).first():
            return same
        return StoredFile.objects.create(
            name=self.name, sha256=self.sha256, size=self.size, content=self.content
        )

    @property
    def data(self) -> bytes:
        return bytes(self.content)
