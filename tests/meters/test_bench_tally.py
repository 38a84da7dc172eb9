"""What the bench keeps in memory is never stale, and a long job costs it no more work."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from calibrations.meters.bench import tally
from calibrations.meters.models import MeterCalibration
from tests.meters.conftest import FLOWS, VOLUME_M3, WHY, totals
from tests.support import RUN, words


def test_after_every_kind_of_change_the_bench_agrees_with_the_whole_calculation(work, pages):
    own = {"installation": work.rig.pk, "resolution_k": 0.01}
    thermometer = work.create("instruments", kind="line-thermometer", code="TL", **own)
    first = work.meter(0.01, pool_repeats=True, thermometer=thermometer)
    second, client = work.meter(0.01), pages("operator")
    runs = [
        work.run({first: error, second: -error}, time, meter_temperature_c=21)
        for error, time in ((0.002, 80), (0.004, 40), (0.005, 40), (0.0041, 40))
    ]
    seen = []

    def change(method, path, **body):
        answer = getattr(work.client, method)(f"/api/v1/{path}/", body)
        assert answer.status_code in (200, 201), answer.text
        return check()

    def check():
        page = client.get(f"/calibration-jobs/{work.job}/bench/")
        wanted = {}
        for row in page.context["rows"]:
            result = work.result(row.meter.pk)
            wanted[row.meter.pk] = [p for stage in result["stages"] for p in stage["points"]]
            shown = [p for stage in row.shown.result["stages"] for p in stage["points"]]
            assert list(map(figures, shown)) == list(map(figures, wanted[row.meter.pk]))
            if row.point:
                assert without_runs(row.point) in map(without_runs, wanted[row.meter.pk])
        assert not seen or wanted != seen[-1], "This change should have changed a result."
        seen.append(wanted)
        return words(page)

    check()
    reading = f"meter-readings/{runs[2]['readings'][0]['id']}"
    assert "may be an outlier" in change("patch", reading, values=totals(0.09), **WHY)
    assert "may be an outlier" not in change("post", f"{reading}/exclude", **WHY)
    change("post", f"{reading}/include", **WHY)
    change("patch", f"runs/{runs[1]['run']}", gross_kg=8630, **WHY)
    change("post", f"runs/{runs[2]['run']}/void", **WHY)
    pages("supervisor").post(f"/history/runs.run/{runs[2]['run']}/restore/", WHY)
    check()
    change("patch", f"bench-runs/{runs[2]['id']}", planned_m3_s=FLOWS[80], **WHY)
    change("patch", f"bench-runs/{runs[2]['id']}", stage="as-left", **WHY)
    change("patch", f"meter-calibrations/{second}", rule="guard-band", **WHY)
    change("post", "cmcs", installation=work.rig.pk, from_m3_s=0, to_m3_s=1, expanded_rel=0.009)
    dates = {"calibrated_on": "2020-01-01", "due_on": "2099-01-01"}
    certificate = {"instrument": thermometer, "number": "C", "issuer": "Simulated"} | dates
    change("post", "instrument-certificates", expanded_k=0.5, coverage_factor=2, **certificate)
    late = work.meter()
    change("post", "meter-readings", bench_run=runs[3]["id"], calibration=late, values=totals(0))
    assert "S-2" not in change("post", f"meter-calibrations/{second}/void", **WHY)

    # A correction elsewhere can leave a reading with no result.
    work.client.patch(f"/api/v1/meter-calibrations/{late}/", WHY | {"rolls_over_at_m3": 10.0})
    assert "so it cannot show 100" in words(client.get(f"/calibration-jobs/{work.job}/bench/"))


def without_runs(point):
    """The bench knows a run by its number, and the result by its place."""
    return {key: value for key, value in point.items() if key != "runs"}


def figures(point):
    return without_runs(point) | {"findings": None}


def test_a_run_that_was_rolled_back_leaves_no_trace(work):
    meter = work.meter()
    own = MeterCalibration.objects.get()

    def errors():
        return [p["error_rel"] for p in tally.tallies(own.job, [own])[meter].points("as-found")]

    for error in (0.01, 0.02):
        with transaction.atomic():
            work.run({meter: error})
            assert errors() == pytest.approx([error], abs=2e-5)
            transaction.set_rollback(True)
    assert errors() == []


def test_the_verdict_so_far_follows_the_rule_of_signs_once_every_flow_is_measured(work, pages):
    """All errors are over half of the limit of 2 %, and have one sign (OIML R 49)."""
    meter, verdicts = work.meter(0.02, same_sign_rule=True), []
    for time in FLOWS:
        work.run({meter: 0.015}, time)
        page = pages("operator").get(f"/calibration-jobs/{work.job}/bench/")
        verdicts.append(page.context["grid"][0].verdict)
    assert verdicts == ["pass", "pass", "fail"]


def test_a_long_job_takes_no_more_queries_or_comparisons(work, pages, monkeypatch):
    # The plan stays open, since the page of a complete one shows more.
    work.plan([{"flow_m3_s": flow, "repeats": 50} for flow in FLOWS.values()])
    meters, client = [work.meter(0.01), work.meter(0.01)], pages("operator")
    path, compared = f"/calibration-jobs/{work.job}/bench/", []
    typed = RUN | {"planned_m3_s": "0.135", "stage": "as-found"}
    typed |= {f"m{pk}-start_m3": "0" for pk in meters}
    typed |= {f"m{pk}-end_m3": f"{VOLUME_M3} m3" for pk in meters}
    whole = tally.comparisons
    monkeypatch.setattr(
        tally, "comparisons", lambda c, known: compared.append(len(c.runs)) or whole(c, known)
    )

    def cost(more_runs):
        for number in range(more_runs):
            work.run(dict.fromkeys(meters, 1e-4 * number), list(FLOWS)[number % 3])
        client.get(path)
        compared.clear()
        with CaptureQueriesContext(connection) as showing:
            client.get(path)
        queries, unchanged = len(showing), sum(compared)
        with CaptureQueriesContext(connection) as saving:
            assert client.post(path, typed, follow=True).redirect_chain
        return queries, unchanged, len(saving), sum(compared)

    short = cost(3)
    assert cost(12) == short
    assert (short[1], short[3]) == (0, len(meters))


def test_runs_from_the_api_are_followed_and_old_jobs_are_forgotten(
    work, monkeypatch, django_capture_on_commit_callbacks
):
    meter = work.meter()
    for error in (0.01, 0.03):
        with django_capture_on_commit_callbacks(execute=True):
            work.run({meter: error})
    own = MeterCalibration.objects.get()
    with monkeypatch.context() as patched:
        patched.delattr(tally, "comparisons")
        kept = tally.tallies(own.job, [own])[meter]
    assert kept.points("as-found")[0]["error_rel"] == pytest.approx(0.02, abs=2e-5)

    monkeypatch.setattr(tally, "MOST_READINGS", 3)
    other = work.create("calibration-jobs", installation=work.rig.pk, plan=own.job.plan)
    tally.tallies(type(own.job).objects.get(pk=other), [])
    assert tally.tallies(own.job, [own])[meter] is not kept
