"""A run's budget against GTC, which differentiates the whole model itself."""

import math

import GTC
import pytest

from flowlab.calc import calculate, parse
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import rig_runs
from tests.support import verdicts

TO_TANK, TO_BYPASS = [0.030, 0.032, 0.034], [0.027, 0.028, 0.029]
RIG = {
    "min_flow_m3_s": 0.001, "max_flow_m3_s": 0.02, "min_temperature_c": 15, "max_temperature_c": 25,
    "capacity_kg": 1000, "min_mass_kg": 500, "min_fill_time_s": 40,
    "liquid": {"kind": "other", "density_kg_m3": 850, "expansion_per_k": 8e-4,
               "expanded_kg_m3": 0.1},
    "air_density_half_width_kg_m3": 0.05, "weights_density_half_width_kg_m3": 200,
    "timer": {"resolution_s": 0.001, "expanded_s": 0.002},
    "thermometer": {"resolution_k": 0.1, "expanded_k": 0.2, "error_k": 0.5},
    "checks": {
        "weighing_device": {
            "table": [
                {"reading_kg": 0, "mean_error_kg": 0, "std_kg": 0.03, "n": 10},
                {"reading_kg": 1000, "mean_error_kg": 0.5, "std_kg": 0.03, "n": 10},
            ],
            "weights": [{"nominal_kg": 100, "count": 10, "mpe_kg": 0.005}],
        },
        "diverter_switching": {
            "series": [{"to_tank_s": TO_TANK, "to_bypass_s": TO_BYPASS}], "min_fill_time_s": 40,
        },
    },
}  # fmt: skip
RUN = {"tare_kg": 100, "gross_kg": 900, "time_s": 50, "temperature_c": 23.5}


def peer():
    def error(u, dof=math.inf):
        return GTC.ureal(0, u, dof)

    s, root3 = 0.03 * math.sqrt(2), math.sqrt(3)
    net = 799.6 + error(s / math.sqrt(10), 9) + error(s, 9) + error(799.6 * 5e-5 / root3)
    time = (
        50 + error(0.002) + error(0.002, 2) + error(0.001, 2) + error(0.001) + error(0.001 / root3)
    )
    celsius = 23 + error(0.1) + error(0.1 / math.sqrt(12))
    # The coefficient is good to 5 % at k = 2. The curvature of glycol is 0.2 % at 30 K.
    expansion, curvature = 8e-4 + error(0.025 * 8e-4), error(0.002 * (3 / 30) ** 2 / root3)
    density = 850 / (1 + expansion * (celsius - 20)) * (1 + curvature) + error(0.05)
    air, weights = 1.21 + error(0.05 / root3), 8000 + error(200 / root3)
    return net * (1 - air / weights) / (1 - air / density) / time / density


def test_the_budget_is_that_of_the_full_model():
    result, flow = calculate("rig-run", {"rig": RIG, "run": RUN}), peer()
    assert result["volume_flow_m3_s"] == pytest.approx(flow.x, rel=1e-12)
    # The standards take density as 1/rho, and so leave out its 0.14 % share through buoyancy.
    assert result["u_rel"] == pytest.approx(flow.u / flow.x, rel=1.5e-3)
    assert result["dof"] == pytest.approx(flow.df, rel=6e-3)
    assert result["mass_flow"]["u_rel"] < result["u_rel"]
    assert result["complete"]


def test_many_runs_in_one_pass_equal_each_alone():
    runs = [RUN | {"gross_kg": gross, "time_s": gross / 20} for gross in (300, 650, 1000)]
    alone = [calculate("rig-run", {"rig": RIG, "run": run}) for run in runs]
    together = rig_runs(parse(Rig, RIG), runs)
    for key in ("volume_flow_m3_s", "expanded_rel", "random_rel"):
        assert [each[key] for each in together] == pytest.approx([each[key] for each in alone])
    assert {"fill-time", "min-mass"} <= {finding["key"] for finding in together[0]["findings"]}
    assert "fill-time" not in {finding["key"] for finding in together[2]["findings"]}


def test_a_missing_term_is_a_finding_and_never_passes():
    rig = RIG | {"timer": None}
    result = calculate("rig-run", {"rig": rig, "run": RUN})
    assert not result["complete"]
    assert "the timer's certificate" in result["findings"][0]["message"]
    assert verdicts(calculate("verification", rig))["timer-resolution"] == "not-assessed"


def test_a_rig_without_checks_is_incomplete():
    result = calculate("verification", RIG | {"checks": {}})
    assert (result["conclusion"], result["uncertainty"]) == ("incomplete", None)
    assert verdicts(result)["scale-systematic"] == "not-assessed"


def test_no_run_in_the_operating_range_is_worse_than_the_worst_case():
    worst = calculate("verification", RIG)["uncertainty"]
    runs = [
        {"tare_kg": tare, "gross_kg": tare + 500, "time_s": 40, "temperature_c": celsius}
        for tare in (0, 250, 500)
        for celsius in (15.5, 25.5)
    ]
    largest = max(result["expanded_rel"] for result in rig_runs(parse(Rig, RIG), runs))
    assert largest <= worst["expanded_rel"] * (1 + 1e-12) < largest * 1.01


@pytest.mark.parametrize(("resolution", "verdict"), [(0.0029, "pass"), (0.003, "fail")])
def test_under_a_limit_excludes_the_limit(resolution, verdict):
    rig = RIG | {"min_fill_time_s": 30, "timer": {"resolution_s": resolution, "expanded_s": 0}}
    found = verdicts(calculate("verification", rig))
    assert (found["timer-resolution"], found["fill-time"]) == (verdict, "pass")


def test_a_scale_with_neither_scatter_nor_resolution_leaves_the_budget_incomplete():
    table = [{"reading_kg": m, "mean_error_kg": 0, "std_kg": 0, "n": 5} for m in (0, 10_000)]
    scale = RIG["checks"]["weighing_device"] | {"table": table, "resolution_kg": None}
    rig = RIG | {"checks": RIG["checks"] | {"weighing_device": scale}}
    result = calculate("rig-run", {"rig": rig, "run": RUN})
    assert not result["complete"]
    assert "not include the scale's resolution" in result["findings"][0]["message"]
