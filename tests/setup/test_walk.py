"""From an empty lab to a signed certificate, through the real pages."""

from itertools import islice

import pytest

from calibrations.meters.models import Customer, Meter
from flowlab.accounts.models import Lab, User
from flowlab.accounts.services import set_up_lab
from installations.models import Installation, Instrument
from reports.certificates.view import shown
from reports.models import Report
from tests.setup import small_rig as rig
from tests.setup.small_rig import NEXT
from tests.setup.visitor import Visitor
from tests.support import PASSWORD, ROOT

DRAFT, TO_BENCH = "Draft the certificate", "Save and go to the bench"


def counted(visitor):
    """The bench is loaded again after each run. That is entering readings, so it counts once."""
    bench_loads = sum(url.endswith("/bench/") for url, _fields in visitor.pages)
    return len(visitor.pages) - bench_loads + 1, visitor.counts()["shown"]


def draft_one_point(visitor):
    visitor.fill(rig.METER | {"Flow points (m³/h)": "5", "repeats": "2"}).press(TO_BENCH)
    return rig.measure(visitor, islice(rig.runs(), 2)).press(DRAFT)


def test_a_small_rig_gets_a_true_certificate_in_few_pages_and_fields(visitor):
    rig.measure(rig.walk(visitor), rig.runs()).press(DRAFT)
    assert "Signed as CC-" in rig.sign(visitor).words, visitor.refusal

    pages, fields = counted(visitor)
    assert pages < 20
    assert fields < 50

    report = Report.objects.get()
    points = shown(report.snapshot).result["stages"][0]["points"]
    for point, truth in zip(points, rig.METER_ERRORS.values(), strict=True):
        # Flowlab was not told about the dissolved salts, which are 0.02 % of the density.
        assert point["error_rel"] == pytest.approx(truth - 0.0002, abs=0.00005)
        assert 0.0008 < point["combined_mean_rel"] < 0.0012
    assert "Continue the set-up" not in visitor.open("/").words
    assert "Continue the set-up" not in visitor.open(report.installation.get_absolute_url()).words


def test_the_tutorial_has_the_values_of_this_walk():
    tutorial = (ROOT / "docs" / "tutorial.md").read_text()
    for answers in (rig.RIG, rig.SCALE, rig.TIMER, rig.THERMOMETER, rig.METER):
        for label in answers.keys() - rig.DATES.keys():
            assert f"| **{label}** | {answers[label]}" in tutorial
    for row in (*rig.SCALE_ROWS, *rig.THERMOMETER_ROWS, *(run.values() for run in rig.runs())):
        assert " | ".join(map(str, row)) in tutorial
    assert "\n".join("; ".join(map(str, row)) for row in rig.SWITCHINGS) in tutorial


def test_a_verified_rig_needs_no_deviation(visitor):
    water = {"Liquid": "Water with a measured", "water_offset_kg_m3": "0.2"}
    rig.choose_kind(visitor).fill(rig.RIG | water | {"density_expanded_kg_m3": "0.05"}).press(NEXT)
    rig.walk(visitor, "scale", "meter").follow("Inspection of the rig")
    items = [each.attrs["name"] for each in visitor.main.all("select")]
    visitor.fill(dict.fromkeys(items, "Yes") | {"supply_flow_m3_s": "45"}).press(NEXT)
    visitor.press(next(visitor.main.all("button")).text)
    assert Report.objects.get().conclusion == "conforms", visitor.words[:6000]
    visitor.fill({"password": PASSWORD}).press("Sign").follow("Continue the set-up")

    assert (
        "Signed as CC-" in draft_one_point(visitor).fill({"password": PASSWORD}).press("Sign").words
    )
    assert Report.objects.get(kind="certificate").deviation == ""
    assert counted(visitor)[0] < 20


def test_the_set_up_is_resumed_and_a_step_that_is_sent_twice_is_saved_once(visitor):
    rig.walk(visitor, until="timer").follow("Finish later")
    assert visitor.follow("Continue the set-up").title == "The timer"
    assert visitor.open("/").follow("Continue the set-up").title == "The timer"

    timer_page = visitor.fill(rig.TIMER).main, visitor.url
    visitor.press(NEXT)
    visitor.main, visitor.url = timer_page
    assert "is already saved" in visitor.press(NEXT).words
    assert Instrument.objects.filter(kind="timer").count() == 1


def test_a_second_rig_reuses_the_customer_and_the_meter(visitor):
    rig.walk(visitor).open("/installations/").follow("Set up a rig")
    known = {label: value for label, value in rig.METER.items() if "Customer" not in label}
    rig.walk(visitor, until="meter").fill({"Customer": "Example Water"} | known)
    assert visitor.press(TO_BENCH).url.endswith("/bench/")
    assert [each.code for each in Installation.objects.order_by("pk")] == ["R-1", "R-2"]
    assert (Customer.objects.count(), Meter.objects.count()) == (1, 1)


def test_a_colleague_is_added_first_and_signs(db):
    visitor = rig.create_lab(Visitor(), "I measure, and a colleague")
    person = {"Full name": "Signer", "User name": "signer"}
    visitor.fill(person | {"password": PASSWORD, "password_again": PASSWORD}).press(NEXT)
    draft_one_point(rig.walk(visitor, until="meter"))
    assert not Lab.current().allow_self_signing

    visitor.client.force_login(User.objects.get(username="signer"))
    rig.sign(visitor.open("/").follow("Continue the set-up"))
    assert Report.objects.get().signed_by.username == "signer"


def test_an_admin_from_the_command_line_gets_the_roles_to_work_alone(db):
    admin, visitor = User(username="admin", name="Admin"), Visitor()
    set_up_lab(Lab(name="A lab"), admin, PASSWORD)
    visitor.client.force_login(admin)
    visitor.open("/").follow("Continue the set-up").fill({"Address of the lab": "1 Street"})
    assert visitor.choose("I work alone").press(NEXT).title == "What kind of rig is it?"
    assert User.objects.get().roles == ["admin", "operator", "supervisor"]
    assert Lab.current().allow_self_signing


def test_the_rig_page_folds_the_checks_that_are_not_needed(visitor):
    rig.walk(visitor, until="meter").follow("Finish later")
    links = [a for a in visitor.main.all("a") if "/checks/new/" in a.attrs["href"]]
    in_sight = [a for a in links if "details" not in [each.tag for each in a.ancestors()]]
    kinds = {a.attrs["href"].split("/")[-2] for a in in_sight}
    needed = {"inspection", "weighing-device", "diverter-switching"}
    assert {kind for kind in kinds if not kind.startswith("scale-")} == needed
    assert len(links) > len(in_sight) + 8
