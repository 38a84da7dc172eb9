import json
import math
from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.runs import tasks
from calibrations.runs.models import Outcome, Run
from calibrations.runs.services import RunsRefused, log_runs
from flowlab.jobs import services as jobs
from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain
from tests.support import RUN, SAMPLES, words

URL = "/api/v1/runs/"


@pytest.fixture
def operator(api):
    return api("operator")


@pytest.fixture
def body(rig):
    return RUN | {"installation": rig.pk}


def computed(client, run):
    drain()
    return client.get(f"{URL}{run['id']}/").json()


def test_the_weighing_of_annex_a(operator, body):
    run = operator.post(URL, body).json()
    assert (run["status"], run["result"]) == ("pending", None)
    result = computed(operator, run)["result"]
    assert result["mass_kg"] == pytest.approx(5386.81 * 1.0010622, rel=1e-7)
    # E_S1 and S_1 of A.3, with E_S2 of B.3. The other instruments add little.
    assert result["systematic_rel"] == pytest.approx(math.hypot(6.399e-4, 5.625e-5), rel=0.005)
    assert result["random_rel"] == pytest.approx(2.262 * 8.946e-4, rel=0.001)
    assert {finding["key"] for finding in result["findings"]} == {
        "scale-systematic",
        "scale-random",
    }


@pytest.mark.parametrize(
    ("change", "field", "message"),
    [
        ({"gross_kg": 3000}, "gross_kg", "not above the tare"),
        ({"gross_kg": 13700}, "gross_kg", "scale W-1 was calibrated (2 100 to 11 100 kg)"),
        ({"tare_kg": 0}, "tare_kg", "below the range"),
        ({"time_s": 0}, "time_s", "above zero"),
        ({"time_s": 1e-320}, "time_s", "not a possible flow"),
        ({"temperature_c": 293.15}, "temperature_c", "kelvin"),
        ({"tare_kg": math.nan}, "tare_kg", "not a finite number"),
        ({"tare_kg": "heavy"}, "tare_kg", "not a finite number"),
        ({"time_s": True}, "time_s", "not a finite number"),
        ({"air_density": 1.1}, "air_density", "no such field"),
        (
            {"measured_at": "2001-01-01T00:00:00Z"},
            "non_field_errors",
            "No calibration of scale W-1",
        ),
        ({"installation": 10**30}, "installation", "not the id"),
    ],
)
def test_a_refusal_names_field_and_cause(operator, body, change, field, message):
    answer = operator.post(URL, json.dumps(body | change), content_type="application/json")
    assert answer.status_code == 400
    assert message in answer.json()[field][0]
    assert not Run.objects.exists()


def test_the_form_keeps_what_was_typed(pages, rig):
    page = pages("operator").post(f"/runs/new/{rig.pk}/", RUN | {"tare_kg": "3,235", "note": "<b>"})
    assert "“3,235” may mean 3.235 or 3235" in words(page)
    assert 'value="3,235"' in page.text
    assert "&lt;b&gt;" in page.text


def test_readings_are_kept_as_entered(pages, rig):
    typed = RUN | {"tare_kg": "3.235", "tare_kg_unit": "t", "temperature_c": "68 F"}
    pages("operator").post(f"/runs/new/{rig.pk}/", typed)
    run = Run.objects.get()
    assert (run.tare_kg, run.temperature_c) == (3235, 20)
    assert (run.entered["tare_kg"], run.entered["temperature_c"]) == ("3.235 t", "68 F")


def test_a_repeated_key_gives_the_same_run(api, operator, body):
    key = {"HTTP_IDEMPOTENCY_KEY": "run-1"}
    first, again = (operator.post(URL, body, **key) for _ in range(2))
    assert (again.status_code, again.json()) == (201, first.json())
    assert operator.post(URL, body | {"time_s": 41}, **key).status_code == 409
    assert Run.objects.count() == 1
    assert api("supervisor").post(URL, body, **key).json()["id"] != first.json()["id"]


def test_a_run_uses_the_checks_of_its_time_and_never_moves_silently(operator, pages, rig, body):
    run = operator.post(URL, body).json()
    cycles = {"installation": rig.pk, "kind": "weighing-device"}
    cycles["text"] = (SAMPLES / "iso-weighing-cycles.csv").read_text()
    operator.post("/api/v1/checks/", cycles | {"performed_at": timezone.now() - timedelta(days=1)})
    earlier = operator.post(URL, body | {"measured_at": timezone.now() - timedelta(days=2)}).json()
    later = operator.post(URL, body).json()
    corrections = [
        computed(operator, r)["result"]["scale_correction_kg"] for r in (run, earlier, later)
    ]
    assert corrections == pytest.approx([1.81, 1.81, 1.783])
    assert "have changed since" in words(pages("auditor").get(f"/runs/{run['id']}/"))

    operator.patch(f"{URL}{run['id']}/", {"reason": "The calibration was entered late"})
    assert computed(operator, run)["result"]["scale_correction_kg"] == pytest.approx(1.783)
    assert Outcome.objects.filter(run=run["id"]).count() == 2


def test_a_result_of_readings_since_corrected_is_dropped(operator, body, monkeypatch):
    run, store = operator.post(URL, body).json(), tasks._store

    def correct_meanwhile(outcomes):
        monkeypatch.undo()
        operator.patch(f"{URL}{run['id']}/", {"time_s": 80, "reason": "Misread"})
        store(outcomes)

    monkeypatch.setattr(tasks, "_store", correct_meanwhile)
    assert computed(operator, run)["result"]["corrected_time_s"] == 80


def test_computing_twice_stores_once(operator, body):
    run = operator.post(URL, body).json()
    for _ in range(2):
        tasks.compute_runs(None, [run["id"]])
    assert Outcome.objects.count() == 1


def test_a_crash_shows_as_failed_and_a_retry_mends_it(operator, body, monkeypatch):
    monkeypatch.setattr(tasks, "run_results", lambda *_: 1 / 0)
    run = computed(operator, operator.post(URL, body).json())
    assert (run["status"], run["error"]) == ("failed", "ZeroDivisionError: division by zero")
    monkeypatch.undo()
    jobs.retry(Job.objects.get())
    assert computed(operator, run)["status"] == "computed"


def test_many_runs_are_refused_whole_with_every_fault(users, rig):
    changes = [{}, {"gross_kg": 1}, {"time_s": -1}, {}, {"gross_kg": 99999}]
    with pytest.raises(RunsRefused) as refused:
        log_runs([Run(installation=rig, **RUN | change) for change in changes], users["operator"])
    assert (list(refused.value.problems), Run.objects.count()) == ([1, 2, 4], 0)


def test_lists_page_and_filter_in_a_fixed_number_of_queries(
    users, operator, pages, rig, django_assert_max_num_queries
):
    log_runs([Run(installation=rig, **RUN) for _ in range(60)], users["operator"])
    drain()
    assert Run.history.count() == 60
    operator.post(f"{URL}{Run.objects.first().pk}/void/", {"reason": "Splashed"})
    auditor = pages("auditor")
    with django_assert_max_num_queries(10):
        first = operator.get(URL, {"page_size": 50, "status": "computed", "void": False}).json()
        assert "Next" in words(auditor.get("/runs/?sort=-outcome__expanded_rel"))
    assert len(first["results"] + operator.get(first["next"]).json()["results"]) == 59


def test_one_rigs_runs_sorted_by_flow(rig, users, pages):
    times = (50, 40, 60)
    runs = log_runs(
        [Run(installation=rig, **RUN | {"time_s": t}) for t in times], users["operator"]
    )
    drain()
    page = pages("auditor").get(f"/runs/?installation={rig.pk}&sort=-outcome__volume_flow_m3_s")
    assert list(page.context["sheet"].rows) == [runs[1], runs[0], runs[2]]


def test_a_post_without_its_final_slash_stays_a_post(api, rig):
    answer = api("operator").post("/api/v1/runs", RUN | {"installation": rig.pk}, format="json")
    assert (answer.status_code, answer["Location"]) == (308, "/api/v1/runs/")
