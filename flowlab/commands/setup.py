"""Create the lab and its first admin, on a server that has no browser.

The command asks for the password, unless FLOWLAB_ADMIN_PASSWORD is set.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from flowlab import boot
from flowlab.commands import new_password


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--lab", required=True, help="the lab's name")
    parser.add_argument("--user", default="admin", help="the admin's user name")
    parser.add_argument("--name", default="Administrator", help="the admin's full name")
    parser.add_argument(
        "--time-zone",
        default="UTC",
        help="the lab's time zone, such as Europe/Paris (default: UTC)",
    )
    parser.add_argument(
        "--country",
        default="",
        help="the country's ISO 3166 code, such as FR. A Digital Calibration Certificate needs "
        "this, or a time zone that shows the country",
    )


def run(args: Namespace) -> None:
    boot.open_lab(create=True)
    from flowlab.accounts.models import Lab, User
    from flowlab.accounts.services import set_up_lab
    from flowlab.history.services import validate

    if Lab.current().pk:
        raise boot.CommandError("This lab is set up already.")
    country = getattr(args, "country", "").strip().upper()
    lab = Lab(name=args.lab.strip(), time_zone=args.time_zone, country=country)
    admin = User(username=args.user, name=args.name.strip())
    with _naming(name="--lab", time_zone="--time-zone", country="--country"):
        validate(lab)
    with _naming(username="--user", name="--name", password="The password"):  # noqa: S106
        set_up_lab(lab, admin, new_password("FLOWLAB_ADMIN_PASSWORD"))
    print(f"{lab} is set up. Log in as {admin.username}.")


@contextmanager
def _naming(**options: str) -> Iterator[None]:
    """Tell a field's fault under the name of its option."""
    from django.core.exceptions import ValidationError

    try:
        yield
    except ValidationError as error:
        faults = getattr(error, "message_dict", {"": error.messages})
        said = (f"{options.get(name, 'Refused')}: {' '.join(faults[name])}" for name in faults)
        raise boot.CommandError("\n".join(said)) from error
