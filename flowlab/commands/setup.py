"""Create the lab and its first admin, where no browser runs on the server.

The password is FLOWLAB_ADMIN_PASSWORD, or else is asked for.
"""

import os
from argparse import ArgumentParser, Namespace
from getpass import getpass

from flowlab import boot


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--lab", required=True, help="the lab's name")
    parser.add_argument("--user", default="admin", help="the admin's user name")
    parser.add_argument("--name", default="Administrator", help="the admin's full name")
    parser.add_argument("--time-zone", default="UTC", help="such as Europe/Paris")


def run(args: Namespace) -> None:
    boot.open_lab(create=True)
    from django.core.exceptions import ValidationError

    from flowlab.accounts.models import Lab, User
    from flowlab.accounts.services import set_up_lab

    password = os.environ.get("FLOWLAB_ADMIN_PASSWORD") or getpass("The admin's password: ")
    lab, admin = (
        Lab(name=args.lab, time_zone=args.time_zone),
        User(username=args.user, name=args.name),
    )
    try:
        set_up_lab(lab, admin, password)
    except ValidationError as error:
        raise boot.CommandError(" ".join(error.messages)) from error
    print(f"{lab} is set up. Log in as {admin.username}.")
