"""What counts as a change to the rig under a stored run, and what does not."""

from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.runs.changes import rig_has_changed, sources_of
from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.history.models import Revision
from installations.models import Certificate
from tests.support import RUN


@pytest.fixture
def run(rig, users):
    return log_runs([Run(installation=rig, **RUN)], users["operator"])[0]


@pytest.fixture
def edit(api, rig):
    """`edit("scale", code="W-9")` corrects one of the rig's records."""
    client = api("operator")
    routes = {
        "rig": f"installations/{rig.pk}",
        "tank": f"tanks/{rig.tanks.get().pk}",
        "scale": f"instruments/{rig.instruments.get(kind='scale').pk}",
        "calibration": f"checks/{rig.checks.get(kind='weighing-device').pk}",
        "certificate": f"instrument-certificates/{Certificate.objects.get(number='SIM-TH-1').pk}",
    }

    def patch(name, /, **fields):
        answer = client.patch(f"/api/v1/{routes[name]}/", fields | {"reason": "Typed again"})
        assert answer.status_code == 200, answer.text

    return patch


def add_check(client, rig, **body):
    body |= {"installation": rig.pk, "performed_at": timezone.now() - timedelta(days=1)}
    assert client.post("/api/v1/checks/", body).status_code == 201


def test_names_and_notes_change_nothing_and_are_shown_as_they_are_now(run, users, edit):
    users["operator"].name = "A new name"
    users["operator"].save()
    Revision.renew()
    assert not rig_has_changed(run)
    edit("rig", code="EX-9", name="Renamed", display_units={"mass": "t"})
    edit("tank", label="Big")
    edit("scale", code="W-9", serial="17", description="Another maker")
    edit("calibration", note="Made in the rain.", due_on=timezone.localdate() + timedelta(days=9))
    edit("certificate", number="C-77", issuer="Another lab")
    assert not rig_has_changed(run)
    sources = sources_of(run)
    assert (sources["checks"][0]["by"], sources["checks"][0]["version"]) == ("A new name", 2)
    assert "C-77" in str(sources["instruments"])
    assert "C-77" not in str(Run.objects.get().basis.sources)


def test_what_the_run_does_not_use_changes_nothing(run, rig, api, edit):
    client = api("operator")
    client.post("/api/v1/instruments/", {"installation": rig.pk, "kind": "other", "code": "B-1"})
    add_check(client, rig, kind="stability-between", rows=[{"flow_m3_s": q} for q in (1, 2, 1, 2)])
    edit("rig", min_flow_m3_s=0.02, min_gauge_pressure_pa=0, max_gauge_pressure_pa=1e5)
    assert not rig_has_changed(run)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("certificate", {"error_k": 0.2}),
        ("certificate", {"expanded_k": 0.06}),
        ("certificate", {"due_on": timezone.localdate() - timedelta(days=2)}),
        ("rig", {"air_density_kg_m3": 1.1}),
        ("rig", {"max_flow_m3_s": 0.1}),
        ("rig", {"water_offset_kg_m3": 0.2}),
        ("tank", {"min_mass_kg": 6000}),
    ],
)
def test_a_figure_that_bears_on_the_run_is_a_change(run, edit, name, fields):
    edit(name, **fields)
    assert rig_has_changed(run)
    assert sources_of(run) == run.basis.sources


def test_another_certificate_with_the_same_figures_is_a_change(run, api):
    old, today = Certificate.objects.get(number="SIM-TH-1"), timezone.localdate()
    body = {"instrument": old.instrument_id, "number": "C-2", "issuer": "Simulated"}
    body |= {"expanded_k": old.expanded_k, "coverage_factor": 2, "due_on": old.due_on}
    api("operator").post("/api/v1/instrument-certificates/", body | {"calibrated_on": today})
    assert rig_has_changed(run)


def test_a_failed_inspection_entered_late_is_a_change(run, rig, api):
    add_check(
        api("operator"), rig, kind="inspection", rows=[{"item": "circuit-tight", "met": False}]
    )
    assert rig_has_changed(run)
