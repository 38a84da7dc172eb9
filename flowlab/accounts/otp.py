"""One-time codes from an authenticator app (TOTP, RFC 6238)."""

import hmac

import pyotp
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab import sealing
from flowlab.accounts.models import Lab, SecondFactor, User
from flowlab.history import services as history

STEP_S = 30


@transaction.atomic
def begin(user: User, *, again: bool = False) -> tuple[str, str]:
    """The secret to put into the app, and the same as an address for a QR code.

    It is a new one, as whoever had the user's token or open browser could have read the last.
    `again` keeps that, for a second try at the first code.
    """
    fresh = {"sealed_secret": sealing.seal(pyotp.random_base32(), settings.KEY_SECRET)}
    factor = SecondFactor.objects.select_for_update().get_or_create(user=user, defaults=fresh)[0]
    if factor.confirmed:
        raise history.Conflict(_("Two-factor login is already on."))
    if not again:
        factor.sealed_secret = fresh["sealed_secret"]
        factor.save()
    secret, issuer = _secret(factor), f"Flowlab {Lab.current().name[:40]}".replace(":", " ")
    return secret, pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name=issuer)


@transaction.atomic
def turn_on(user: User, code: str) -> None:
    """A first code shows that the app works, before anything depends on it."""
    factor = SecondFactor.objects.select_for_update().filter(user=user, confirmed=False).first()
    if factor is None:
        raise history.Conflict(_("The set-up of two-factor login has not been started."))
    if not _use(factor, code):
        raise ValidationError(
            {"otp": _("The code is wrong. Check that the phone's clock is right.")}
        )
    SecondFactor.objects.filter(pk=factor.pk).update(confirmed=True)
    history.remark(user, user, "One-time codes turned on")


@transaction.atomic
def turn_off(user: User, by: User | None, reason: str = "") -> None:
    if user.has_otp:
        history.remark(user, by, f"One-time codes turned off. {reason}")
    SecondFactor.objects.filter(user=user).delete()


def accepts(user: User, code: str) -> bool:
    """True for a user without codes. A code that is accepted is used up."""
    factor = SecondFactor.objects.filter(user=user, confirmed=True).first()
    return factor is None or _use(factor, code)


def _use(factor: SecondFactor, code: str) -> bool:
    codes, typed = pyotp.HOTP(_secret(factor)), "".join(code.split()).encode(errors="replace")
    now = int(timezone.now().timestamp()) // STEP_S
    for step in (now - 1, now, now + 1):
        if hmac.compare_digest(codes.at(step).encode(), typed):
            unused = SecondFactor.objects.filter(pk=factor.pk, last_step__lt=step)
            return bool(unused.update(last_step=step))
    return False


def _secret(factor: SecondFactor) -> str:
    try:
        return sealing.unseal(factor.sealed_secret, settings.KEY_SECRET)
    except sealing.WrongSecret as error:
        raise ValidationError(
            _("One-time codes cannot be checked, because the lab's key secret has changed.")
        ) from error
