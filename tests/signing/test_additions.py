"""What others may add to a signed PDF, and what they may not. The PDF is one that 0.1.0 signed."""

import io

import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.sign.validation import DocumentSecurityStore

from reports.signing import keys, stamps
from reports.signing.validation import Unsound, anchors, check_signature
from tests.signing.authorities import MIDDLE, Party, countersigned, stamp_service
from tests.support import ROOT

FROZEN = ROOT / "tests" / "frozen" / "0.1.0"
PDF, ROOTS = (FROZEN / "budget.pdf").read_bytes(), [(FROZEN / "trust-root.pem").read_bytes()]
BLANK_CORNER, OVER_THE_RESULT = (300, 60, 500, 100), (60, 300, 550, 700)


def updated(pdf, *changes):
    writer, output = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    for change in changes:
        change(writer)
    writer.write(output)
    return output.getvalue()


def add_validation_data(writer):
    DocumentSecurityStore.supply_dss_in_writer(writer, None, certs=anchors([MIDDLE.pem]))


def paint_over(writer):
    white = generic.StreamObject(stream_data=b"1 g 0 0 600 800 re f")
    writer.add_stream_to_page(0, writer.add_object(white))


def swap_readings(writer):
    readings = writer.root["/Names"]["/EmbeddedFiles"]["/Names"][1]["/EF"].raw_get("/F")
    writer.objects[0, readings.idnum] = generic.StreamObject(stream_data=b"{}")


def swap_object_stream(writer):
    number = writer.prev.xrefs[writer.root.raw_get("/Pages").reference].obj_stream_id
    old = generic.Reference(number, 0, writer.prev).get_object()
    entries = {key: value for key, value in old.items() if key in ("/Type", "/N", "/First")}
    content = old.data.replace(b"595.27", b"195.27")
    assert content != old.data
    writer.objects[0, number] = generic.StreamObject(entries, stream_data=content)


def add_note(writer):
    box = generic.ArrayObject(map(generic.NumberObject, BLANK_CORNER))
    note = {"/Subtype": generic.NameObject("/FreeText"), "/Rect": box}
    note = generic.DictionaryObject({generic.NameObject(key): note[key] for key in note})
    writer.register_annotation(writer.find_page_for_modification(0)[0], writer.add_object(note))


def change_title(writer):
    writer.document_meta.title = "Calibration certificate CC-1"
    writer.update_root()


def add_empty_field(writer):
    fields.append_signature_field(writer, fields.SigFieldSpec("Empty", box=BLANK_CORNER))


def test_later_stamps_and_signatures_are_reported_and_leave_it_valid(stamper, command):
    pdf = countersigned(PDF, Party("Gulf Water مياه الخليج"), box=BLANK_CORNER)
    with stamp_service(stamper) as address:
        writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
        pdf = signers.PdfTimeStamper(stamps.Service(address)).timestamp_pdf(writer, "sha512")
    pdf = updated(pdf.getvalue(), add_validation_data)
    status, lines = command(pdf, "--trust", ROOTS[0])
    signature, stamp, data = (line for line in lines if line.startswith("Added later"))
    assert (status, lines[-1][:8]) == (0, "VERIFIED")
    assert "a countersignature by Gulf Water مياه الخليج at" in signature
    assert "shown on page 1" in signature
    assert "a time stamp by Test clock" in stamp
    assert data == "Added later: validation data"


@pytest.mark.parametrize(
    "change",
    [paint_over, swap_readings, swap_object_stream, add_note, change_title, add_empty_field],
)
def test_a_change_fails_however_it_is_wrapped(change):
    for pdf in (
        updated(PDF, change),
        updated(PDF, change, add_validation_data),
        countersigned(updated(PDF, change)),
        updated(countersigned(PDF), change, add_validation_data),
    ):
        with pytest.raises(Unsound, match=r"was (changed|added)"):
            check_signature(pdf, ROOTS)


def test_a_signature_may_not_cover_the_result():
    with pytest.raises(Unsound, match="covers text or a figure on page 1"):
        check_signature(countersigned(PDF, box=OVER_THE_RESULT), ROOTS)


def test_a_signatures_picture_cannot_carry_a_new_part_of_a_chart():
    """The part is replaced in its place, and the signature's appearance seems to explain that."""
    writer = IncrementalPdfFileWriter(io.BytesIO(PDF))
    page = writer.find_page_for_modification(0)[0].get_object()
    part = next(iter(page["/Resources"]["/XObject"].values()))
    blank = generic.StreamObject(dict(part.get_object()), stream_data=b"")
    writer.objects[0, part.idnum] = blank
    fields.append_signature_field(writer, fields.SigFieldSpec("Customer"))
    field = writer.root["/AcroForm"]["/Fields"][-1].get_object()
    field["/AP"] = generic.DictionaryObject({generic.NameObject("/D"): part})
    writer.write(output := io.BytesIO())
    with pytest.raises(Unsound, match="was changed"):
        check_signature(countersigned(output.getvalue()), ROOTS)


def test_junk_and_broken_signatures_fail():
    signed, with_data = countersigned(PDF), updated(PDF, add_validation_data)
    assert [len(check_signature(pdf, ROOTS).later) for pdf in (signed, with_data)] == [1, 1]
    ending = with_data[with_data.rindex(b"startxref") :]
    broken = signed.replace(b"(Received)", b"(Rejected)")
    assert broken != signed
    for pdf in (signed + b"x", with_data + b"x", with_data + b"x\n" + ending, broken, updated(PDF)):
        with pytest.raises(Unsound):
            check_signature(pdf if pdf != PDF else pdf + ending, ROOTS)


@pytest.mark.usefixtures("blank_pages")
def test_the_labs_archive_stamp_is_its_own_and_cannot_be_cut_off(issue, stamper, settings):
    with stamp_service(stamper) as settings.TSA_URL:
        pdf = issue()
    signature = check_signature(countersigned(pdf), keys.trust_roots())
    assert signature.archive_stamp.by == "Test clock"
    assert [added.kind for added in signature.later] == ["countersignature"]
    cut = pdf[: pdf.rindex(b"%%EOF\n", 0, -6) + 6]
    with pytest.raises(Unsound, match="was removed"):
        check_signature(cut, keys.trust_roots())
