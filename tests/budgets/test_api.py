import io
import json

import pypdf
import pytest

from calibrations.budgets import tasks
from calibrations.budgets.models import Budget, Simulation
from flowlab.calc import run_cases
from flowlab.jobs import services as jobs
from flowlab.jobs.runner import drain
from flowlab.metrology.budget import montecarlo
from reports.verify import recompute
from tests.support import PASSWORD, RUN

SQUARE = {"model": "y = x^2", "inputs": {"x": {"value": 0, "u": 10}}}


def created(client, path, **body):
    answer = client.post(f"/api/v1/{path}/", body)
    assert answer.status_code == 201, answer.text
    return answer.json()


def simulated(client, **body):
    started = created(client, "simulations", **body)
    assert (started["status"], started["result"]) == ("pending", None)
    drain()
    return client.get(f"/api/v1/simulations/{started['id']}/").json()


def test_the_templates_give_the_results_of_annex_g(api):
    client = api("operator")
    templates = client.get("/api/v1/budgets/templates/").json()
    results = {t["title"]: created(client, "budgets", **t)["result"] for t in templates}
    expected = {
        "Critical nozzle": 0.0003513625604 / 0.08478501284,
        "Ratio of two flows": 0.002885247646 / 0.9772956644,
        "Orifice plate": 0.03986716538 / 5.994958437,
        "Current-meter gauging": 0.02840554523,
        "Thin-plate weir": 0.01347219359,
        # Equation J.3.
        "Meters in parallel": (0.295**2 + 0.24**2 + 0.23**2 + 0.18**2) ** 0.5 / 295,
    }
    assert {title: results[title]["u_rel"] for title in expected} == pytest.approx(expected)
    assert results["Flow by weighing"]["value"] == pytest.approx(
        5385 * 1.00106 / 40 / 0.99821, 1e-5
    )
    assert [result["warnings"] for result in results.values()] == [[]] * 7


def test_a_budget_is_corrected_with_history_copied_and_exported(api, saved):
    client, url = api("operator"), f"/api/v1/budgets/{saved.pk}/"
    definition = client.get(url).json()["definition"]
    definition["inputs"][0]["value"] = 2
    assert client.patch(url, {"definition": definition}).status_code == 400
    changed = client.patch(url, {"definition": definition, "reason": "Recalibrated"}).json()
    assert "The measured value of q_m is 0.1696" in changed["statement"]
    [change] = client.get(f"{url}history/").json()[0]["changes"]
    assert change == {"field": "definition.inputs.1.value", "old": 1, "new": 2}
    copy = created(client, f"budgets/{saved.pk}/copy")
    assert (copy["copied_from"], copy["result"]) == (saved.pk, changed["result"])
    case = client.get(f"{url}export/").json()
    assert run_cases(case) == (case["result"], True)


@pytest.mark.parametrize(
    ("more", "field", "message"),
    [
        ({"definition": SQUARE | {"model": "y = z"}}, "definition", "z has no value"),
        ({"definition": SQUARE | {"monte_carlo": {}}}, "definition", "start a simulation"),
        ({"definition": {}}, "definition", "model: missing"),
        ({"definition": SQUARE, "refers_to": "mean"}, "value_count", "number of values"),
    ],
)
def test_a_faulty_budget_is_not_saved(api, more, field, message):
    answer = api("operator").post("/api/v1/budgets/", {"title": "Faulty"} | more)
    assert (answer.status_code, Budget.objects.count()) == (400, 0)
    assert message in answer.json()[field][0]


def test_the_stored_seed_repeats_a_simulation(api, saved):
    client = api("operator")
    first = simulated(client, budget=saved.pk)
    assert (first["status"], first["progress"]) == ("done", 1)
    assert Simulation.objects.get().job.queue == "long"
    # A rectangular limit dominates G.1, so k = 2 covers more than it claims.
    assert first["result"]["monte_carlo"]["confirms_linear"] is False
    assert simulated(client, budget=saved.pk, seed=first["seed"])["result"] == first["result"]


@pytest.mark.parametrize(
    ("flow", "key"), [("volume", "volume_flow_m3_s"), ("mass", "mass_flow_kg_s")]
)
def test_a_flow_run_is_simulated_from_its_rows(api, rig, flow, key):
    client = api("operator")
    run = created(client, "runs", installation=rig.pk, **RUN)["id"]
    assert client.post("/api/v1/simulations/", {"run": run}).status_code == 409
    drain()
    stored = client.get(f"/api/v1/runs/{run}/").json()["result"]
    found = simulated(client, run=run, flow=flow, trials=200_000, seed=1)["result"]
    totals = stored if flow == "volume" else stored["mass_flow"]
    assert found["value"] == pytest.approx(stored[key])
    for name in ("expanded_rel", "dof"):
        assert found[name] == pytest.approx(totals[name])
    rows = [row for row in stored["budget"] if flow == "volume" or not row["volume_only"]]
    variance = sum(r["u_rel"] ** 2 * (r["dof"] / (r["dof"] - 2) if r["dof"] else 1) for r in rows)
    assert found["monte_carlo"]["u"] / stored[key] == pytest.approx(variance**0.5, rel=0.03)


def test_a_waiting_simulation_is_cancelled(api, saved):
    client = api("operator")
    url = f"/api/v1/simulations/{created(client, 'simulations', budget=saved.pk)['id']}/"
    assert client.post("/api/v1/simulations/", {"budget": saved.pk}).status_code == 409
    assert client.post(f"{url}cancel/").json()["status"] == "cancelled"
    drain()
    assert (client.get(url).json()["result"], client.post(f"{url}cancel/").status_code) == (
        None,
        409,
    )


def test_a_running_simulation_reports_progress_and_stops_when_cancelled(api, saved, monkeypatch):
    report, seen = tasks.report_progress, []

    def cancel_halfway(job, fraction):
        seen.append(fraction)
        if fraction >= 0.5:
            jobs.cancel(job)
        report(job, fraction)

    monkeypatch.setattr(tasks, "report_progress", cancel_halfway)
    monkeypatch.setattr(montecarlo, "_WORK_BETWEEN_REPORTS", 1)
    found = simulated(api("operator"), budget=saved.pk, trials=10**6)
    assert (found["status"], found["result"]) == ("cancelled", None)
    assert 0.4 < found["progress"] < 0.5 <= seen[-1] < 0.6


def test_a_simulation_stops_at_its_time_limit(api, saved, monkeypatch):
    monkeypatch.setattr(tasks, "MAX_MINUTES", -1)
    found = simulated(api("operator"), budget=saved.pk)
    assert (found["status"], "fewer trials" in found["error"]) == ("failed", True)


@pytest.mark.parametrize(
    "body", [{"budget": None}, {"trials": 10**9}, {"seed": -1}, {"flow": "mass"}]
)
def test_a_faulty_simulation_is_refused(api, saved, body):
    answer = api("operator").post("/api/v1/simulations/", {"budget": saved.pk} | body)
    assert (answer.status_code, Simulation.objects.count()) == (400, 0)


def test_a_signed_budget_verifies_and_is_locked(api):
    operator, supervisor = api("operator"), api("supervisor")
    sweep = {"input": "x", "start": 1, "stop": 5}
    budget = created(
        operator, "budgets", title="<b>Square</b>", definition=SQUARE | {"sweep": sweep}
    )
    simulated(operator, budget=budget["id"], trials=20_000, seed=11)
    url = (
        f"/api/v1/reports/{created(operator, 'reports', kind='budget', budget=budget['id'])['id']}/"
    )
    assert supervisor.post(f"{url}sign/", {"password": PASSWORD}).status_code == 400
    signing = {"password": PASSWORD, "deviation": "The Monte Carlo interval is stated."}
    assert supervisor.post(f"{url}sign/", signing).json()["status"] == "signed"
    pdf = pypdf.PdfReader(io.BytesIO(supervisor.get(f"{url}pdf/").content))
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    for words in (
        "<b>Square</b>",
        "does not confirm the linear budget",
        "seed 11",
        "End of budget",
    ):
        assert words in text
    document = json.loads(pdf.attachments["flowlab.json"][0])
    assert recompute("budget", document["calculations"]["budget"], document["methods"]) == []
    change = {"title": "Other", "reason": "Trying"}
    assert operator.patch(f"/api/v1/budgets/{budget['id']}/", change).status_code == 409
