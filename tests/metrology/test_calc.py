import copy
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowlab.calc import run_cases
from flowlab.calc.compare import differences
from flowlab.calc.examples import shipped_cases
from flowlab.cli import main

WATER = {"method": "water-density", "input": {"temperature_c": 4}, "name": "ignored"}


def calc(tmp_path, capsys, content):
    (tmp_path / "cases.json").write_bytes(content)
    return main(["calc", str(tmp_path / "cases.json")]), json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_case(tmp_path, capsys, encoding):
    status, result = calc(tmp_path, capsys, json.dumps(WATER).encode(encoding))
    assert (status, round(result["density_kg_m3"], 3)) == (0, 999.975)


def test_a_refused_case_keeps_its_place(tmp_path, capsys):
    status, results = calc(tmp_path, capsys, json.dumps([WATER, 7, WATER]).encode())
    assert (status, ["error" in result for result in results]) == (1, [False, True, False])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ('{"temperature_c": NaN}', "temperature_c: should be a finite number"),
        ('{"temperature_c": "20"}', "temperature_c: should be a valid number, not '20'"),
        ('{"temperature_c": true}', "temperature_c"),
        ('{"temperature_c": 20, "presure_pa": 1}', "presure_pa: this method has no such input"),
        ('{"temperature_c": 20, "temperature_c": 21}', "appears twice"),
        ('{"temperature_c": 20,}', "line 1, column"),
        # Later Pythons parse 5000 levels.
        pytest.param("[" * 500_000, "nested", id="deep"),
    ],
)
def test_errors_name_the_place(tmp_path, capsys, given, message):
    content = f'{{"method": "water-density", "input": {given}}}'.encode()
    status, result = calc(tmp_path, capsys, content)
    assert status == 1
    assert message in result["error"]


def test_a_count_may_be_written_as_a_float():
    cases = [case for case in shipped_cases() if "refuse" not in case]
    floats = json.loads(json.dumps(cases), parse_int=float)
    assert run_cases(floats) == (run_cases(cases)[0], True)
    result, _ = run_cases({"method": "tolerance-factor", "input": {"n": 10.5}})
    assert "n: should be a valid integer" in result["error"]


@pytest.mark.parametrize("k", [95, 0.95])
def test_a_probability_typed_for_k_is_refused(k):
    stated = {"expanded": 0.1, "k": k}
    cases = [
        {"method": "budget", "input": {"model": "y = x", "inputs": {"x": stated | {"value": 1}}}},
        {"method": "conformity", "input": stated | {"error": 0, "tolerance": 1}},
    ]
    assert all("k: should be" in result["error"] for result in run_cases(cases)[0])


def leaves(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(inner, dict | list):
            yield from leaves(inner)


@given(st.data())
def test_no_damaged_input_raises(data):
    cases = [case for case in shipped_cases() if "monte_carlo" not in case["input"]]
    case = copy.deepcopy(data.draw(st.sampled_from(cases)))
    places = list(leaves(case["input"]))
    holder, key = places[data.draw(st.integers(0, len(places) - 1))]
    holder[key] = data.draw(st.sampled_from([0, -1, 1e308, 1e-320, 10**400, None, "", [], {}]))
    result, _ = run_cases(case)
    assert json.dumps(result, allow_nan=False)


def test_comparison_minds_figures_and_verdicts_but_not_wording():
    stored = {"a": [1.0, {"verdict": "pass", "message": "old"}], "dof": None}
    assert (
        differences(
            stored, {"a": [1 + 1e-12, {"verdict": "pass", "message": "new"}], "dof": None, "b": 1}
        )
        == []
    )
    found = differences(stored, {"a": [1 + 1e-8, {"verdict": "fail", "message": "old"}]})
    assert [line.partition(":")[0] for line in found] == ["a.0", "a.1.verdict", "dof"]
