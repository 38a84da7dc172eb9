"""A known change is planted in a document's stated results, and must be reported as it is."""

import pytest

from flowlab.calc import METHODS_VERSION
from reports.today.compare import compare_with_today
from reports.today.wording import sentence, summary
from tests.today.support import as_today, calibration_of, frozen_document, last_point


def only_change(document, effect):
    found = compare_with_today(document)
    [change] = found["changes"]
    assert found["effect"] == effect
    return change


@pytest.mark.parametrize("kind", ["budget", "certificate", "tracer", "verification"])
def test_equal_results_are_no_change(kind):
    found = compare_with_today(as_today(kind))
    assert (found["effect"], found["changes"], found["other_differences"]) == ("unchanged", [], 0)


def test_a_document_of_todays_methods_needs_no_comparison():
    document = as_today("certificate") | {"methods": METHODS_VERSION}
    assert summary(compare_with_today(document)) == []


def test_an_error_shifts_by_a_share_of_the_stated_uncertainty():
    point = last_point(document := as_today("certificate"))
    point["error_rel"] -= (shift := 3 * point["combined_mean_rel"])
    change = only_change(document, "figures-change")
    assert (change["place"], change["name"]) == ("As left, 100 m³/h", "Error")
    assert (change["shift"], change["shift_over_u"]) == pytest.approx((shift, 3))
    assert sentence(change).endswith("(a shift of 3 times the stated U).")


@pytest.mark.parametrize(
    ("stated_over_today", "effect", "said"),
    [
        (0.25, "figures-change", "(4 times as large)"),
        (0.8, "figures-change", "(25 % larger)"),
        (2, "figures-change", "(50 % smaller)"),
        (1 / 1.011, "figures-change", "(1.1 % larger)"),
        (1 / 1.009, "slight-changes", "(0.9 % larger)"),
    ],
)
def test_an_uncertainty_changes_by_a_factor(stated_over_today, effect, said):
    last_point(document := as_today("certificate"))["combined_mean_rel"] *= stated_over_today
    assert said in sentence(only_change(document, effect))


def test_the_verdict_on_the_meter_comes_before_every_other_change():
    point = last_point(document := as_today("certificate"))
    point["error_rel"] += 0.01
    point["verdict"] = calibration_of(document)["result"]["verdict"] = "conditional-fail"
    assert summary(compare_with_today(document), most=2) == [
        f"Methods {METHODS_VERSION} against 1: Today's methods would change a verdict.",
        "  Verdict: stated conditional fail, today pass.",
        "  As left, 100 m³/h, Verdict: stated conditional fail, today pass.",
        "  And 1 more.",
    ]


def test_a_point_that_was_not_judged_may_be_judged_today():
    last_point(document := as_today("certificate"))["verdict"] = None
    assert "stated none, today pass" in sentence(only_change(document, "verdict-changes"))


def test_an_input_that_is_refused_today_is_named_with_the_reason():
    document = as_today("certificate")
    calibration_of(document)["input"]["runs"][0]["run"]["gross_kg"] = 1e6
    found = compare_with_today(document)
    assert (found["effect"], found["changes"]) == ("refused", [])
    assert "1 000 000 kg, is above the range" in found["refusals"][0]


def test_a_row_of_a_budget_is_only_a_detail():
    document = as_today("budget")
    document["calculations"]["budget"]["result"]["budget"][0]["u"] *= 2
    found = compare_with_today(document)
    assert (found["effect"], found["changes"]) == ("slight-changes", [])


@pytest.mark.parametrize(
    ("kind", "calculation", "key", "name"),
    [
        ("budget", "budget", "value", "Value"),
        ("budget", "budget", "expanded", "U"),
        ("tracer", "flow", "volume_flow_m3_s", "Flow"),
        ("tracer", "flow", "combined_rel", "U"),
    ],
)
def test_the_main_figures_of_other_documents_are_compared(kind, calculation, key, name):
    result = (document := as_today(kind))["calculations"][calculation]["result"]
    result[key] = 0.9 * (today := result[key])
    found = compare_with_today(document)
    [change] = found["changes"]
    assert (found["effect"], change["name"]) == ("figures-change", name)
    assert change["shift"] == pytest.approx(0.1 * today)


def verification_of(document):
    return document["calculations"][document["facts"]["tanks"][0]["calculation"]]["result"]


def test_a_rigs_uncertainty_is_compared():
    verification_of(document := as_today("verification"))["uncertainty"]["expanded_rel"] /= 2
    change = only_change(document, "figures-change")
    assert (change["name"], change["shift_over_u"]) == ("U of the volume flow", pytest.approx(1))


def test_a_new_requirement_is_a_change_only_if_it_is_not_met():
    rows = verification_of(document := as_today("verification"))["criteria"]
    met = next(row for row in reversed(rows) if row["verdict"] == "pass")
    rows.remove(met)
    assert compare_with_today(document)["changes"] == []

    tank = document["calculations"][document["facts"]["tanks"][0]["calculation"]]
    tank["input"]["thermometer"]["expanded_k"] = 2.0
    rows[:] = [row for row in rows if row["key"] != "temperature"]
    changes = compare_with_today(document)["changes"]
    [change] = [each for each in changes if "uncertainty of the temperature" in each["place"]]
    assert (change["stated"], change["today"]) == (None, "fail")


def test_a_point_that_is_now_split_by_temperature_is_compared_part_by_part():
    """As left at 100 m³/h, the signed certificate has runs more than 5 K apart in one point."""
    found = compare_with_today(frozen_document("certificate"))
    parts = [
        change
        for change in found["changes"]
        if change["place"].startswith("As left, 100 m³/h at ") and change["name"] == "U_CM"
    ]
    assert [change["stated"] for change in parts] == pytest.approx([0.00122639] * 2, rel=1e-5)
    assert found["effect"] == "figures-change"


def test_a_planned_flow_that_was_never_run_makes_an_old_pass_incomplete():
    document = frozen_document("certificate")
    document["facts"]["job"]["plan"].append({"flow_m3_s": 0.02, "repeats": 3})
    first = compare_with_today(document)["changes"][0]
    assert sentence(first) == "Verdict: stated pass, today incomplete."
