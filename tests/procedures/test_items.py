"""Each item's state, from received to dispatched, and where it is shown."""

from datetime import timedelta

from django.utils import timezone

from reports.items import states
from tests.procedures.conftest import WHY
from tests.support import PASSWORD, words


def test_an_item_goes_from_received_to_dispatched(lab, pages, monkeypatch):
    operator, received = pages("operator"), lab.receive("good", "worn", order="PO-7")
    job, (good, worn) = received["job"], received["calibrations"]
    meter = received["new_meters"][0]

    def now():
        items = lab.get("items", job=job)["results"]
        for state in states.State.values:
            found = [item["id"] for item in lab.get("items", state=state)["results"]]
            assert found == [item["id"] for item in items if item["state"] == state]
        return [(item["state"], item["verdict"]) for item in items]

    assert now() == [("received", "")] * 2
    assert "Waterworks <b> PO-7" in words(operator.get("/"))
    lab.run(job, 0, {good: 0.001, worn: 0.0})
    assert now() == [("measuring", "incomplete")] * 2
    lab.run(job, 1, {good: -0.002, worn: -0.03})
    lab.run(job, 2, {good: 0.003, worn: -0.04})
    assert now() == [("measured", "pass"), ("measured", "fail")]
    shown = words(operator.get(f"/calibration-jobs/{job}/"))
    assert "good Waterworks <b> Total of volume Measured Pass" in shown
    assert "worn Waterworks <b> Total of volume Measured Fail" in shown
    draft = lab.draft(good)
    assert now()[0] == ("in-review", "pass")
    number = lab.sign(draft)["number"]
    assert now()[0] == ("certified", "pass")
    assert lab.get("jobs-in-hand")["results"][0]["counts"] == {"measured": 1, "certified": 1}

    other = lab.create("customers", name="Dairy", address="2 Lane")
    for path in (f"/meters/{meter}/", f"/customers/{lab.customer}/", "/reports/?q=waterworks"):
        assert number in words(operator.get(path))
    assert number in words(operator.get("/reports/", {"customer": lab.customer}))
    assert number not in words(operator.get("/reports/", {"customer": other}))
    exported = operator.get("/items/", {"state": "certified", "export": "csv"}).getvalue().decode()
    assert ("good" in exported, "worn" in exported) == (True, False)

    with monkeypatch.context() as later:
        later.setattr(states, "IN_HAND_DAYS", -1)
        assert [each.pk for each in states.in_hand()] == [worn]

    path = f"calibration-jobs/{job}/dispatch"
    assert "Give the reason why it leaves" in lab.post(path, calibrations=[good, worn]).text
    before_the_runs = str(timezone.localdate() - timedelta(days=7))
    assert "was still in the lab" in lab.post(path, dispatched_on=before_the_runs).text
    assert now()[0] == ("certified", "pass")
    [dispatch] = lab.made(path)
    assert now() == [("dispatched", "pass"), ("measured", "fail")]
    assert lab.post(path, calibrations=[good]).status_code == 409
    typed = {"calibrations": [worn], "dispatched_on": timezone.localdate(), "note": "For repair"}
    assert "Dispatched 1 meter." in words(operator.post(f"/{path}/", typed, follow=True))
    assert "There are no open jobs." in words(operator.get("/"))

    lab.post(f"dispatches/{dispatch['id']}/void", **WHY)
    assert now()[0] == ("certified", "pass")
    withdrawal = WHY | {"password": PASSWORD}
    lab.api("supervisor").post(f"/api/v1/reports/{draft}/withdraw/", withdrawal)
    assert now()[0] == ("measured", "pass")


def test_the_jobs_in_hand_cost_the_same_however_many(lab, django_assert_num_queries):
    for serials in ("ab", "cde"):
        lab.receive(*serials)
    with django_assert_num_queries(6):
        rows = states.with_items(states.jobs_in_hand().order_by("pk"))
        assert [(row.counts, row.customers) for row in rows] == [
            ({"received": 2}, "Waterworks <b>"),
            ({"received": 3}, "Waterworks <b>"),
        ]
