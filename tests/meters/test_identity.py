"""A certified meter changes hands, or has its serial number corrected."""

import pytest

from calibrations.meters.models import Meter
from reports.certificates import identity
from reports.models import Report
from tests.meters.conftest import WHY
from tests.support import words

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def sold(work):
    """A certificate for S-1 of the waterworks, whose meter is now N-77 of a brewery."""
    calibration = work.meter()
    work.run({calibration: 0.0})
    signed = work.certify(calibration)
    signed.buyer = work.create("customers", name="Brewery", address="2 Hop Lane")
    signed.meter = Meter.objects.get().pk
    change = {"customer": signed.buyer, "serial": "N-77", "reason": "Sold, and misread"}
    assert work.client.patch(f"/api/v1/meters/{signed.meter}/", change).status_code == 200
    signed.calibration = calibration
    return signed


def test_the_certificates_pages_show_what_has_changed_and_why(sold, pages):
    for path in (f"/reports/{sold.id}/", f"/meter-calibrations/{sold.calibration}/"):
        page = words(pages("auditor").get(path))
        assert "states the serial number “S-1”. The meter's record now has “N-77”" in page
        assert "issued to Waterworks <b>. The meter now belongs to Brewery" in page
        assert "Sold, and misread" in page


def test_the_public_learns_of_the_serial_number_and_not_of_the_owner(sold, client):
    page = words(client.get(sold.public_address))
    assert "now has “N-77”" in page
    assert "Brewery" not in page
    assert "misread" not in page


def test_it_is_listed_under_both_customers_as_it_was_issued(work, sold, pages):
    for path in (f"/customers/{work.customer}/", f"/customers/{sold.buyer}/"):
        page = words(pages("auditor").get(path))
        assert sold.number in page
        assert "M X · S-1 Waterworks <b>" in page
    stranger = work.create("customers", name="Dairy", address="3 Milk Street")
    assert identity.of_customer(stranger) == []


@pytest.mark.parametrize("text", ["s-1", "N-77", "waterworks", "Brewery S-1"])
def test_it_is_found_by_what_it_states_and_by_what_holds_now(sold, text, pages):
    for path in ("/search/", "/reports/"):
        assert sold.number in words(pages("auditor").get(path, {"q": text}))
        assert sold.number not in words(pages("auditor").get(path, {"q": f"{text} Dairy"}))


def test_the_api_finds_it_by_both_customers_and_says_what_changed(work, sold):
    for query in ({"customer": work.customer}, {"customer": sold.buyer}, {"meter": sold.meter}):
        [found] = work.client.get("/api/v1/reports/", query).json()["results"]
        assert (found["number"], len(found["changed_since"])) == (sold.number, 2)


def test_an_amendment_stays_with_its_customer_unless_that_is_what_it_corrects(work, sold):
    def drafted():
        work.draft(sold.calibration, changes="The serial number")
        facts = Report.objects.latest("pk").snapshot["facts"]
        return facts["customer"]["name"], facts["meter"]["serial"]

    work.api("supervisor").post(f"{sold.path}amend/", WHY)
    assert drafted() == ("Waterworks <b>", "N-77")
    right = work.create("customers", name="Dairy", address="3 Milk Street")
    work.client.patch(f"/api/v1/meters/{sold.meter}/", WHY | {"customer": right})
    assert drafted() == ("Dairy", "N-77")
