from django.db import models

from installations.models.checks import Check
from installations.models.instruments import Certificate
from installations.models.rigs import Tank


class Basis(models.Model):
    """A rig as it stood, frozen. A run points at one, so no later change can move its result."""

    digest = models.CharField(max_length=64, unique=True)
    tank = models.ForeignKey(Tank, models.PROTECT, related_name="+")
    rig = models.JSONField()
    """The `rig` input of the methods."""
    sources = models.JSONField()
    """The checks, instruments and certificates that it was made from, as they then read."""
    checks = models.ManyToManyField(Check, related_name="bases")
    certificates = models.ManyToManyField(Certificate, related_name="bases")

    def __str__(self) -> str:
        return self.digest[:12]
