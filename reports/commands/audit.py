"""Compare the database with every signed document, and name what was altered.

Exit status 0 means that nothing was. The lab may go on working meanwhile.
"""

from argparse import ArgumentParser, Namespace

from flowlab import boot
from reports.commands.verify import read_roots


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--trust", metavar="PEM", help="your own copy of the lab's trust root (default: the lab's)"
    )


def run(args: Namespace) -> int:
    roots = read_roots(args.trust) if args.trust else None
    boot.open_lab()
    from reports.integrity.audit import audit

    result = audit(roots)
    if not (result.records or result.findings):
        raise boot.CommandError("The database is empty, so there is nothing to compare.")
    print(f"Compared: {result.documents} signed documents, {result.records} records")
    for finding in result.findings:
        print(finding)
    print("ALTERED" if result.findings else "INTACT")
    return 1 if result.findings else 0
