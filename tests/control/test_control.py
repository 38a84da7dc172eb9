import pytest

from flowlab.calc import calculate
from flowlab.jobs.runner import drain
from flowlab.metrology.core.refusal import Refusal
from tests.support import RUN, words

BASELINE = [0, 1, -1, 1, -1]
"""Mean 0 and s = 1."""


@pytest.mark.parametrize(
    ("later", "rules"),
    [
        ([2.9], []),
        ([-3.1], ["action"]),
        ([2.1, 0, 2.1], ["warning"]),
        ([2.1, 0, -2.1], []),
        ([0.5] * 8, []),
        ([0.5] * 9, ["shift"]),
        ([-0.8, -0.6, -0.4, -0.2], []),
        ([-0.8, -0.6, -0.4, -0.2, 0.1], ["trend"]),
    ],
)
def test_each_rule_fires_on_its_own_pattern(later, rules):
    result = calculate("control-chart", {"values": BASELINE + later, "baseline": 5})
    assert (result["centre"], result["std"], result["signals"][-1]) == (0, 1, rules)


def test_a_coarse_scale_gets_limits_from_its_resolution():
    with pytest.raises(Refusal, match="give no control limits"):
        calculate("control-chart", {"values": [2.0] * 10})
    result = calculate("control-chart", {"values": [2.0] * 10, "resolution": 1})
    assert result["std"] == pytest.approx(0.288675, abs=1e-6)


def test_a_drifting_weight_reaches_the_dashboard(pages, rig):
    operator = pages("operator")
    form = {"name": "CW-1", "kind": "weight", "nominal_kg": 5000, "baseline": 5}
    page = operator.post(f"/control/new/{rig.pk}/", form)["Location"]
    for deviation in BASELINE:
        operator.post(f"{page}observe/", {"reading_kg": 5000 + deviation})
    assert "In control" in words(operator.get(page))
    assert "CW-1" not in words(operator.get("/"))
    operator.post(f"{page}observe/", {"reading_kg": 5004})
    assert "beyond three standard deviations" in words(operator.get(page))
    assert "CW-1" in words(operator.get("/"))


def test_a_meter_is_compared_with_its_run(api, rig):
    operator = api("operator")
    run = operator.post("/api/v1/runs/", RUN | {"installation": rig.pk}).json()
    drain()
    standard = operator.post(
        "/api/v1/check-standards/", {"installation": rig.pk, "name": "M", "kind": "meter"}
    ).json()
    body = {"standard": standard["id"], "volume_m3": 1.01 * 5386.81 * 1.0010622 / 998.2067}
    assert "run" in operator.post("/api/v1/observations/", body).json()
    observed = operator.post("/api/v1/observations/", body | {"run": run["id"]}).json()
    assert observed["deviation"] == pytest.approx(0.01, abs=1e-6)
    chart = operator.get(f"/api/v1/check-standards/{standard['id']}/chart/").json()
    assert (chart["status"], chart["observations"]) == ("no-limits", [observed["id"]])
