"""Check a PDF's signature, and compute every result again from the readings inside it.

It also checks the signature of a Digital Calibration Certificate (XML). The last line is FAILED,
or begins with VERIFIED. It then also says if the document is withdrawn or superseded, or if its
status is unknown.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from flowlab import boot
from flowlab.commands import read_argument
from flowlab.second_core import SecondCore, second_core

if TYPE_CHECKING:
    from reports.format import Snapshot
    from reports.signing.revocation_lists import RevocationList
    from reports.signing.validation import Signature
    from reports.standing import Standing
    from reports.verify import Verdict

MOST_LINES = 20


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the signed PDF, or a signed DCC")
    parser.add_argument(
        "--trust", metavar="PEM", help="the issuing lab's trust root (default: this lab's own)"
    )
    parser.add_argument(
        "--stamp-trust",
        metavar="PEM",
        help="require a time stamp from a service that has this trust root",
    )
    parser.add_argument(
        "--crl",
        metavar="FILE",
        action="append",
        help="revocation lists, as PEM or DER; may be given several times",
    )
    parser.add_argument(
        "--lab",
        metavar="URL",
        help="ask the issuing lab's server for the document's status and for revoked keys",
    )
    parser.add_argument(
        "--require-valid",
        action="store_true",
        help="exit with status 1 if the document is withdrawn, superseded or of unknown status",
    )


@dataclass(frozen=True)
class _Examination:
    """What the file alone shows. It is plain data, because another process may send it."""

    lines: list[str]
    faults: list[str]
    number: str
    address: str
    document: "Snapshot | None"
    digests: list[str] | None
    """The SHA-256 of a PDF after each of its signatures."""


def run(args: Namespace) -> int:
    data = read_argument(args.file, 200 * 10**6)
    if args.lab and not args.lab.startswith(("https://", "http://")):
        raise boot.CommandError("--lab must be an address that begins with https:// or http://.")
    own_process = getattr(args, "own_process", False)
    if own_process:
        boot.hardly_collect_garbage()
        boot.leave_out_hooks()
    # Nearly all the time goes to imports. One process loads what checks the signature and the
    # results, and the other what prints them. What both need is loaded first.
    import_module("flowlab.metrology.core.coverage")
    with second_core(partial(import_module, "reports.verify"), wanted=own_process) as core:
        return _verify(data, args, core)


def _verify(data: bytes, args: Namespace, core: SecondCore) -> int:
    from flowlab.calc.engines import DamagedEngine
    from reports import standing
    from reports.signing import is_dcc

    roots, lists = _roots_and_lists(args)
    stamp_roots = read_roots(args.stamp_trust) if args.stamp_trust else []
    lab_answers = True
    try:
        lists += standing.lists_at_lab(args.lab) if args.lab else []
    except standing.NoAnswer as error:
        _say(str(error))
        lab_answers = False
    needs_digests = bool(args.lab or not args.trust)
    examined = core.start(partial(_examine, data, roots, stamp_roots, lists, needs_digests))
    if not is_dcc(data):
        boot.setup()
        from reports import main_results
        from reports.today.wording import lines_about
    try:
        file = examined()
    except DamagedEngine as error:
        raise boot.CommandError(
            f"This copy of Flowlab cannot check the results: {error}"
        ) from error
    results = main_results.lines(file.document) if file.document and not file.faults else []
    for line in [*file.lines, *results]:
        _say(line)
    found = standing.Standing("unknown")
    if file.number and lab_answers:
        found = _standing(data, file, args)
    today = lines_about(file.document) if file.document else []
    for line in [*today, *file.faults[:MOST_LINES]]:
        _say(line)
    _say("FAILED" if file.faults else _last_line(found, file.address))
    return 1 if file.faults or (args.require_valid and found.status != "valid") else 0


def _examine(
    data: bytes,
    roots: list[bytes],
    stamp_roots: list[bytes],
    lists: list["RevocationList"],
    needs_digests: bool,
) -> _Examination:
    from reports.signing.additions import earlier_states
    from reports.verify import verify_as_signed

    verdict = verify_as_signed(data, roots, stamp_roots, lists)
    return _Examination(
        lines=list(_description(verdict, bool(stamp_roots))),
        faults=verdict.faults,
        number=verdict.number,
        address=verdict.address,
        document=verdict.document,
        digests=earlier_states(data) if verdict.document and needs_digests else None,
    )


def _say(line: str) -> None:
    """Print one line. A name in a file must not be able to add lines or steer the terminal."""
    from flowlab.history.text import printable

    print(" ".join(printable(line).splitlines()))


def _description(verdict: "Verdict", stamp_is_trusted: bool) -> Iterator[str]:
    if not (verdict.signature and verdict.number):
        return
    yield f"{verdict.number}: {verdict.subject}"
    marked = " as a DEMONSTRATION" if verdict.demonstration else ""
    yield f"Issued by {verdict.lab}{marked}"
    yield from _signature_lines(verdict.signature, stamp_is_trusted)
    if not (document := verdict.document):
        yield f"Verdict: {verdict.conformity or 'none is stated'}"
        yield "Results: not recomputed, because only the PDF carries the readings"
        return
    yield f"Results: {verdict.numbers} numbers recomputed, by methods {document['methods']}"


def _signature_lines(signature: "Signature", stamp_is_trusted: bool) -> Iterator[str]:
    yield f"Signature: intact, by {signature.signer} at {signature.at}"
    if signature.stamp:
        trust = (
            "trusted" if stamp_is_trusted else "give --stamp-trust to check who runs the service"
        )
        yield f"Time stamp: intact, by {signature.stamp.service} ({trust})"
    if stamp := signature.archive_stamp:
        yield f"Archive time stamp: intact, by {stamp.by} at {stamp.at}"
    certificates, lists = signature.validation_data
    if certificates:
        yield f"Embedded for validation: certificates: {certificates}, revocation data: {lists}"
    if since := signature.key.revoked_since:
        yield f"Key: revoked since {since:%Y-%m-%d %H:%M:%S} UTC, after it had signed this file"
    elif checked_at := signature.key.checked_at:
        yield f"Key: not revoked as of {checked_at:%Y-%m-%d %H:%M:%S} UTC"
    else:
        yield "Key: not checked for revocation. To check it, use --lab or --crl"
    for added in signature.later:
        if added.kind == "validation data":
            yield "Added later: validation data"
            continue
        when = f" at {added.at}" if added.at else ""
        where = f", shown on page {added.page}" if added.page else ""
        yield (
            f"Added later: a {added.kind} by {added.by}{when}{where} (intact; the signer's "
            "identity was not checked)"
        )


def _standing(data: bytes, file: _Examination, args: Namespace) -> "Standing":
    from reports import standing

    if args.trust and not args.lab:
        return standing.Standing("unknown")
    if args.lab:
        try:
            found = standing.at_lab(args.lab, file.address, file.number, file.digests)
        except standing.NoAnswer as error:
            _say(str(error))
            return standing.Standing("unknown")
    elif file.digests:
        found = standing.of_pdf_here(file.digests)
    else:
        found = standing.of_dcc_here(file.number, data)
    place = f"At {urlsplit(args.lab).hostname}" if args.lab else "In this lab"
    _say(f"{place}: {_status_words(found)}")
    return found


def _status_words(found: "Standing") -> str:
    if found.status == "not-issued":
        return "NOT AMONG ITS DOCUMENTS"
    if found.successor:
        return f"SUPERSEDED by {found.successor}"
    return "valid" if found.status == "valid" else found.status.upper()


def _last_line(found: "Standing", address: str) -> str:
    if found.status == "valid":
        return "VERIFIED"
    if found.status == "unknown":
        where = f"at {address}" if address else "with the lab that issued it"
        return f"VERIFIED, but its status is unknown. Check that it is still valid {where}"
    if found.status == "not-issued":
        return "VERIFIED, but NOT AMONG THE LAB'S DOCUMENTS. Ask the lab before you rely on it."
    return f"VERIFIED, but {_status_words(found)}. It is no longer valid."


def _roots_and_lists(args: Namespace) -> tuple[list[bytes], list["RevocationList"]]:
    if args.trust:
        roots = read_roots(args.trust)
        lists = _read_lists(args.trust, roots, required=False)
    else:
        try:
            boot.open_lab()
        except boot.CommandError as error:
            message = f"{error}\nOr give the issuing lab's root with --trust."
            raise boot.CommandError(message) from error
        from reports.signing import keys, revocation

        roots, lists = keys.trust_roots(), [revocation.own_list()]
    for file in args.crl or []:
        lists += _read_lists(file, roots, required=True)
    return roots, lists


def read_roots(file: str) -> list[bytes]:
    """Return PEM, from PEM or DER. A fault in this file must not be blamed on a document."""
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    data, text = _read_with_text(file)
    try:
        if b"BEGIN CERTIFICATE" not in text:
            found = [x509.load_der_x509_certificate(data)]
        else:
            found = x509.load_pem_x509_certificates(text)
            if len(found) < text.count(b"BEGIN CERTIFICATE"):
                raise ValueError("one is cut short")
    except (ValueError, x509.InvalidVersion) as error:
        raise boot.CommandError(
            f"{file} holds no certificate in PEM or DER form, or a damaged one."
        ) from error
    return [certificate.public_bytes(Encoding.PEM) for certificate in found]


def _read_lists(file: str, roots: list[bytes], required: bool) -> list["RevocationList"]:
    from cryptography import x509

    from reports.signing import revocation_lists

    data, text = _read_with_text(file)
    try:
        crls = revocation_lists.crls_in(text)
        if required and not crls:
            crls = [x509.load_der_x509_crl(data)]
        for crl in crls:
            revocation_lists.require_intact(crl, roots)
        return [revocation_lists.read(crl) for crl in crls]
    except (ValueError, x509.InvalidVersion) as error:
        raise boot.CommandError(
            f"{file} holds no revocation list in PEM or DER form, or a damaged one."
        ) from error


def _read_with_text(file: str) -> tuple[bytes, bytes]:
    """Return a file's bytes, and the same as ASCII with plain line ends."""
    data = read_argument(file, 50 * 10**6)
    # Windows PowerShell saves a redirected download as UTF-16.
    text = data.replace(b"\0", b"").decode("ascii", "ignore")
    return data, "\n".join(text.splitlines()).encode()
