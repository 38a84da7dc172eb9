"""Every tracer finding is a code with parameters, and is put into words when it is shown."""

import numpy as np
import pytest

from flowlab.calc import calculate, wording
from flowlab.calc.compare import differences
from flowlab.metrology.tracer import comparison, conditions, defects
from flowlab.metrology.tracer.remarks import CAUSES
from tests.tracer.signals import TIME, bell, down, given, up


def measure(*records, version=None, **more):
    injections = [{"number": n, "records": each} for n, each in enumerate(records, 1)]
    case = {"volume_m3": 100, "injections": injections} | more
    return calculate("tracer-measurement", case, *([version] if version else []))


def spoilt(pulse):
    return given(downstream=pulse)


CASES = {
    "no-pulse": spoilt(lambda t: 0 * t),
    "narrow-window": given(downstream_window_s=[70, 72]),
    "cut-off": given(time=TIME[:80]),
    "cut-off-slightly": given(time=TIME[:88]),
    "window": given(downstream_window_s=[50, 76]),
    "window-slightly": given(downstream_window_s=[50, 86]),
    "overlapping": spoilt(lambda t: down(t) + 0.3 * down(t - 20)),
    "pulses-in-window": spoilt(lambda t: down(t) + down(t - 45))
    | {"downstream_window_s": [50, 140]},
    "several": spoilt(lambda t: down(t) + down(t - 45)),
    "smaller-pulse": spoilt(lambda t: down(t) + 0.1 * down(t - 50)),
    "two-parts": spoilt(lambda t: down(t) + 0.6 * down(t - 11)),
    "flat-top": spoilt(lambda t: np.minimum(down(t), 200)),
    "gap": given(time=np.delete(TIME, range(66, 79))),
    "early-tracer": given(background_until_s=29),
    "spikes": spoilt(lambda t: down(t) + 900 * (t == 88)),
    "drift": spoilt(lambda t: down(t) + 3 * t),
    "order": given(down, up),
}


@pytest.mark.parametrize("code", CASES)
def test_a_flaw_has_its_code_and_the_figures_of_version_1(code):
    result = measure(CASES[code])
    assert code in [each["code"].partition(".")[2] for each in result["findings"]]
    for finding in result["findings"] + result["injections"][0]["transit"]["findings"]:
        assert wording(finding | {"message": ""}) == finding["message"]
    assert differences(measure(CASES[code], version=1), result) == []


def test_a_finding_names_its_injection_and_detector():
    findings = measure(given(), CASES["gap"])["findings"]
    [finding] = [each for each in findings if each["code"] == "pulses-sound.gap"]
    assert finding["parameters"] == {
        "opening": "left-out",
        "injection": 2,
        "detector": "downstream",
        "gap_s": 14,
        "time_s": 65,
    }
    assert wording(finding) == (
        "Injection 2 is left out of the mean. "
        "The downstream record has no readings for 14 s from 65 s."
    )


def test_a_remedy_can_be_left_out():
    [finding] = measure(CASES["several"])["injections"][0]["transit"]["findings"]
    assert wording(finding).endswith("Set the window on the right pulse.")
    assert wording(finding, with_remedy=False).endswith("has 2 pulses, at 73; 118 s.")


def test_a_limit_that_one_injection_breaks_names_that_injection():
    near = given(lambda t: 0.9 * up(t), lambda t: bell(t, 40, 5, 1400))
    [finding] = [each for each in measure(given(), near)["findings"] if each["key"] == "separation"]
    assert wording(finding).startswith("Injection 2: The pulse separation p is 0.4")


def test_one_channel_has_its_own_words():
    plan = {"diameter_m": 1, "first_detector_m": 36, "detector_spacing_m": 20, "one_channel": True}
    [finding] = calculate("tracer-plan", plan)["findings"]
    # p = (sqrt(36 + 4 * 20 / 4.25) - 6) / 2
    assert "on one channel is 0.702; it must be above 1." in wording(finding)


def test_a_failed_condition_says_what_is_wrong():
    findings = measure(given(), checklist={"tight": False})["findings"]
    [finding] = [each for each in findings if each["code"] == "tight"]
    assert wording(finding) == "The measuring section has a branch or a leak."


def test_a_finding_of_version_1_keeps_its_words():
    [finding] = measure(CASES["gap"], version=1)["injections"][0]["transit"]["findings"]
    assert wording(finding) == "The downstream record has no readings for 14 s from 65 s."


def test_remarks_in_free_text_still_work():
    assert conditions.said(conditions.PULSES_SOUND, "Too wide.")["message"] == "Too wide."
    injection = measure(given())["injections"][0]
    comparison.leave_out(injection, comparison.remark("mine", "The pump stopped."))
    assert wording(injection["transit"]["findings"][-1]).endswith("The pump stopped.")
    kind, text = defects.SHOULDER
    assert (kind, "has a shoulder" in text) == ("overlapping", True)


def test_the_manual_lists_every_code(pytestconfig):
    manual = (pytestconfig.rootpath / "docs/reference/tracer.md").read_text(encoding="utf-8")
    assert [code for code in CAUSES if f"`{code}`" not in manual] == []
