"""Check a PDF's signature, and compute every result again from the readings inside it."""

from argparse import ArgumentParser, Namespace

from flowlab import boot
from flowlab.commands import read_argument

MOST_LINES = 20


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the signed PDF")
    parser.add_argument(
        "--trust", metavar="PEM", help="the issuing lab's trust root (default: this lab's own)"
    )
    parser.add_argument(
        "--stamp-trust", metavar="PEM", help="require a time stamp from a service under this root"
    )


def run(args: Namespace) -> int:
    from reports.verify import verify

    data = read_argument(args.file, 200 * 10**6)
    verdict = verify(
        data, read_roots(args.trust), read_roots(args.stamp_trust) if args.stamp_trust else []
    )
    if verdict.signature and (document := verdict.document):
        print(f"{document['issue']['number']}: {document['subject']}")
        print(
            f"Issued by {document['lab']['name']}"
            + " as a DEMONSTRATION" * document["demonstration"]
        )
        print(f"Signature: intact, by {verdict.signature.signer} at {verdict.signature.at}")
        if stamp := verdict.signature.stamp:
            trust = "trusted" if args.stamp_trust else "not judged without --stamp-trust"
            print(f"Time stamp: intact, by {stamp.service} ({trust})")
        print(f"Results: {verdict.numbers} numbers recomputed, by methods {document['methods']}")
    for line in verdict.today[:MOST_LINES]:
        print(f"By today's methods, {line}")
    for line in verdict.faults[:MOST_LINES]:
        print(line)
    print("FAILED" if verdict.faults else "VERIFIED")
    return 1 if verdict.faults else 0


def read_roots(file: str | None) -> list[bytes]:
    if file:
        root = read_argument(file, 10**6)
        if b"-----BEGIN CERTIFICATE-----" not in root:
            raise boot.CommandError(f"{file} holds no certificate in PEM form.")
        return [root]
    try:
        boot.open_lab()
    except boot.CommandError as error:
        raise boot.CommandError(f"{error}\nOr give the issuing lab's root with --trust.") from error
    from reports.signing.keys import trust_roots

    return trust_roots()
