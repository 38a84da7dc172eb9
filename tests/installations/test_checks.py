import pytest

from installations.models import Check
from tests.support import SAMPLES, verdicts, words

TIMES = (SAMPLES / "iso-diverter-switching.csv").read_text()


def post(api, rig, **body):
    body = {"installation": rig.pk, "kind": "diverter-switching"} | body
    return api("operator").post("/api/v1/checks/", body)


def test_rows_and_text_give_the_result_of_annex_b(api, rig):
    pairs = [map(float, line.split(",")) for line in TIMES.splitlines()[1:]]
    rows = [{"to_tank_s": one, "to_bypass_s": two} for one, two in pairs]
    for way in ({"rows": rows}, {"text": TIMES}):
        result = post(api, rig, **way).json()["result"]
        assert result["systematic_rel"] == pytest.approx(0.0045 / 2 / 40)
        assert verdicts(result)["diverter-flows"] == "fail"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"rows": [{"to_tank_s": "0.03", "to_bypass_s": 0.02}]}, "Row 1, to_tank_s"),
        ({"text": TIMES.replace("0.0324", "NaN")}, "Row 5"),
        ({"text": TIMES, "options": {"triger": "same-edges"}}, "triger"),
        ({"text": TIMES, "performed_at": "2999-01-01T00:00:00Z"}, "in the future"),
        ({"text": TIMES, "standards": [1]}, "weights"),
        (
            {"text": TIMES.replace("0.0324", "-0.0324")},
            "Row 5, column “To tank”: should be greater",
        ),
        ({}, "exactly one"),
    ],
)
def test_bad_input_is_named_and_nothing_is_saved(api, rig, body, message):
    before, answer = Check.objects.count(), post(api, rig, **body)
    assert (answer.status_code, Check.objects.count()) == (400, before)
    assert message in answer.text


def test_the_grid_keeps_what_was_typed_and_lists_every_fault(pages, rig):
    typed = {"times-to_tank_s": ["0.03", "abc", "0.03"], "times-to_bypass_s": ["0.02", "0.02", ""]}
    page = pages("operator").post(
        f"/installations/{rig.pk}/checks/new/diverter-switching/", typed | {"trigger": "same-edges"}
    )
    assert "Row 2" in words(page)
    assert "Row 3" in words(page)
    assert 'value="abc"' in page.text


def test_a_correction_keeps_the_old_cell(api, rig):
    check, client = rig.checks.get(kind="diverter-switching"), api("operator")
    rows = [check.rows[0] | {"to_tank_s": 0.0321}, *check.rows[1:]]
    assert client.patch(f"/api/v1/checks/{check.pk}/", {"rows": rows}).json().keys() == {"reason"}
    client.patch(f"/api/v1/checks/{check.pk}/", {"rows": rows, "reason": "Digits swapped"})
    latest = client.get(f"/api/v1/checks/{check.pk}/history/").json()[0]
    assert latest["changes"] == [{"field": "rows.1.to_tank_s", "old": 0.0312, "new": 0.0321}]
    assert (latest["user"], latest["reason"]) == ("operator", "Digits swapped")
