"""Check a PDF's signature, and compute every result again from the readings inside it."""

import hashlib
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
    roots = read_roots(args.trust) if args.trust else _own_roots()
    verdict = verify(data, roots, read_roots(args.stamp_trust) if args.stamp_trust else [])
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
        if not args.trust:
            print(f"In this lab: {_standing(data)}")
    for line in verdict.today:
        print(line)
    for line in verdict.faults[:MOST_LINES]:
        print(line)
    print("FAILED" if verdict.faults else "VERIFIED")
    return 1 if verdict.faults else 0


def read_roots(file: str) -> list[bytes]:
    """As PEM, from PEM or DER. A fault in this file must not be blamed on a document."""
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    data = read_argument(file, 10**6)
    # Windows PowerShell saves a redirected download as UTF-16.
    text = data.replace(b"\0", b"").decode("ascii", "ignore")
    try:
        if "BEGIN CERTIFICATE" not in text:
            found = [x509.load_der_x509_certificate(data)]
        else:
            found = x509.load_pem_x509_certificates("\n".join(text.splitlines()).encode())
            if len(found) < text.count("BEGIN CERTIFICATE"):
                raise ValueError("one is cut short")
    except (ValueError, x509.InvalidVersion) as error:
        raise boot.CommandError(
            f"{file} holds no certificate in PEM or DER form, or a damaged one."
        ) from error
    return [certificate.public_bytes(Encoding.PEM) for certificate in found]


def _own_roots() -> list[bytes]:
    try:
        boot.open_lab()
    except boot.CommandError as error:
        raise boot.CommandError(f"{error}\nOr give the issuing lab's root with --trust.") from error
    from reports.signing.keys import trust_roots

    return trust_roots()


def _standing(data: bytes) -> str:
    """The file alone cannot tell that it was amended or withdrawn."""
    from reports.models import Report

    report = Report.objects.filter(pdf__sha256=hashlib.sha256(data).hexdigest()).first()
    if report is None:
        return "NOT AMONG ITS DOCUMENTS"
    if successor := report.successor:
        return f"SUPERSEDED by {successor}"
    return "valid" if report.validity == "valid" else report.validity.upper()
