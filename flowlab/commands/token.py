"""Make a new API token for a user, and print it alone on the last line."""

from argparse import ArgumentParser, Namespace

from flowlab import boot


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("user", help="the user name")
    parser.add_argument("--name", default="command line", help="what the token is for")


def run(args: Namespace) -> None:
    boot.open_lab()
    from flowlab.accounts.models import ApiToken, User
    from flowlab.accounts.services import issue_token

    user = User.objects.filter(username=args.user, is_active=True).first()
    if user is None:
        raise boot.CommandError(f"This lab has no active user named {args.user!r}.")
    print(issue_token(ApiToken(name=args.name[:100]), user))
