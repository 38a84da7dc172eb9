"""Each user's account at the provider, and the proof that they have just logged in there."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import ApiToken, Confirmation, ProviderAccount, User
from flowlab.history import services as history
from flowlab.history.models import Revision

CONFIRMATION_LIFE = timedelta(minutes=5)
CONFIRMATION_PREFIX = "flc_"


def user_of(subject: str) -> User | None:
    """An email address is never matched: it can change hands, and its owner may have typed it."""
    account = ProviderAccount.objects.filter(issuer=settings.OIDC_ISSUER, subject=subject).first()
    return account.user if account else None


@transaction.atomic
def link(user: User, subject: str, by: User | None) -> None:
    """Give a user this account at the provider. An empty subject removes the link."""
    if subject == user.provider_subject:
        return
    Revision.hold()
    if not settings.OIDC_ISSUER:
        raise ValidationError({"provider_subject": _("This lab has no OpenID Connect provider.")})
    if not subject.isprintable():
        raise ValidationError(
            {"provider_subject": _("This ID contains a character that is not text.")}
        )
    if owner := user_of(subject):
        taken = _("This account is linked to the user %s already.") % owner.username
        raise ValidationError({"provider_subject": taken})
    ProviderAccount.objects.filter(user=user).delete()
    Confirmation.objects.filter(user=user).delete()
    if subject:
        ProviderAccount.objects.create(user=user, issuer=settings.OIDC_ISSUER, subject=subject)
    # Whoever sets the link could sign under this name, so the history shows it.
    event = f"Linked to the account {subject}" if subject else "Unlinked from the account"
    history.remark(user, by, f"{event} at {settings.OIDC_ISSUER}")


def issue_confirmation(user: User) -> str:
    """Return a secret that stands in for the user's password in one signing."""
    secret = CONFIRMATION_PREFIX + secrets.token_hex(24)
    Confirmation.objects.create(
        digest=ApiToken.digest_of(secret), user=user, expires_at=timezone.now() + CONFIRMATION_LIFE
    )
    return secret


def use_confirmation(user: User, secret: str) -> bool:
    if not secret.startswith(CONFIRMATION_PREFIX):
        return False
    valid = Confirmation.objects.filter(user=user, expires_at__gt=timezone.now())
    deleted, _kinds = valid.filter(digest=ApiToken.digest_of(secret)).delete()
    return bool(deleted)
