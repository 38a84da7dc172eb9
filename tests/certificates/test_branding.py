import copy

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from flowlab.files.models import StoredFile
from reports import numbering, render
from reports.backups.numbers import note_restoration
from reports.branding.models import Branding
from reports.certificates import accreditation, dcc
from reports.integrity import documents, tables
from reports.models import Report
from reports.signing import keys
from tests.certificates.conftest import SETTINGS, latest, mark_file, pages_of, picture, shown
from tests.meters.conftest import WHY
from tests.support import words
from tests.today.support import frozen_document

YEAR = timezone.now().year
FORM = {
    "layout": "short",
    "paper": "A4",
    "language": "fr",
    "decimal_mark": "language",
    "number_pattern": "K/{yy}/{number:3}",
    "footer": "Tel. <0>",
    "wording_en": "Our terms",
}


@pytest.fixture
def issue(work, blank_pages):
    def number():
        own = work.meter()
        work.run({own: 0.0})
        return work.certify(own).number

    return number


def test_the_count_goes_on_through_every_pattern(issue, settle, work):
    numbers = [issue()]
    for pattern in ("K/{yy}/{number:3}", "N{number}", "{number:2}.{year}", "M{number:2}"):
        promised = settle(number_pattern=pattern)["next_number"]
        numbers.append(issue())
        assert numbers[-1] == promised
    assert numbers == [f"CC-{YEAR}-0001", f"K/{YEAR % 100}/002", "N1", f"03.{YEAR}", "M02"]
    assert list(tables.numbers()) == []
    slashed = Report.objects.get(number=numbers[1])
    assert "/" not in slashed.pdf.name + render.label_name(slashed)
    for report in (slashed, latest()):
        assert list(documents.compare(report, keys.trust_roots())) == []


def test_a_pattern_that_could_repeat_a_number_is_refused(issue, settle):
    issue()
    for pattern, cause in (
        ("K-{year}", "needs {number} once"),
        ("K-{number}-{number}", "needs {number} once"),
        ("K-{month}-{number}", "Between braces"),
        ("{yy}{year}{number}", "year only once"),
        ("K {number}", "Use only"),
        ("-{number}", "begin and end"),
        ("K" * 36 + "{number}", "36 characters"),
        ("vr-{year}-{number:4}", "begin with VR-"),
        (f"cc-{YEAR}-{{number:4}}", f"CC-{YEAR}-0001 a second time"),
    ):
        assert cause in settle(400, number_pattern=pattern)["number_pattern"][0]
    assert not Branding.objects.exists()


def test_lost_numbers_are_read_and_passed_over_in_any_pattern(issue, settle, api):
    def record(number):
        return api("admin").post("/api/v1/lab/lost-numbers/", {"numbers": [number]})

    issue()
    note_restoration(timezone.now().isoformat())
    assert "set that pattern again" in record(f"K-{YEAR}-7").text
    settle(number_pattern="K-{year}-{number}")
    [lost] = record(f"k-{YEAR}-7").json()["recorded"]
    assert (lost["first"], lost["last"], issue()) == (2, 7, f"K-{YEAR}-8")
    settle(number_pattern="{number:3}")
    assert record("004").status_code == 201
    assert issue() == "005"
    assert list(tables.numbers()) == []
    assert numbering.text_of("CC", 3) == "003"
    # Only a lost document can have had a number that ends in 3.
    assert (
        "0003 a second time" in settle(400, number_pattern="CC-{number}-0003")["number_pattern"][0]
    )


@pytest.mark.usefixtures("blank_pages")
def test_accreditation_is_claimed_only_within_the_cmcs(work, settle, rig, api, pages):
    api("admin").patch("/api/v1/lab/", WHY | {"accreditation": "Body No. 7"})
    own = work.meter()
    work.run({own: 0.0})
    work.run({own: 0.0}, 160)

    def claims():
        found = []
        for layout in ("short", "full"):
            work.draft(own, options={"layout": layout})
            page = render.body(latest().snapshot)
            found.append(('class="mark"' in page, "Body No. 7" in page, "Not issued under" in page))
        issue = {"number": "1", "signed_by": "S", "signed_at": timezone.now().isoformat()}
        xml = dcc.write(
            latest().snapshot | {"issue": issue | {"own_measurements": False, "address": ""}}
        )
        assert found[0] == found[1]
        assert (b"Body No. 7" in xml) == found[0][1]
        return found[0]

    assert claims() == (False, False, True)
    assert "Add a CMC" in words(pages("operator").get(latest().get_absolute_url()))
    work.create("cmcs", installation=rig.pk, from_m3_s=0.1, to_m3_s=0.2, expanded_rel=0.002)
    assert claims() == (False, False, True)
    work.create("cmcs", installation=rig.pk, from_m3_s=0.034, to_m3_s=0.1, expanded_rel=0.002)
    # The lower flow is planned at the very end of this range, and misses it by 0.7 %.
    assert claims() == (False, True, False)
    settle(mark_file=mark_file())
    assert claims() == (True, True, False)
    far_below = work.body({own: 0.0}, 160)
    far_below["weighing"]["time_s"] = 180
    work.create("bench-runs", **far_below)
    assert claims() == (False, False, True)
    assert "Not issued under accreditation" in words(pages("supervisor").get("/reports/sign/"))
    work.create("reports", kind="verification", installation=rig.pk)
    assert 'class="mark"' not in render.body(latest().snapshot)


@pytest.mark.usefixtures("blank_pages")
def test_settings_are_frozen_in_the_draft(work, settle):
    own = work.meter()
    work.run({own: 0.0})
    settle(wording_en="Old terms")
    draft = work.draft(own)
    settle(number_pattern="K{number}")
    settle(wording_en="New terms")
    assert ("Old terms" in shown(), work.sign(draft).status_code) == (True, 409)
    work.certify(own)
    settle(wording_en="Third terms")
    assert "New terms" in shown()


def test_the_admin_previews_before_saving(pages, api):
    def send(**more):
        upload = SimpleUploadedFile("mark.png", more.pop("data", picture()))
        return pages("admin").post(
            "/lab/certificate-settings/edit/", FORM | {"mark_file": upload} | more
        )

    files = StoredFile.objects.count()
    first, second = pages_of(send(preview="1").content)
    for item in (f"K/{YEAR % 100}/001", "Tel. <0>", "Our terms", "NON SIGNÉ", "Démonstration"):
        assert item in first
    assert "Non émis" not in first
    assert "Écarts" not in first
    assert second.count("Conforme") == 5
    assert (Branding.objects.count(), StoredFile.objects.count()) == (0, files)
    assert "not a PNG" in words(send(data=b"GIF"))
    assert "different from the first" in words(send(second_language="fr", preview="1"))

    assert send().status_code == 302
    assert f"Next number K/{YEAR % 100}/001" in words(
        pages("auditor").get("/lab/certificate-settings/")
    )
    assert pages("auditor").get("/lab/certificate-settings/mark/").content.startswith(b"\x89PNG")
    assert api("operator").patch(SETTINGS, WHY | {"footer": "x"}).status_code == 403
    assert api("admin").patch(SETTINGS, {"footer": "x"}).status_code == 400


def test_a_certificate_of_the_first_release_keeps_the_claim_that_it_printed(db):
    document = copy.deepcopy(frozen_document("certificate"))
    document["lab"]["accreditation"] = "Accredited as K-1"
    document["calculations"]["calibration"]["input"]["capabilities"] = []
    assert accreditation.statement(document) == "Accredited as K-1"
