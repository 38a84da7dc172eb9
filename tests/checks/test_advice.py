"""A failed limit says how it arose, and doing what it says passes."""

import re
from copy import deepcopy

import pytest
from django.template.loader import render_to_string

from flowlab import units
from flowlab.calc import calculate
from flowlab.calc.registry import methods
from flowlab.formatting import display_units
from flowlab.metrology.core import criteria
from flowlab.web.templatetags.limits import explanation
from tests.guards.frozen_results import load

UNITS = {"mass": "lb", "volume flow": "m³/h"}
AMOUNT = re.compile(r"([\d.\u202f]+)\xa0([^\s,]*[^\s.,])")
QUANTITIES = (units.MASS, units.TIME, units.VOLUME_FLOW, units.DENSITY, units.RATIO, units.LENGTH)


def series(flow):
    return {"flow_m3_s": flow, "to_tank_s": [0.09, 0.11] * 5, "to_bypass_s": [0.03, 0.07] * 5}


LOADS = [0, 20, 40, 60, 80, 100, 150, 200, 300, 550]
RIG = {
    "min_flow_m3_s": 0.001,
    "max_flow_m3_s": 0.05,
    "min_temperature_c": 15,
    "max_temperature_c": 25,
    "capacity_kg": 600,
    "min_mass_kg": 40,
    "min_fill_time_s": 15,
    "liquid": {"expanded_kg_m3": 0.7},
    "timer": {"resolution_s": 0.01, "expanded_s": 0.001},
    "thermometer": {"resolution_k": 0.1, "expanded_k": 0.6},
    "checks": {
        "inspection": {"answers": [], "supply_flow_m3_s": 0.031},
        "weighing_device": {
            "table": [
                {"reading_kg": load, "mean_error_kg": 0, "std_kg": 0.04 + load / 1e4, "n": 10}
                for load in LOADS
            ],
            "weights": [{"nominal_kg": 20, "count": 5, "mpe_kg": 0.1}],
            "min_mass_kg": 40,
            "capacity_kg": 600,
        },
        "diverter_switching": {"series": [series(0.009), series(0.04)], "min_fill_time_s": 15},
        "diverter_leakage": {
            "tests": [{"flow_m3_s": 0.009, "leaked_kg": 0.3}, {"flow_m3_s": 0.04, "leaked_kg": 0}],
            "min_mass_kg": 40,
        },
    },
}
VALVE = {
    "drips_kg": [0.01, 0.09] * 5,
    "leaked_kg": 0.02,
    "travel_s": 4,
    "min_mass_kg": 50,
    "min_fill_time_s": 60,
}
REPEATS = {
    "series": [
        {"runs": [{"mass_kg": 10 * time + error, "time_s": time} for error in (0.3, -0.3) * 5]}
        for time in (20, 50, 120)
    ],
    "min_fill_time_s": 20,
}
BURSTS = {
    "standard_runs": [{"mass_kg": 500, "time_s": 50}] * 2,
    "bursts": {"mass_kg": 400, "time_s": 40, "count": 10},
    "mass_std_kg": 1,
    "meter_std_rel": 0.001,
    "time_std_s": 0.01,
    "min_fill_time_s": 30,
}
INERTIA = {
    "runs": [
        {"tare_kg": 0, "mass_kg": 500, "time_s": 50.5, "static_mass_kg": 500, "static_time_s": 50}
    ]
    * 3,
    "beam_travel_m": 0.002,
    "moving_mass_kg": 100,
}
SAMPLES = {"samples": [{"temperature_c": 20, "density_kg_m3": 998.3}], "expanded_kg_m3": 0.9}


def put(*path, convert=float):
    def change(given, value):
        for key in path[:-1]:
            given = given[key]
        given[path[-1]] = convert(value)

    return change


def switch_at(given, flow):
    given["checks"]["diverter_switching"]["series"].append(series(flow))


def leak_at(given, flow):
    given["checks"]["diverter_leakage"]["tests"].append({"flow_m3_s": flow, "leaked_kg": 0})


def burst_to(given, mass):
    given["bursts"] |= {"mass_kg": mass, "time_s": mass / 10}


SCALE, TIME = ("checks", "weighing_device"), put("min_fill_time_s")
OF_THE_RIG = [
    ("scale-systematic", 0, put("min_mass_kg")),
    ("scale-random", 0, put("min_mass_kg")),
    ("scale-span", 0, put(*SCALE, "table", -1, "reading_kg")),
    ("scale-span", 1, put("capacity_kg")),
    ("weights-mass", 0, put(*SCALE, "weights", 0, "nominal_kg", convert=lambda kg: kg / 5)),
    ("weights-error", 0, put(*SCALE, "weights", 0, "mpe_kg", convert=lambda rel: rel * 20)),
    ("diverter-systematic", 0, TIME),
    ("diverter-random", 0, TIME),
    ("fill-time", 0, TIME),
    ("timer-resolution", 0, TIME),
    ("timer-resolution", 1, put("timer", "resolution_s")),
    ("tank-flow", 0, put("max_flow_m3_s")),
    ("supply-flow", 0, put("max_flow_m3_s")),
    ("supply-flow", 1, put("checks", "inspection", "supply_flow_m3_s")),
    ("temperature", 0, put("thermometer", "expanded_k")),
    ("density", 0, put("liquid", "expanded_kg_m3")),
    ("leakage", 0, put("checks", "diverter_leakage", "tests", 0, "leaked_kg")),
    *((f"diverter-{where}-flow", 0, switch_at) for where in ("min", "half", "max")),
    *((f"leakage-{where}-flow", 0, leak_at) for where in ("min", "half", "max")),
]
CASES = [
    *(("verification", RIG, *case) for case in OF_THE_RIG),
    ("diverter-switching", RIG["checks"]["diverter_switching"], "diverter-systematic", 0, TIME),
    ("diverter-switching", RIG["checks"]["diverter_switching"], "diverter-random", 0, TIME),
    ("diverter-repeatability", REPEATS, "diverter-random", 0, TIME),
    ("diverter-bursts", BURSTS, "diverter-systematic", 0, TIME),
    ("diverter-bursts", BURSTS, "bursts-total", 0, burst_to),
    ("valve-test", VALVE, "valve-systematic", 0, put("min_mass_kg")),
    ("valve-test", VALVE, "valve-random", 0, put("min_mass_kg")),
    ("valve-test", VALVE, "valve-travel", 0, TIME),
    ("valve-test", VALVE, "valve-travel", 1, put("travel_s")),
    ("dynamic-inertia", INERTIA, "inertia-formula", 0, put("beam_travel_m")),
    ("density-samples", SAMPLES, "density", 0, put("expanded_kg_m3")),
]


def row_of(method, given, key):
    return next(row for row in calculate(method, given)["criteria"] if row["key"] == key)


def amounts_in(sentence):
    """Return the amounts of a sentence in SI, as a person would enter them."""
    for number, unit in AMOUNT.findall(sentence):
        quantity = next((q for q in QUANTITIES if unit in q.units), units.TEMPERATURE_STEP)
        yield quantity.to_si(float(number.replace("\u202f", "")), unit)


@pytest.mark.parametrize("shown", [{}, UNITS], ids=["si", "lb"])
@pytest.mark.parametrize(
    ("method", "given", "key", "way", "change"), CASES, ids=[f"{c[0]}-{c[2]}" for c in CASES]
)
def test_following_the_printed_advice_passes_and_asks_no_more_than_needed(
    method, given, key, way, change, shown
):
    def verdict_with(value):
        changed = deepcopy(given)
        change(changed, value)
        return row_of(method, changed, key)["verdict"]

    with display_units.using(shown):
        advised = list(amounts_in(explanation(row_of(method, given, key)).to_pass[way]))
    assert {verdict_with(value) for value in advised} == {"pass"}
    if len(advised) == 1:
        assert {verdict_with(advised[0] * factor) for factor in (0.97, 1.03)} != {"pass"}


def test_the_working_has_the_checks_own_numbers():
    # (0.10 s − 0.05 s)/2 is 25 ms, which is 0.05 % of 50 s. The limit itself does not pass.
    how = explanation(row_of("verification", RIG, "diverter-systematic"))
    assert "25\xa0ms ÷ 15\xa0s = 0.167\xa0%" in how.working
    assert how.to_pass[0] == "Raise the tank's minimum filling time to 50.1\xa0s."


def test_a_minimum_mass_that_the_tank_cannot_hold_is_not_advised():
    (way,) = explanation(row_of("verification", RIG | {"capacity_kg": 100}, "scale-random")).to_pass
    assert "better scale" in way


def test_every_failed_limit_of_the_frozen_checks_is_explained():
    own = re.compile("verif|diverter|weighing|valve|timer|stabil|density-s|inspec|profile|inertia")
    explained = set()
    for case in load(2):
        if "result" in case and (own.search(case["method"]) or case["method"] == "check-drift"):
            for row in calculate(case["method"], case["input"])["findings"]:
                if row["limit"] is not None:
                    assert explanation(row).to_pass, row["code"]
                    explained.add(row["code"])
    assert len(explained) > 25


def test_every_limit_of_a_verification_has_its_words():
    methods()
    rows = calculate("verification", RIG)["criteria"]
    known = [criteria._BY_CODE[row["key"]] for row in rows if row["limit"] is not None]
    assert [each.key for each in known if not (each.working and each.to_pass)] == []


def test_the_advice_is_printed_only_where_it_is_asked_for():
    findings = {"findings": calculate("verification", RIG)["findings"]}
    assert "Raise the" not in render_to_string("parts/findings.html", findings)
    assert "Raise the" in render_to_string("parts/findings.html", findings | {"explained": True})
