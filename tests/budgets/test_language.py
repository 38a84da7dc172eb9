import math
import operator

import GTC
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from flowlab.calc import run_cases
from flowlab.metrology.budget.operations import FUNCTIONS
from tests.budgets.support import budget, refusal


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -9),
        ("(-x)^2", 9),
        ("-2^2", -4),
        ("2^x^2", 512),
        ("2**x**2", 512),
        ("2^-x", 0.125),
        ("2^-x*8", 1),
        ("2*x^2", 18),
        ("x^2/3", 3),
        ("12/x/2", 2),
        ("12/x*2", 8),
        ("10-x-2", 5),
        ("--x", 3),
        ("2--x", 5),
        ("2*-x", -6),
        ("+x", 3),
        ("- -2 + x", 5),
        ("-(2) + x", 1),
        (".5e1 + 5. + 1E-1", 10.1),
        ("2 × x − 1", 5),
        ("x # a remark", 3),
        ("ln(exp(x))", 3),
        ("log10(1000)", 3),
        ("atan2(x, x)*4/pi", 1),
    ],
)
def test_precedence_is_that_of_mathematics(expression, value):
    assert budget(f"y = {expression}", x=(3, 0.1))["value"] == pytest.approx(value)


@pytest.mark.parametrize(
    "name", ["lambda", "e", "E", "I", "pi", "sqrt", "if", "None", "__class__", "ρ", "e1", "größe"]
)
def test_any_word_names_an_input(name):
    found = budget(f"y = 2*{name} + sqrt(4)", **{name: (5, 0.1)})
    assert (found["value"], found["u"], found["sensitivities"]) == (12, 0.2, {name: 2})


def test_lines_build_on_each_other():
    found = budget("a = x^2\r\n\r\nspare = 1/0\r\ny = a*x", x=(2, 0.1), idle=(1, 1))
    assert (found["value"], found["sensitivities"]) == (8, {"x": 12, "idle": 0})
    assert found["warnings"] == [
        "The input idle is not used by y.",
        "The line spare is not used by y.",
    ]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("", "at least one line"),
        ("x + 1", "name = expression"),
        ("y = 2 x", "line 1, column 7: expected an operator"),
        ("y = (x", "the end of the line"),
        ("y = 1,5*x", "decimal point"),
        ("y = x²", "found “²”"),
        ("y = y + x", "line 1, column 5: y has no value"),
        ("y = z\nz = x", "z has no value"),
        ("y = e^x", "exp(1)"),
        ("y = x(2)", "no function x"),
        ("y = log(x, 10)", "one argument"),
        ("y = 1e999", "too large"),
        ("y = 9^9^9^9", "no real, finite value"),
        ("y = 1/(x - 3)", "1 / 0 divides by zero"),
        ("y = 1/(1/(x - 3))", "divides by zero"),
        ("y = sqrt(-x)", "sqrt(-3) is the root of a negative number"),
        ("y = (-x)^0.5", "(-3) ^ 0.5"),
        ("y = sqrt(x - 3)", "no finite sensitivity to x"),
        ("y = x.real", "found “.”"),
        ("y = len('x')", "no function len"),
        ("y = x if x else 1", "found “if”"),
        ("y = " + "(" * 101 + "x" + ")" * 101, "100 levels"),
        ("y = " + "-" * 5000 + "x", "100 levels"),
        ("y = x" + "^x" * 5000, "100 levels"),
        ("y = x" + "+x" * 5000, "more than 4000"),
        ("y = x" + " " * 20_000, "the limit is 20000"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_place(model, message):
    assert message in refusal(model, x=(3, 0.1))


def test_the_limits_themselves_are_served():
    assert budget("y = " + "abs(" * 100 + "x" + ")" * 100, x=(3, 0.1))["u"] == 0.1
    doubling = "\n".join(f"a{n + 1} = a{n} + a{n}" for n in range(200))
    assert budget(doubling, a0=(1, 1))["sensitivities"]["a0"] == 2.0**200


@pytest.mark.parametrize(
    ("model", "slopes"),
    [
        ("y = a*b", {"a": 2, "b": 0}),
        ("y = a^1 + a^0 + a^2", {"a": 1, "b": 0}),
        ("y = a^b", {"a": 0, "b": 0}),
        ("y = exp(a)*b^3", {"a": 8, "b": 12}),
        ("y = (a - 3)^b", {"a": -6, "b": None}),
    ],
)
def test_slopes_are_exact_at_a_zero_value_and_a_zero_u(model, slopes):
    assert budget(model, a=(0, 0.1), b=(2, 0))["sensitivities"] == slopes


WORDS = [*"+-*/^()=,.[]#\n x", "y = ", "**", "1e308", "0", "2", "sqrt(", "atan2(", "pi", "[°C]"]


@settings(max_examples=400)
@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(WORDS), max_size=14).map("".join)))
def test_any_text_gives_a_number_or_a_message(text):
    given = {"model": f"y = {text}", "inputs": {"x": {"value": 2, "u": 0.1}}}
    result, answered = run_cases({"method": "budget", "input": given})
    assert math.isfinite(result["value"]) if answered else result["error"]


SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
SIGNS["^"] = operator.pow
TREES = st.recursive(
    st.sampled_from(["a", "b", "c", "d", 0.7, 2.0]),
    lambda inner: (
        st.tuples(st.sampled_from(sorted(set(FUNCTIONS) - {"atan2"})), inner)
        | st.tuples(st.sampled_from([*SIGNS, *SIGNS, "atan2"]), inner, inner)
        | st.tuples(st.sampled_from("*/"), inner, st.sampled_from("abcd"))
    ),
    max_leaves=12,
)


def written(tree):
    if not isinstance(tree, tuple):
        return str(tree)
    parts = [written(part) for part in tree[1:]]
    return f"({tree[0].join(parts)})" if tree[0] in SIGNS else f"{tree[0]}({', '.join(parts)})"


def by_gtc(tree, inputs):
    if not isinstance(tree, tuple):
        return inputs.get(tree) or GTC.constant(tree)
    function = SIGNS.get(tree[0]) or getattr(GTC, tree[0].replace("abs", "magnitude"))
    result = function(*(by_gtc(part, inputs) for part in tree[1:]))
    # Beyond these sizes, rounding and not the method sets the ninth digit.
    assume(isinstance(result.x, float) and 1e-3 < abs(result.x) < 1e3)
    return result


@settings(max_examples=300)
@given(TREES, st.sampled_from([0, 0.6, -0.9]), st.integers(2, 50))
def test_random_models_agree_with_gtc(tree, r, dof):
    stated = {"a": (0.31, 0.01), "b": (0.83, 0.02), "c": (1.7, 0.03, dof), "d": (2.9, 0.01, 7)}
    inputs = {n: GTC.ureal(*each, independent=n in "cd") for n, each in stated.items()}
    GTC.set_correlation(r, inputs["a"], inputs["b"])
    tree = ("+", tree, ("*", "a", ("/", "b", "c")))
    try:
        expected = by_gtc(tree, inputs)
    except (ArithmeticError, ValueError, NotImplementedError):
        assume(False)
    own = {n: dict(zip(("value", "u", "dof"), each, strict=False)) for n, each in stated.items()}
    result, answered = run_cases(
        {
            "method": "budget",
            "input": {
                "model": f"y = {written(tree)}",
                "inputs": own,
                "correlations": [["a", "b", r]],
            },
        }
    )
    assume(answered or "slope" not in result["error"])
    assert result["value"] == pytest.approx(expected.x, rel=1e-9, abs=0)
    assert result["u"] == pytest.approx(expected.u, rel=1e-9, abs=0)
    assert 1 / (result["dof"] or math.inf) == pytest.approx(1 / expected.df, rel=1e-9, abs=1e-14)
    for name, each in inputs.items():
        slope = GTC.reporting.sensitivity(expected, each)
        assert result["sensitivities"][name] == pytest.approx(slope, rel=1e-9, abs=1e-12)
