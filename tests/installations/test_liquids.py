"""Another liquid's density: by a table, a polynomial or an expansion coefficient."""

import pytest

from installations.models import Installation
from tests.installations.bench import Bench, budget_row
from tests.support import words

OIL = {"liquid": "other", "liquid_name": "Oil", "density_expanded_kg_m3": 0.1}
ROWS = [{"temperature_c": t, "density_kg_m3": d} for t, d in ((10, 857), (20, 850), (30, 843))]
TABLE = {"liquid_density_table": ROWS}
RANGE = {"liquid_polynomial_from_c": 10, "liquid_polynomial_to_c": 30}
POLYNOMIAL = {"liquid_density_polynomial": [850, -0.7, 0.001]} | RANGE
COEFFICIENT = {"liquid_density_kg_m3": 850, "liquid_expansion_per_k": 8e-4}
RIG = {"code": "R", "name": "R", "min_flow_m3_s": 0.1, "max_flow_m3_s": 1}
TANK = {"capacity_kg": 100, "min_mass_kg": 50}


@pytest.mark.parametrize(
    ("given", "density", "shown"),
    [
        (TABLE, 847.2, "a table of 3 rows"),
        (POLYNOMIAL, 847.216, "(850 − 0.7 Δt + 0.001 Δt²) kg/m³"),
        (COEFFICIENT, 850 / 1.0032, "expansion is 800 ppm/K"),
    ],
)
def test_each_way_gives_a_runs_density(api, pages, given, density, shown):
    bench = Bench(api("operator"), **OIL | given)
    bench.calibrate()
    assert bench.run(temperature_c=24)["result"]["density_kg_m3"] == pytest.approx(density)
    assert shown in words(pages("auditor").get(f"/installations/{bench.own['installation']}/"))


def test_the_uncertainty_of_the_coefficient_enters_the_budget(api):
    bench = Bench(api("operator"), **OIL | COEFFICIENT, liquid_expansion_expanded_per_k=1e-5)
    bench.calibrate()
    assert budget_row(bench.run(temperature_c=24), "density-expansion")["u_rel"] == pytest.approx(
        2e-5
    )


@pytest.mark.parametrize(
    ("given", "field", "said"),
    [
        (TABLE | COEFFICIENT, "liquid_density_kg_m3", "in only one way"),
        (TABLE | {"liquid": "water"}, "liquid_density_table", "Leave this empty"),
        (TABLE | {"max_temperature_c": 40}, "max_temperature_c", "outside 10 to 30 °C"),
        ({"liquid_density_table": ROWS[:1]}, "liquid_density_table", "2 to 500 rows"),
        (
            {"liquid_density_table": [ROWS[0], ROWS[2] | {"density_kg_m3": 84.3}]},
            "liquid_density_table",
            "10 and 30 °C do not fit",
        ),
        ({"liquid_density_polynomial": [850, -0.7]}, "liquid_polynomial_to_c", "It is needed"),
        (RANGE | {"liquid_density_polynomial": [0.85, -7e-4]}, "liquid_density_polynomial", "unit"),
        (COEFFICIENT | {"liquid_expansion_per_k": 800}, "liquid_expansion_per_k", "Check the unit"),
    ],
)
def test_a_slip_in_the_density_is_named(api, given, field, said):
    answer = api("operator").post("/api/v1/installations/", RIG | OIL | {"tanks": [TANK]} | given)
    assert said in answer.json()[field][0]


def test_the_form_keeps_only_the_way_that_is_chosen(pages):
    client = pages("operator")
    typed = RIG | OIL | TANK | RANGE | COEFFICIENT | {"liquid_reference_c": 20}
    typed |= {"label": "T", "min_fill_time_s": 30, "min_temperature_c": 15, "max_temperature_c": 25}
    typed |= {"air_density_kg_m3": 1.2, "air_density_half_width_kg_m3": 0}
    typed |= {"weights_density_kg_m3": 8000, "weights_density_half_width_kg_m3": 0}
    typed |= {"coefficient_0": "850", "coefficient_1": "-0.7", "coefficient_3": "1e-6"}
    typed |= {"way": "pasted", "pasted": "Temperature (°C);Density (g/cm³)\n10;0,857\n30;0,843"}
    typed |= {f"unit_{n}": u for n, u in (("mass", "kg"), ("time", "s"), ("temperature", "°C"))}
    typed |= {"unit_volume": "l", "unit_volume_flow": "l/s", "unit_mass_flow": "kg/s"}
    typed |= {"unit_pressure": "bar", "reason": "A better source"}
    client.post("/installations/new/", typed | {"liquid": "table"})
    rig = Installation.objects.get()
    assert (rig.liquid_density_table, rig.liquid_density_kg_m3) == ([ROWS[0], ROWS[2]], None)
    address = f"/installations/{rig.pk}/edit/"
    assert '<option value="table" selected>' in client.get(address).text
    client.post(address, typed | {"liquid": "polynomial"})
    rig.refresh_from_db()
    assert (rig.liquid_density_table, rig.liquid_density_polynomial) == ([], [850, -0.7, 0, 1e-6])
    client.post(address, typed | {"liquid": "water"})
    assert Installation.objects.get().liquid_input() == {"kind": "water", "expanded_kg_m3": 0.1}
