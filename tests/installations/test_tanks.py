"""A second tank, and a scale that is calibrated with the rig's own liquid."""

import pytest
from django.utils import timezone

from installations.models import Instrument
from installations.timeline import Timeline
from tests.support import verdicts, words


def test_a_small_tank_is_judged_over_its_own_flows(api, pages, rig):
    client = api("operator")
    tank = {"installation": rig.pk, "label": "Small", "capacity_kg": 900, "min_mass_kg": 500}
    path = f"/api/v1/tanks/{client.post('/api/v1/tanks/', tank).json()['id']}/"

    def failed():
        found = client.get(f"{path}verification/").json()
        return [key for key, verdict in verdicts(found).items() if verdict == "fail"]

    assert len(failed()) == 1
    assert "maximum flow fills 666 %" in words(pages("auditor").get(rig.get_absolute_url()))
    for wrong in ({"max_flow_m3_s": 0.3}, {"min_flow_m3_s": 0.03, "max_flow_m3_s": 0.02}):
        assert "max_flow_m3_s" in client.patch(path, wrong | {"reason": "x"}).json()
        assert len(failed()) == 1
    client.patch(path, {"max_flow_m3_s": 100 / 3600, "reason": "It serves the low flows"})
    assert failed() == []
    narrower = {"min_flow_m3_s": 0.05, "reason": "x"}
    assert (
        "range of Small would be outside"
        in client.patch(f"/api/v1/installations/{rig.pk}/", narrower).text
    )
    report = client.post("/api/v1/reports/", {"kind": "verification", "installation": rig.pk})
    text = words(pages("auditor").get(f"/reports/{report.json()['id']}/"))
    assert "Small: 0.01 m³/s – 0.027 777 8 m³/s" in text


def test_volumetric_loads_use_the_density_that_was_measured(api, pages, rig):
    client, own = api("operator"), {"installation": rig.pk}
    samples = {"rows": [{"temperature_c": 20, "density_kg_m3": 998.5}]}
    samples["options"] = {"source": "Test", "expanded_kg_m3": 0.02}
    client.post("/api/v1/checks/", own | samples | {"kind": "density-samples"})
    # A scale without error; pure water, at 998.207 kg/m3, would give it one of 3 kg.
    fill = 998.5 * (1 - 1.21 / 998.5) / (1 - 1.21 / 8000)
    rows = [{"fills": n, "reading_kg": n * fill, "temperature_c": 20} for n in [*range(11)] * 2]
    options = {"source": "Test", "volume_m3": 1, "expanded_m3": 1e-4, "expansion_per_k": 5e-5}
    scale = {"kind": "scale-volumetric", "rows": rows}
    scale["options"] = options | {"density_expanded_rel": 3e-5}
    made = client.post("/api/v1/checks/", own | scale).json()
    assert made["result"]["table"][-1]["mean_error_kg"] == pytest.approx(0, abs=1e-6)
    in_force = Timeline.of(made["tank"]).at(timezone.now()).rig["checks"]["weighing_device"]
    assert in_force == made["input"]
    assert "0 – 9974.4 kg" in words(pages("auditor").get(f"/checks/{made['id']}/"))


def test_a_scale_is_not_said_to_lack_a_certificate(db):
    assert Instrument(pk=0, kind="scale").status == "in-use"


def test_the_worst_case_shows_its_budget(pages, rig):
    assert "Diverter scatter, moving to the tank" in words(
        pages("auditor").get(rig.get_absolute_url())
    )
