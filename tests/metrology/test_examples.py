import pytest

from flowlab.calc.examples import shipped_cases, try_case
from flowlab.calc.registry import methods

BUILT = {method.name for method in methods()}
WHOLE = ("iso-4185", "iso-9368-1")
CASES = [case for case in shipped_cases() if case["suite"] in WHOLE or case["method"] in BUILT]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['suite']}: {case['name']}")
def test_shipped_example(case):
    assert [expectation for expectation in try_case(case) if not expectation.met] == []


def test_a_wrong_expectation_is_noticed():
    case = {"method": "water-density", "input": {"temperature_c": 20}}
    [tried] = try_case(case | {"expect": {"density_kg_m3": [998.0, 0.1]}})
    assert not tried.met
    assert not try_case(case | {"refuse": "for no reason"})[0].met
