"""Setting a new password through a link that is sent by email."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from flowlab.accounts import lockout, otp, services
from flowlab.accounts.models import ApiToken, Lab, User
from flowlab.history import services as history
from flowlab.jobs.services import enqueue

MOST_FOR_A_NAME = 3
MOST_FROM_A_CLIENT = 30
"""Both count the requests in an hour."""
_THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")


class TooManyRequests(ValidationError):
    def __init__(self) -> None:
        super().__init__(
            _("Too many links have been requested. Try again in an hour, or ask an admin.")
        )


def lab_address() -> str:
    """Links begin with this. A request's own host name is never used, as anyone can forge it."""
    return str(settings.PUBLIC_URL or settings.SERVED_AT)


def link_would_open(host: str) -> bool:
    """Tell whether someone who reached the lab under this host name could open a link."""
    only_here = urlsplit(lab_address()).hostname in _THIS_COMPUTER
    return not only_here or urlsplit(f"//{host}").hostname in _THIS_COMPUTER


def request_link(name_or_email: str, client: str) -> None:
    """Do the same work whether or not there is such a user, so that even the time tells nothing."""
    if not (
        lockout.within_limit("links from", client, MOST_FROM_A_CLIENT)
        and lockout.within_limit("links for", name_or_email.casefold(), MOST_FOR_A_NAME)
    ):
        raise TooManyRequests
    named = Q(username=User.normalize_username(name_or_email)) | Q(email__iexact=name_or_email)
    users = list(User.objects.filter(named).values_list("pk", flat=True))
    # A worker in another process does not know where the lab is served.
    enqueue("accounts.send_reset_links", users=users, site=lab_address())


def send_link(user: User, site: str) -> None:
    """The link is made as it is sent, so that it is stored nowhere."""
    if not (user.is_active and user.email):
        return
    facts = {"username": user.username, "lab": Lab.current().name}
    asked = _("Someone asked for a new password for the user %(username)s in Flowlab at %(lab)s.")
    if user.has_usable_password():
        path = reverse("reset-password", args=[user.pk, default_token_generator.make_token(user)])
        advice = _("To choose a new password, open this link within an hour. It works once.")
        advice += f"\n\n{site}{path}"
    else:
        # A password would still work after the provider has closed the person's account.
        advice = _("You have no password in Flowlab. Log in with %s.") % settings.OIDC_NAME
    ignore = _("If you did not ask for this, you can ignore this email.")
    _send(user, _("Your password for Flowlab"), [asked % facts, advice, ignore])


def send_notice(user: User) -> None:
    changed = _("The password of the user %s was changed through a link sent to this address.")
    warning = _("If you did not do this, tell the lab's admin at once.")
    paragraphs = [changed % user.username, warning]
    if names := [token.name for token in ApiToken.active_of(user)]:
        kept = _("These API tokens still work: %s. You can revoke them under More, API tokens.")
        paragraphs.append(kept % ", ".join(names))
    _send(user, _("Your password for Flowlab was changed"), paragraphs)


def _send(user: User, subject: str, paragraphs: list[str]) -> None:
    send_mail(subject, "\n\n".join(paragraphs), None, [user.email])


def user_of(pk: int, key: str) -> User | None:
    """Return the user of a link that still works.

    A new password, a new email address and a login each end all of that user's links.
    """
    user = User.objects.filter(pk=pk, is_active=True).first()
    if user and user.has_usable_password() and default_token_generator.check_token(user, key):
        return user
    return None


def set_password(
    user: User, key: str, password: str, code: str = "", revoke_tokens: bool = False
) -> None:
    """The mailbox replaces only the password, so a user who has codes must give one.

    Call it outside any transaction: a rollback would forget a wrong code.
    """
    # This comes first, so that a weak password does not use up the code.
    services.require_good_password(password, user)
    if not lockout.attempt(lockout.RESET, user.username, lambda: otp.accepts(user, code)):
        raise ValidationError({"otp": _("The code is wrong. A code works only once.")})
    with transaction.atomic():
        # If the link is used twice at once, the second save finds the user changed and fails.
        if not (stored := user_of(user.pk, key)):
            raise history.Conflict(_("This link no longer works. Ask for a new one."))
        services.save_user(
            stored, stored, password, "Through a link sent by email", revoke_tokens=revoke_tokens
        )
        lockout.clear(stored)
        enqueue("accounts.send_reset_notice", user=stored.pk)
