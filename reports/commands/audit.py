"""Compare the database with every signed document, and list what was altered.

It also computes every stated result again by the document's own methods, and lists the valid
documents that today's methods would change. Exit status 0 means that nothing was altered,
even if that list has entries. The lab may go on working during the audit.
"""

from argparse import ArgumentParser, Namespace

from flowlab import boot
from reports.commands.verify import read_roots

MOST_CHANGES = 5


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--trust", metavar="PEM", help="your own copy of the lab's trust root (default: the lab's)"
    )
    parser.add_argument(
        "--all-changes",
        action="store_true",
        help=f"list every change by today's methods (default: {MOST_CHANGES} for each document)",
    )


def run(args: Namespace) -> int:
    roots = read_roots(args.trust) if args.trust else None
    boot.open_lab()
    from reports.integrity.audit import audit
    from reports.today.wording import summary

    result = audit(roots)
    if not (result.records or result.findings):
        raise boot.CommandError("The database is empty, so there is nothing to compare.")
    print(f"Compared: {result.documents} signed documents, {result.records} records")
    print(f"Results: {result.numbers} numbers recomputed, each by its document's own methods")
    print(f"Valid documents that today's methods would change: {len(result.affected)}")
    for each in result.affected:
        customer = f", for {each.customer_name}" if each.customer_name else ""
        print(f"  {each.report.number}: {each.report.subject_name}{customer}")
        for line in summary(each.comparison, None if args.all_changes else MOST_CHANGES):
            print(f"    {line}")
    for finding in result.findings:
        print(finding)
    for fault in result.installation_faults:
        print(f"This copy of Flowlab cannot check every result. {fault}")
    if result.installation_faults and not result.findings:
        print("INCOMPLETE")
        return 1
    print("ALTERED" if result.findings else "INTACT")
    return 1 if result.findings else 0
