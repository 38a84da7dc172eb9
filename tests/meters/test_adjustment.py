"""A proposed adjustment is set in a simulated meter, which is then measured again."""

import re

import numpy as np
import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.meters.conftest import WHY
from tests.meters.truth import FLOWS, Lab
from tests.support import words


def propose(errors, limits=None, **more):
    points = [{"flow": flow, "error_rel": error} for flow, error in enumerate(errors, 1)]
    for point, (lower, upper) in zip(points, limits or [], strict=False):
        point |= {"lower_limit_rel": lower, "upper_limit_rel": upper}
    return calculate("meter-adjustment", {"points": points} | more)


def test_no_factor_uses_less_of_the_limits():
    """The peer is a search through factors that are a part in a million apart."""
    rng, tried = np.random.default_rng(49), np.linspace(0.9, 1.1, 200_001)[:, None]
    for _ in range(10):
        errors = rng.uniform(-0.04, 0.06, 5)
        below, above = rng.uniform(0.005, 0.05, (2, 5))
        after = tried * (1 + errors) - 1
        best = tried[np.maximum(after / above, -after / below).max(axis=1).argmin()].item()
        found = propose(errors.tolist(), zip((-below).tolist(), above.tolist(), strict=True))
        assert found["correction_factor"] == pytest.approx(best, abs=2e-6)


def test_a_one_sided_limit_is_no_reason_to_set_a_meter_off_zero():
    found = propose([0.02, 0.02], [(None, 0.01)] * 2)
    assert [point["with_factor_rel"] for point in found["points"]] == pytest.approx([0, 0])


def test_the_advice_says_what_is_enough():
    limits = [(-0.02, 0.02)] * 2
    assert propose([0.01, 0.04], limits)["advice"] == "factor"
    assert propose([-0.01, 0.04], limits)["advice"] == "table"
    within_u = [{"flow": 1, "error_rel": 0.0004, "expanded_rel": 0.0005}]
    assert calculate("meter-adjustment", {"points": within_u})["advice"] == "none"
    # A wrong scale is the same at every flow, and a stall is not.
    assert propose([9.0, 9.0])["correction_factor"] == pytest.approx(0.1)
    stalled = propose([-1.0, 0.01, 0.01])
    assert (stalled["advice"], len(stalled["table"])) == ("repair", 2)
    assert stalled["correction_factor"] == pytest.approx(1 / 1.01)
    with pytest.raises(Refusal, match="registered nothing"):
        propose([-1.0])


def test_a_flow_has_one_row_for_each_direction():
    points = [
        {"flow": 1.0, "k_factor": 99.0},
        {"flow": 1.01, "k_factor": 101.0},
        {"flow": 1.0, "k_factor": 104.0, "direction": "reverse"},
    ]
    found = calculate("meter-adjustment", {"points": points})
    assert [(row["direction"], row["k_factor"]) for row in found["table"]] == [
        ("forward", 100),
        ("reverse", 104),
    ]
    assert (found["k_factor"], found["meter_factor"]) == (pytest.approx(101.5), None)
    with pytest.raises(Refusal, match="every point"):
        calculate("meter-adjustment", {"points": [*points, {"flow": 2, "error_rel": 0}]})


@pytest.mark.usefixtures("blank_pages")
def test_meters_that_are_set_as_proposed_measure_right(api, pages):
    lab = Lab(api, plan=[{"flow_m3_s": flow, "repeats": 1} for flow in FLOWS])
    by_factor, by_table = lab.water_meter(), lab.water_meter()
    turbine = lab.meter(output="volume-pulses", nominal_k_per_m3=1e6, unit="pulses/l")

    def signal(flow):
        """What the sensor of all three gives: 4 % too much, and 2.5 % less at the lowest flow."""
        return flow * (1.04 - 5e-7 / flow)

    def measure(gains, **more):
        for flow in FLOWS:
            weighing, volume = lab.filling(flow)
            readings = [
                {"calibration": meter, "values": lab.register(volume, gain(flow) - 1)}
                for meter, gain in gains.items()
            ]
            if not more:
                pulses = round(1e6 * volume * signal(flow) / flow)
                readings.append({"calibration": turbine, "values": {"pulses": pulses}})
            lab.record(flow, weighing, *readings, **more)

    def proposed(meter, query=""):
        return lab.client.get(f"/api/v1/meter-calibrations/{meter}/adjustment/{query}")

    assert "no valid run" in proposed(by_factor).text
    measure({by_factor: lambda q: 1.005 * signal(q) / q, by_table: lambda q: signal(q) / q})
    assert lab.result(by_factor)["verdict"] == "fail"
    single, table = proposed(by_factor, "?meter_factor=1.005").json(), proposed(by_table).json()
    assert (single["advice"], single["stage"]) == ("factor", "as-found")
    page = words(pages("auditor").get(f"/meter-calibrations/{by_factor}/?meter_factor=1.005"))
    on_the_page = float(re.search(r"New meter factor (0\.\d+ \d+)", page)[1].replace(" ", ""))
    assert "Linearisation table" in page

    def looked_up(flow):
        rows = [(row["indicated"], row["meter_factor"]) for row in table["table"]]
        return np.interp(signal(flow), *zip(*rows, strict=True)) * signal(flow) / flow

    gains = {by_factor: lambda q: on_the_page * signal(q) / q, by_table: looked_up}
    measure(gains, stage="as-left")
    left = [point["error_rel"] for point in lab.points(by_factor)]
    assert lab.result(by_factor)["verdict"] == "pass"
    assert left == pytest.approx([p["with_factor_rel"] for p in single["points"]], abs=6e-4)
    assert max(left) == pytest.approx(-min(left), abs=6e-4)
    assert [p["error_rel"] for p in lab.points(by_table)] == pytest.approx([0] * 5, abs=6e-4)

    # A flow computer divides the turbine's frequency by the K-factor that it looks up.
    pulses = proposed(turbine).json()
    rows = [(row["indicated"], row["k_factor"]) for row in pulses["table"]]
    for flow in FLOWS:
        hertz = 1e6 * signal(flow)
        k_factor = np.interp(hertz, *zip(*rows, strict=True))
        assert hertz / k_factor == pytest.approx(flow, rel=3e-4)
    assert pulses["k_factor"] == pytest.approx(1e6 * (1.015 + 1.0393) / 2, rel=3e-4)
    review = words(pages("auditor").get(f"/calibration-jobs/{lab.job}/review/"))
    assert re.search(r"S-3 K-factor 1027\.\d\d pulses/l, or a table", review)
    for query in ("?meter_factor=0", "?meter_factor=nan", "?metre_factor=2", "?k_factor=5"):
        assert proposed(turbine, query).status_code == 400

    # With the new K-factor as the nominal one, the errors as found would vanish.
    path = f"/api/v1/meter-calibrations/{turbine}/"
    for change in (
        {"nominal_k_per_m3": round(pulses["k_factor"], -1)},
        {"nominal_k_per_m3": 1.03e6, "adjustment": "New K-factor"},
    ):
        assert "errors as found are based on" in lab.client.patch(path, WHY | change).text
    assert lab.client.patch(path, WHY | {"nominal_k_per_m3": 1.1e6}).status_code == 200
