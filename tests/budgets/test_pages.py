import re

import lxml.html
import pytest

from calibrations.budgets import comparison, services
from calibrations.budgets.forms import SourceForm
from calibrations.budgets.models import Budget, Simulation
from calibrations.budgets.presets import PRESETS
from flowlab.calc import calculate
from flowlab.jobs.runner import drain
from tests.support import words

EVERYTHING = {
    "model": "y = a + b + c + d + e + f + g + h",
    "inputs": [
        {"name": "a", "observations": [1.234, 2, 4]},
        {"name": "b", "observations": [120, 121, 119]},
        {
            "name": "c",
            "value": 1,
            "distribution": "triangular",
            "below_rel": 0.0007,
            "above_rel": 0.02,
        },
        {"name": "d", "value": 1, "pooled": [[1, 2], {"std": 0.3, "dof": 9}], "n": 2},
        {"name": "e", "value": 1, "u": 0.1, "distribution": "arcsine", "reliability_rel": 0.25},
        {"name": "f", "value": 0, "dof": 12, "components": [{"u": 0}, {"expanded": 1, "k": 2}]},
        {
            "name": "g",
            "value": 1,
            "distribution": "rectangular",
            "below": 0,
            "above": 2,
            "conservative": True,
        },
        {"name": "h", "observations": [5], "std": 0.2, "dof": 20},
    ],
    "correlations": [["c", "e", -0.5]],
    "simultaneous": [["a", "b"]],
    "coverage_probability": 0.99,
    "sweep": {"input": "c", "start": 1, "stop": 100, "points": 5, "logarithmic": True},
}
TYPED = {
    "title": "Typed",
    "refers_to": "single",
    "model": "y = 2*x",
    "sources": "i0s0",
    "i0-name": "x",
    "i0-value": "1,5",
    "i0-unit": "kg",
    "i0s0-kind": "u",
    "i0s0-amount": "0.1",
}


def form_of(response):
    """What a browser would send."""
    [form] = lxml.html.fromstring(response.text).xpath("//form[@id='bench']")
    sent = {}
    for name, value in form.form_values():
        sent.setdefault(name, []).append(value.removeprefix("\n"))
    return sent


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("definition", [EVERYTHING, *(p.definition for p in PRESETS.values())])
def test_a_definition_survives_the_form(pages, users, definition, language):
    budget = services.save_budget(Budget(title="Kept", definition=definition), users["operator"])
    client, url = pages("operator"), f"/budgets/{budget.pk}/edit/"
    headers = {"Accept-Language": language}
    sent = form_of(client.get(url, headers=headers)) | {"reason": "No change"}
    assert client.post(url, sent, headers=headers).status_code == 302
    budget.refresh_from_db()
    assert (budget.version, budget.definition) == (2, definition)
    assert "Its expanded uncertainty is" in words(client.get(budget.get_absolute_url()))


@pytest.mark.parametrize(
    ("changed", "shown"),
    [
        ({}, "(3.00 ± 0.40) kg"),
        ({"i0s0-k": "left over in a hidden field"}, "(3.00 ± 0.40) kg"),
        ({"i0s0-basis": "scale", "i0s0-full_scale": "50"}, "(3.00 ± 0.20) kg"),
        ({"i0-value": "1,500"}, "x, Value: “1,500” may mean"),
        ({"i0s0-amount": ""}, "x, Size: This field is required"),
        ({"i0-value": "1e-320"}, "(0.00 ± 0.40) kg"),
        ({"i0-name": ""}, "Input 1 needs a symbol"),
        ({"model": "y = x + 1"}, "line 1, column 7"),
        ({"i0s0-kind": "observations", "i0s0-observations": "1 234"}, "one number or several"),
        ({"correlations": "x, z"}, "Line 1: Write the names and their coefficient"),
        ({"i0-label": "<b>bold</b>"}, "<b>bold</b>"),
    ],
)
def test_the_preview_follows_what_is_typed(pages, changed, shown):
    assert shown in words(pages("operator").post("/budgets/preview/", TYPED | changed))
    assert not Budget.objects.exists()


def test_a_refused_budget_keeps_what_was_typed(pages):
    answer = pages("operator").post("/budgets/new/", TYPED | {"unit": "s"})
    assert "as a quantity in kg, not s" in words(answer)
    assert (form_of(answer)["i0-value"], Budget.objects.count()) == (["1,5"], 0)


def test_unnamed_sources_of_one_input_are_told_apart(pages, users):
    inputs = [{"name": "V", "value": 1, "components": [{"u": 3}, {"u": 4}]}]
    definition = {"model": "y = V", "inputs": inputs}
    budget = services.save_budget(Budget(title="Two", definition=definition), users["operator"])
    page = pages("operator").get(f"/budgets/{budget.pk}/").text
    assert 0 < page.index("V: source 2") < page.index("V: source 1")


def test_an_input_with_a_value_alone_is_edited_as_exact():
    assert SourceForm.initial_of({"name": "g", "value": 9.81})["kind"] == "exact"


def test_the_verdict_says_how_far_off_the_linear_interval_is():
    """95 % of a triangle of half-width 1 lie within 1 - sqrt(0.05); 1.96 u is 3.0 % more."""
    inputs = {"x": {"value": 0, "distribution": "triangular", "half_width": 1}}
    given = {"model": "y = x", "inputs": inputs, "coverage_probability": 0.95}
    verdict = comparison.verdict(calculate("budget", given | {"monte_carlo": {"trials": 10**6}}))
    off, allowed = map(float, re.findall(r"([0-9.]+) %", verdict["why"]))
    assert verdict["title"] == "Monte Carlo does not confirm the linear budget"
    assert (off, allowed) == (pytest.approx(3.0, abs=0.25), 0.62)


def test_a_copy_names_its_original(pages, saved):
    client, url = pages("operator"), f"/budgets/new/?copy={saved.pk}"
    page = client.post(url, form_of(client.get(url)), follow=True)
    assert "Copied from Critical nozzle" in words(page)


def test_a_simulation_is_marked_once_its_budget_changes(pages, saved, users):
    client = pages("operator")
    page = client.post(f"/budgets/{saved.pk}/simulate/", {"trials": 50_000}, follow=True)
    assert "Waiting to start" in words(page)
    drain()
    assert "it is safe to use" in words(client.get(saved.get_absolute_url()))
    assert saved.current_simulation() == Simulation.objects.get()
    saved.definition = saved.definition | {"k": 2}
    services.save_budget(saved, users["operator"], "A fixed k")
    assert "its result is out of date" in words(
        client.get(Simulation.objects.get().get_absolute_url())
    )
    assert saved.current_simulation() is None


def test_a_budget_without_a_slope_waits_for_monte_carlo(pages, api, users):
    inputs = {name: {"value": 0, "u": 1} for name in "ab"}
    budget = Budget(title="Radius", definition={"model": "r = sqrt(a^2 + b^2)", "inputs": inputs})
    services.save_budget(budget, users["operator"])
    draft = {"kind": "budget", "budget": budget.pk}
    assert "Run Monte Carlo first" in api("operator").post("/api/v1/reports/", draft).text
    services.start_simulation(Simulation(budget=budget, trials=10_000), users["operator"])
    drain()
    report = api("operator").post("/api/v1/reports/", draft).json()["id"]
    for url in (budget.get_absolute_url(), f"/reports/{report}/"):
        assert "There is no linear budget" in words(pages("operator").get(url))


@pytest.mark.parametrize(
    ("tool", "typed", "shown"),
    [
        (
            "readings",
            {"values": "122,7\n123,2\n122,3\n122,8\n123,0", "unit": "l/s"},
            "(122.80 ± 0.44) l/s",
        ),
        ("readings", {"values": "1"}, "one reading has no standard deviation"),
        ("readings", {"values": "1; x"}, "Reading 2"),
        ("pooled", {"sets": "s = 2.8; dof = 3\ns = 2.6; dof = 3"}, "2.70"),
        ("tolerance", {"n": 10, "proportion": 99, "confidence": 95, "std": 4}, "17.73"),
        ("parallel", {"meters": "10; 0.3; 0.5\n10; 0.3; 0.5", "unit": "l/s"}, "(20.00 ± 0.22) l/s"),
        ("curve", {"points": "1\t2.1\n2\t3.9\n3\t6.2\n4\t7.8\n5\t10.1\n6\t12"}, "1.991 428 571"),
        ("curve", {"points": "1; 2; 3"}, "has 3 numbers, and needs 2"),
    ],
)
def test_the_calculators_serve_any_member(pages, tool, typed, shown):
    assert shown in words(pages("auditor").post(f"/calculations/{tool}/", typed))
