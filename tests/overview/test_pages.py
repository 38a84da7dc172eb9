"""What every page does: keep input through an expired login, and follow the user's locale."""

import html
import re

import pytest
from django.test import Client

from calibrations.runs.models import Run
from flowlab.accounts.models import Lab
from flowlab.history import services as history
from flowlab.jobs.runner import drain
from reports.models import Report
from tests.support import PASSWORD, RUN, words


def hidden_fields(page):
    found = re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page.text)
    return {name: html.unescape(value) for name, value in found}


def test_a_run_typed_after_the_login_expired_is_not_lost(rig):
    client, path = Client(), f"/runs/new/{rig.pk}/"
    login = client.post(path, RUN | {"note": '"Quoted" <b>', "password": "secret"})["Location"]
    offer = client.post(login, {"username": "operator", "password": PASSWORD}, follow=True)
    assert "Your login had expired" in words(offer)
    assert "secret" not in offer.text
    assert not Run.objects.exists()
    client.post(path, hidden_fields(offer))
    assert (Run.objects.get().gross_kg, Run.objects.get().note) == (8620, '"Quoted" <b>')
    assert "Your login had expired" not in words(client.get(path))


@pytest.mark.parametrize(
    ("origin", "offered"), [("http://testserver", True), ("http://x.test", False)]
)
def test_a_stale_form_is_offered_again_only_if_it_is_flowlabs_own(rig, origin, offered):
    page = Client(enforce_csrf_checks=True).post(f"/runs/new/{rig.pk}/", RUN, HTTP_ORIGIN=origin)
    assert (page.status_code, "gross_kg" in hidden_fields(page)) == (403, offered)


def test_a_background_request_does_not_reload_the_page(users):
    answer = Client().get("/runs/", HTTP_HX_REQUEST="true")
    assert (answer["HX-Trigger"], "HX-Refresh" in answer) == ("login-expired", False)


def test_numbers_and_dates_follow_the_locale_but_documents_do_not(pages, rig):
    operator, german = pages("operator"), {"HTTP_ACCEPT_LANGUAGE": "de-DE,de;q=0.9"}
    page = operator.post(f"/runs/new/{rig.pk}/", RUN)["Location"]
    drain()
    day = Run.objects.get().measured_at
    shown = words(operator.get(page, **german))
    assert "134,81" in shown
    assert f"{day:%d.%m.%Y}" in shown
    assert f"{day:%m/%d/%Y}" in words(operator.get(page, HTTP_ACCEPT_LANGUAGE="en-US"))

    review = operator.post(f"/reports/new/verification/{rig.pk}/", follow=True, **german)
    assert "0.25 %" in words(review)
    assert "cannot be signed" not in words(
        pages("supervisor").get(f"/reports/{Report.objects.get().pk}/")
    )

    operator.post("/formats/", {"formats": "iso"})
    assert "134.81" in words(operator.get(page, **german))


def test_an_error_of_the_whole_form_is_a_plain_sentence(pages, rig):
    page = pages("operator").post(f"/installations/{rig.pk}/checks/new/diverter-switching/")
    assert re.search(r"<li>\s*Type the readings, paste them, or choose a file\.\s*</li>", page.text)


def test_a_form_names_what_must_come_first_before_anything_is_typed(api, pages, rig):
    tank = {"capacity_kg": 9000, "min_mass_kg": 5000}
    bare = {"code": "R-2", "name": "Bare", "min_flow_m3_s": 0.01, "max_flow_m3_s": 0.2}
    pk = api("operator").post("/api/v1/installations/", bare | {"tanks": [tank]}).json()["id"]
    operator = pages("operator")
    for path, lack in (
        ("/installations/{}/checks/new/scale-certificate/", "has no scale yet"),
        ("/runs/new/{}/", "has no calibrated scale yet"),
    ):
        assert lack in words(operator.get(path.format(pk)))
        assert lack not in words(operator.get(path.format(rig.pk)))
    assert "There is no customer to choose yet. Add one" in words(operator.get("/meters/new/"))
    assert "no measuring section yet" in words(operator.get("/tracer/measurements/new/"))


def test_a_signer_is_told_of_an_address_that_nobody_else_can_open(pages, rig, settings):
    lab = Lab.current()
    lab.demonstration = False
    history.save(lab, None)
    draft = pages("operator").post(f"/reports/new/verification/{rig.pk}/")["Location"]
    supervisor = pages("supervisor")
    assert "lead to localhost:81, which" in words(supervisor.get(draft, HTTP_HOST="localhost:81"))
    settings.PUBLIC_URL = "https://lab.example"
    assert "only this computer" not in words(supervisor.get(draft, HTTP_HOST="localhost:81"))
