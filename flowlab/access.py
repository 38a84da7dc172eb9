"""Who may do what. A page or route that declares no `access` is closed to everyone."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

F = TypeVar("F", bound=Callable[..., Any])
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    SUPERVISOR = "supervisor", _("Supervisor")
    AUDITOR = "auditor", _("Auditor")
    ADMIN = "admin", _("Admin")


MEMBERS = frozenset(Role)
RECORDERS = frozenset({Role.OPERATOR, Role.SUPERVISOR})
SUPERVISORS = frozenset({Role.SUPERVISOR})
ADMINS = frozenset({Role.ADMIN})


@dataclass(frozen=True)
class Access:
    """The roles that may read, and those that may write."""

    read: frozenset[Role] = frozenset()
    write: frozenset[Role] = frozenset()
    public: bool = False

    def allows(self, user: Any, method: str | None) -> bool:
        roles = self.read if method in SAFE_METHODS else self.write
        return self.public or (user.is_authenticated and not roles.isdisjoint(user.roles))


CLOSED = Access()
PUBLIC = Access(public=True)
READ = Access(MEMBERS)
PERSONAL = Access(MEMBERS, MEMBERS)
"""For what changes no record of the lab: one's own password and tokens, or a calculation."""
READ_OR_RECORD = Access(MEMBERS, RECORDERS)
RECORD = Access(RECORDERS, RECORDERS)
SIGN = Access(SUPERVISORS, SUPERVISORS)
READ_OR_ADMINISTER = Access(MEMBERS, ADMINS)
ADMINISTER = Access(ADMINS, ADMINS)


class LockedOut(ValidationError):
    """Raised while a user must wait after too many wrong passwords or codes."""

    def __init__(self, seconds: float):
        self.seconds = math.ceil(seconds)
        text = _("Too many failed attempts. Wait %d min, or ask an admin to unlock the account.")
        super().__init__(text % math.ceil(seconds / 60))


def allow(access: Access) -> Callable[[F], F]:
    """Declare a view function's access. A class sets its attribute `access`."""

    def declare(view: F) -> F:
        view.access = access  # type: ignore[attr-defined]
        return view

    return declare


def access_of(view: Any) -> Access:
    """What a resolved view declares."""
    given = getattr(view, "initkwargs", None) or getattr(view, "view_initkwargs", {})
    owner = getattr(view, "cls", None) or getattr(view, "view_class", None)
    return getattr(view, "access", None) or given.get("access") or getattr(owner, "access", CLOSED)
