import io
import secrets
from datetime import timedelta

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.access import Role
from flowlab.accounts import lockout, provider_accounts
from flowlab.accounts import otp as codes
from flowlab.accounts.models import ApiToken, Lab, User
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.history import text
from flowlab.history.models import Revision
from flowlab.refusals import Link, Mendable

TOKEN_LIFE = timedelta(days=3653)
LOGO_PIXELS = (900, 300)


@transaction.atomic
def set_up_lab(lab: Lab, admin: User, password: str) -> None:
    """The first start. The lab's fixed key lets only one of two attempts through."""
    if Lab.current().pk:
        raise history.Conflict(_("This lab is set up already."))
    admin.roles = sorted({*admin.roles, Role.ADMIN.value})
    save_user(admin, None, password)
    lab.pk = 1
    history.create(lab, admin)


@transaction.atomic
def save_user(
    user: User,
    by: User | None,
    password: str = "",
    reason: str = "",
    version: int | None = None,
    provider_subject: str | None = None,
    revoke_tokens: bool = False,
) -> User:
    """Save a user. One who is linked to an account at the provider needs no password.

    A new password leaves the user's API tokens working, unless `revoke_tokens` is set.
    """
    # One change at a time, or two admins could each remove the other.
    Revision.hold()
    if user.pk:
        stored = User.objects.select_for_update().get(pk=user.pk).version
        if stored != user.version or version not in (None, stored):
            raise history.changed_meanwhile(user)
        user.version += 1
    text.clean_fields_of(user, skip=["password"])
    user.clean_fields(exclude=["password"])
    user.clean()
    user.validate_unique()
    if user.pk:
        reason = history.required_reason(reason)
    if password:
        require_good_password(password, user)
        user.set_password(password)
        if user.pk:
            # The history holds no password, and whoever sets one could sign under that name.
            reason = f"Password changed. {reason}"
    elif not user.pk and provider_subject:
        user.set_unusable_password()
    elif not user.pk or (provider_subject == "" and not user.has_usable_password()):
        raise ValidationError({"password": _("Give this user a password.")})
    others = User.objects.filter(is_active=True).exclude(pk=user.pk or 0)
    if not (user.is_active and user.can_administer) and not any(u.can_administer for u in others):
        message = _("The lab needs an admin who can log in. Make another user an admin first.")
        raise ValidationError(
            Mendable(message, Link(_("Open the list of users"), reverse("users")))
        )
    # Flowlab 0.1.0 left the tokens of a disabled user alive, to work again once they came back.
    if not user.is_active or User.objects.filter(pk=user.pk, is_active=False).exists():
        _revoke_tokens_of(user, by, "Its owner was disabled")
    elif revoke_tokens:
        _revoke_tokens_of(user, by, f"All tokens of its owner were revoked. {reason}")
    saved: User = history.save(user, by, reason)
    if provider_subject is not None:
        provider_accounts.link(saved, provider_subject, by)
    return saved


def _revoke_tokens_of(user: User, by: User | None, reason: str) -> None:
    for token in ApiToken.objects.live().filter(created_by=user.pk or 0):
        history.void(token, by, reason)


def require_good_password(password: str, user: User) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from error


def confirm_identity(user: User, password: str, otp: str = "") -> None:
    """A signature asks for the password again (21 CFR 11.200), and the code of who has codes.

    A confirmation from the OpenID Connect provider may stand in the place of the password.
    Call it outside any transaction: a rollback would forget the failure.
    """
    coded = user.has_otp
    if coded and not otp.strip():
        raise ValidationError({"otp": _("Give the code that your authenticator app shows.")})

    def check() -> bool:
        known = provider_accounts.use_confirmation(user, password) or user.check_password(password)
        return known and codes.accepts(user, otp)

    if not lockout.attempt(lockout.CONFIRM, user.username, check):
        wrong = _("This is not your password.")
        if password.startswith(provider_accounts.CONFIRMATION_PREFIX):
            wrong = _("The confirmation has expired or was used already. Confirm again.")
            if coded:
                wrong = _("The code is wrong, or the confirmation has expired. Confirm again.")
        elif coded:
            wrong = _("The password or the code is wrong. A code works only once.")
        raise ValidationError({"password": wrong})


@transaction.atomic
def unlock(user: User, by: User | None, reason: str, remove_otp: bool = False) -> None:
    """End a lockout. `remove_otp` is for someone who has lost their phone."""
    reason = history.required_reason(reason)
    lockout.clear(user)
    history.remark(user, by, f"Unlocked. {reason}")
    if remove_otp:
        codes.turn_off(user, by, reason)


@transaction.atomic
def issue_token(token: ApiToken, user: User) -> str:
    """Save a token, and return its secret: the only time that it is known."""
    owner = _hold_tokens_of(user.pk)
    parent_revoked = ApiToken.objects.filter(pk=token.made_with_id or 0).exclude(void_reason="")
    if not owner.is_active or parent_revoked.exists():
        raise history.Conflict(
            _("Your account or token has just been disabled, so no token was made.")
        )
    if not timedelta(0) < token.expires_at - timezone.now() <= TOKEN_LIFE:
        raise ValidationError({"expires_at": _("Choose a time within the next ten years.")})
    secret = f"flk_{secrets.token_hex(24)}"
    token.prefix, token.digest = secret[:10], ApiToken.digest_of(secret)
    history.create(token, user)
    return secret


@transaction.atomic
def revoke_token(token: ApiToken, by: User, reason: str, version: int | None = None) -> ApiToken:
    """End a token for good, with every token that was made with it, at any remove."""
    _hold_tokens_of(token.created_by_id)
    history.void(token, by, reason, version)
    ended = {token.pk}
    # A token is always newer than the one that made it, so one pass in that order finds them all.
    for later in ApiToken.objects.filter(created_by=token.created_by_id).order_by("pk"):
        if later.made_with_id in ended:
            ended.add(later.pk)
            if not later.void_reason:
                history.void(later, by, f"It comes from the token “{token}”, which was revoked")
    return token


def _hold_tokens_of(user_id: int | None) -> User:
    """Lock the owner's row, so that no token is made while the one that makes it is revoked."""
    return User.objects.select_for_update(no_key=True).get(pk=user_id or 0)


def keep_logo(upload: StoredFile) -> StoredFile:
    return StoredFile.of("logo.png", redrawn_picture(upload)).keep()


def redrawn_picture(upload: StoredFile) -> bytes:
    """Draw the picture anew as a PNG, so that nothing but pixels reaches a page or a PDF."""
    from PIL import Image

    redrawn = io.BytesIO()
    try:
        with Image.open(io.BytesIO(upload.data), formats=["PNG", "JPEG", "GIF", "WEBP"]) as image:
            if image.width * image.height > 40_000_000:
                raise ValidationError({"logo": _("The picture has more than 40 million pixels.")})
            picture = image.convert("RGBA")
            picture.thumbnail(LOGO_PIXELS)
            picture.save(redrawn, "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValidationError({"logo": _("This is not a PNG or JPEG picture.")}) from error
    return redrawn.getvalue()
