"""The `flowlab` command.

Each module in a package's `commands` is a subcommand, with `arguments(parser)` and `run(args)`.
They are all imported for every call, so they import what is slow inside `run`.
"""

import argparse
import atexit
import gc
import io
import sys

from flowlab import __version__
from flowlab.boot import CommandError, collect_garbage_less_often
from flowlab.discovery import submodules

PACKAGES = ("flowlab", "installations", "calibrations", "reports")


def main(argv: list[str] | None = None) -> int:
    collect_garbage_less_often()
    # Python would search all its objects for garbage once more, just before it ends.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    parser = argparse.ArgumentParser(
        prog="flowlab",
        description="Flowlab: from the readings of a flow lab to signed certificates.",
    )
    parser.add_argument("--version", action="version", version=f"Flowlab {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    modules = [module for package in PACKAGES for module in submodules(f"{package}.commands")]
    for name, module in sorted((m.__name__.rpartition(".")[2], m) for m in modules):
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(
            name.replace("_", "-"), help=summary, description=module.__doc__
        )
        module.arguments(command)
        command.set_defaults(run=module.run)
    # A program that calls `main` with arguments goes on afterwards, so it gets no short cuts.
    args = parser.parse_args(argv, argparse.Namespace(own_process=argv is None))
    try:
        return int(args.run(args) or 0)
    except CommandError as error:
        print(f"flowlab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
