"""Upgrade the lab's database to this version. `serve` and `worker` also do so as they start."""

from argparse import ArgumentParser, Namespace

from flowlab import boot


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--without-backup", action="store_true", help="do not back up the lab first"
    )


def run(args: Namespace) -> None:
    boot.open_lab(create=True, back_up=not getattr(args, "without_backup", False))
    print("The database is up to date.")
