"""Make a new API token for a user, and print it alone on the last line."""

from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime, timedelta

from flowlab import boot


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("user", help="the user name")
    parser.add_argument("--name", default="command line", help="what the token is for")
    parser.add_argument(
        "--days",
        type=int,
        default=365,
        help="the number of days until the token expires (default: 365)",
    )
    parser.add_argument(
        "--read-only", action="store_true", help="make a token that can read but not change data"
    )


def run(args: Namespace) -> None:
    boot.open_lab()
    from flowlab.accounts.models import ApiToken, User
    from flowlab.accounts.services import TOKEN_LIFE, issue_token

    user = User.objects.filter(username=args.user, is_active=True).first()
    if user is None:
        raise boot.CommandError(f"This lab has no active user named {args.user!r}.")
    if not 0 < args.days <= TOKEN_LIFE.days:
        raise boot.CommandError(f"--days must be from 1 to {TOKEN_LIFE.days}.")
    token = ApiToken(
        name=args.name.strip()[:100] or "command line",
        read_only=args.read_only,
        expires_at=datetime.now(UTC) + timedelta(days=args.days),
    )
    print(issue_token(token, user))
