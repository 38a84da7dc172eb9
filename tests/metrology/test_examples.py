import pytest

from flowlab.calc.examples import shipped_cases, try_case
from flowlab.calc.registry import methods

CASES = shipped_cases()


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['suite']}: {case['name']}")
def test_shipped_example(case):
    assert [expectation for expectation in try_case(case) if not expectation.met] == []


def test_a_wrong_expectation_is_noticed():
    case = {"method": "water-density", "input": {"temperature_c": 20}}
    [tried] = try_case(case | {"expect": {"density_kg_m3": [998.0, 0.1]}})
    assert not tried.met
    assert not try_case(case | {"refuse": "for no reason"})[0].met


def test_every_method_has_an_example():
    assert {method.name for method in methods()} <= {case["method"] for case in CASES}
