import hashlib
import json
from decimal import Decimal
from typing import Any

from django.db import models

from installations.models.certificates import Certificate
from installations.models.checks import Check
from installations.models.tanks import Tank


class Basis(models.Model):
    """A frozen copy of a rig's state. A run points at one, so no later change alters its result."""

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

    @staticmethod
    def digest_of(tank_id: int, rig: Any, sources: Any) -> str:
        """Return the same digest from either database.

        PostgreSQL returns -0.0 as 0.0, and 1e20 as an integer.
        """
        plain = json.loads(json.dumps([tank_id, rig, sources]), parse_float=_as_postgresql_would)
        return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def _as_postgresql_would(text: str) -> float:
    return int(Decimal(text)) if "e+" in text else float(text) + 0.0
