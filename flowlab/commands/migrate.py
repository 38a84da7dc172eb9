"""Bring the lab's database up to this version. `serve` and `worker` also do so as they start."""

from argparse import ArgumentParser, Namespace

from flowlab import boot


def arguments(parser: ArgumentParser) -> None:
    pass


def run(args: Namespace) -> None:
    boot.open_lab(create=True)
    print("The database is up to date.")
