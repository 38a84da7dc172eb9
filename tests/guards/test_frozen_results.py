"""No result changes by accident. CONTRIBUTING.md says how to change one on purpose."""

import json
from functools import cache

import pytest
from pydantic import TypeAdapter

from flowlab.calc import METHODS_VERSION, engines
from flowlab.calc.registry import find, methods
from flowlab.metrology.properties import air
from tests.guards import frozen_results
from tests.guards.frozen_results import CORRECTED, changes, lost_keys, may_differ, run

VERSIONS = sorted({*engines.RELEASES, METHODS_VERSION})
EARLIER_VERSIONS = [version for version in VERSIONS if version != METHODS_VERSION]
load = cache(frozen_results.load)


def cases_of(version, method):
    return [case for case in load(version) if case["method"] == method]


def frozen_methods(versions):
    return [(v, name) for v in versions for name in sorted({case["method"] for case in load(v)})]


def changes_by_today(cases, computed, version):
    """Return what today's engine may not do to the frozen cases of one method."""
    found = lost_keys(cases, computed)
    for number, (frozen, today) in enumerate(zip(cases, computed, strict=True)):
        if not may_differ(frozen["method"], version):
            found += [f"case {number}: {change}" for change in changes(frozen, today, version)]
    return found


@cache
def result_adapter(method):
    return TypeAdapter(find(method).result_type)


@pytest.mark.parametrize("version", VERSIONS)
def test_every_method_has_a_frozen_result_and_a_frozen_refusal(version):
    registry = None if version == METHODS_VERSION else engines.module(version, "calc.registry")
    names = {method.name for method in (registry.methods() if registry else methods())}
    for outcome in ("result", "refusal"):
        assert {case["method"] for case in load(version) if outcome in case} == names


@pytest.mark.parametrize(("version", "method"), frozen_methods(EARLIER_VERSIONS))
def test_a_released_engine_still_gives_its_results(version, method):
    for case in cases_of(version, method):
        assert changes(case, run(case, version), version) == []


@pytest.mark.parametrize(("version", "method"), frozen_methods(VERSIONS))
def test_today_gives_the_frozen_results_in_their_types(version, method):
    cases = cases_of(version, method)
    computed = [run(case, METHODS_VERSION) for case in cases]
    assert changes_by_today(cases, computed, version) == [], "See CONTRIBUTING.md."
    for case in [*cases, *computed]:
        if "result" in case:
            text = json.dumps(case["result"])
            result_adapter(method).validate_json(text, strict=True, extra="forbid")


def test_only_methods_whose_results_change_are_listed_as_corrected():
    """A method that is listed without need would be compared with nothing from a release."""
    listed = CORRECTED.get(METHODS_VERSION, set())
    version = METHODS_VERSION - 1
    unchanged = {
        method
        for method in listed
        if not any(changes(c, run(c, METHODS_VERSION), version) for c in cases_of(version, method))
    }
    assert unchanged == set()


def test_an_error_in_the_molar_mass_of_air_is_caught(monkeypatch):
    cases = cases_of(1, "air-density")
    monkeypatch.setattr(air, "_MOLAR_MASS_OF_AIR", air._MOLAR_MASS_OF_AIR * 1.035)
    found = changes_by_today(cases, [run(case, METHODS_VERSION) for case in cases], 1)
    assert any("density_kg_m3: stated" in change for change in found)
    assert [change for case in cases for change in changes(case, run(case, 1), 1)] == []


@pytest.mark.parametrize(
    ("now", "as_uncorrected", "as_corrected"),
    [
        ({"result": {"rows": [{"key": "a", "u": 1.0, "new": 2}]}}, 0, 0),
        ({"result": {"rows": [{"key": "a", "u": 1.000001}]}}, 1, 0),
        ({"result": {"rows": [{"key": "a", "renamed": 1.0}]}}, 2, 1),
        ({"result": {"rows": [{"key": "renamed", "u": 1.0}]}}, 2, 1),
        ({"refusal": {"message": "No.", "field": None, "rows": []}}, 1, 0),
    ],
)
def test_a_correction_may_change_a_value_but_never_a_key(
    monkeypatch, now, as_uncorrected, as_corrected
):
    frozen = {"method": "rounding", "result": {"rows": [{"key": "a", "u": 1.0}]}}
    for listed, expected in [(set(), as_uncorrected), ({"rounding"}, as_corrected)]:
        monkeypatch.setitem(CORRECTED, METHODS_VERSION, listed)
        assert len(changes_by_today([frozen], [now], METHODS_VERSION - 1)) == expected
        # The cases of today's own version allow no change at all.
        assert len(changes_by_today([frozen], [now], METHODS_VERSION)) == as_uncorrected
