"""Unlock a user's account. Use this on the server when no admin can log in.

With --new-password, the command asks for the password, unless FLOWLAB_NEW_PASSWORD is set.
The user's API tokens keep working, and the command lists them.
"""

from argparse import ArgumentParser, Namespace

from flowlab import boot
from flowlab.commands import new_password

REASON = "By the command line"


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("user", help="the user name")
    parser.add_argument(
        "--remove-otp", action="store_true", help="turn off the user's two-factor login"
    )
    parser.add_argument("--new-password", action="store_true", help="set a new password")


def run(args: Namespace) -> None:
    boot.open_lab()
    from django.core.exceptions import ValidationError

    from flowlab.accounts import services
    from flowlab.accounts.models import ApiToken, User

    user = User.objects.filter(username=args.user).first()
    if user is None:
        raise boot.CommandError(f"This lab has no user named {args.user!r}.")
    if args.new_password:
        try:
            services.save_user(user, None, new_password("FLOWLAB_NEW_PASSWORD"), REASON)
        except ValidationError as error:
            raise boot.CommandError(" ".join(error.messages)) from error
    services.unlock(user, None, REASON, args.remove_otp)
    print(f"{user.username} is unlocked.")
    if args.new_password and (tokens := ApiToken.active_of(user)):
        print(
            f"These API tokens still work: {', '.join(token.name for token in tokens)}. If "
            "somebody else may know the old password, revoke them under More, API tokens."
        )
