import base64
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import QuerySet
from django.utils import timezone

from calibrations.imports import batch, services, staging
from calibrations.imports.models import RunImport
from calibrations.runs.models import Run
from flowlab.accounts.models import Lab
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.jobs.runner import Stopped, drain
from flowlab.jobs.services import cancel
from flowlab.tables import Hints
from installations.models import Check
from tests.support import words
from tests.tables.support import HEADER, content

GOOD = f"{HEADER}\n3235,8620,40,20\n2150,10980,412.337,19.8\n"
BAD = f"{GOOD}3235,13700,40,20\n3235,OL,40,20\n3235,8620,-1,20\n"


def stored_rows():
    """Count the runs in the table, hidden or not."""
    return QuerySet(Run).count()


@pytest.fixture
def post(rig, api):
    client = api("operator")

    def send(text=None, **more):
        body = {"installation": rig.pk, **({"text": text} if text else {}), **more}
        answer = client.post("/api/v1/imports/", body)
        drain()
        if answer.status_code != 201:
            return answer.json()
        return client.get(f"/api/v1/imports/{answer.json()['id']}/").json()

    return send


def test_runs_are_stored_with_their_source(post):
    done = post(GOOD.replace("3235", "3.235 t"))
    run = Run.objects.get(pk=done["first_run"])
    assert (done["status"], done["run_count"], done["progress"]) == ("done", 2, 1)
    assert (run.tare_kg, run.status, run.history.count()) == (3235, "computed", 1)
    assert (run.entered["tare_kg"], run.entered["gross_kg"]) == ("3.235 t", "8620 kg")
    assert b"3.235 t" in run.original.data


@pytest.mark.parametrize("long", [False, True])
def test_all_bad_rows_are_listed_and_none_is_stored(post, monkeypatch, pages, long):
    if long:
        monkeypatch.setattr(services, "CHECKED_AT_ONCE", 1)
    answer = post(BAD)
    problems = answer["problems" if long else "non_field_errors"]
    assert [text[:5] for text in problems] == ["Row 4", "Row 5", "Row 6"]
    assert not Run.objects.exists()
    if long:
        assert "“OL”" in words(pages("auditor").get(f"/imports/{answer['id']}/"))


def test_a_failure_while_storing_leaves_nothing_and_a_repeat_adds_nothing(rig, users, monkeypatch):
    monkeypatch.setattr(batch, "SIZE", 1)
    record = RunImport(installation=rig, created_by=users["operator"])
    services.start_import(record, StoredFile.of("a.csv", GOOD.encode()), Hints())

    def fail_once_a_run_is_stored(fraction):
        if stored_rows():
            raise OSError

    with pytest.raises(OSError):  # noqa: PT011
        services.carry_out(RunImport.objects.get(), fail_once_a_run_is_stored)
    assert stored_rows() == Run.history.count() == 0
    for stale in [RunImport.objects.get(), RunImport.objects.get()]:
        services.carry_out(stale, lambda fraction: None)
    assert Run.objects.count() == RunImport.objects.get().runs().count() == 2


@pytest.fixture
def half_stored(rig, users, monkeypatch):
    """An import of two runs, whose worker was killed after the first."""
    monkeypatch.setattr(batch, "SIZE", 1)
    record = RunImport(installation=rig, created_by=users["operator"])
    services.start_import(record, StoredFile.of("a.csv", GOOD.encode()), Hints())

    def die(fraction):
        if stored_rows():
            raise SystemExit

    with monkeypatch.context() as killed:
        killed.setattr(staging, "discard", lambda *_: None)
        with pytest.raises(SystemExit):
            services.carry_out(RunImport.objects.get(), die)
    return RunImport.objects.get()


def test_nobody_sees_half_an_import_and_the_next_attempt_replaces_it(half_stored, rig, api, pages):
    hidden, auditor = QuerySet(Run).get().pk, api("auditor")
    assert auditor.get("/api/v1/runs/").json()["results"] == []
    assert auditor.get(f"/api/v1/runs/{hidden}/").status_code == 404
    assert f"Run {hidden}" not in words(pages("auditor").get("/history/runs.run/"))
    assert not rig.runs.exists()
    staging.discard_abandoned()
    assert stored_rows() == 1
    drain()
    assert [run.status for run in Run.objects.all()] == ["computed", "computed"]
    assert stored_rows() == Run.history.count() == 2


def test_what_is_left_of_a_cancelled_import_is_deleted(half_stored):
    cancel(half_stored.job)
    staging.discard_abandoned()
    assert stored_rows() == Run.history.count() == 0


def test_a_worker_whose_runs_were_discarded_does_not_publish_the_rest(half_stored):
    def let_a_later_attempt_begin(fraction):
        if stored_rows() and not begun:
            begun.append(True)
            staging.discard(half_stored.pk)

    begun = []
    with pytest.raises(Stopped):
        services.carry_out(half_stored, let_a_later_attempt_begin)
    assert (stored_rows(), RunImport.objects.get().status) == (0, "pending")


def test_a_rig_that_changes_during_an_import_holds_for_all_its_runs(half_stored, rig, users):
    def void_the_diverter_check(fraction):
        check = Check.objects.live().filter(kind__startswith="diverter").first()
        if stored_rows() and check:
            old_bases.append(QuerySet(Run).get().basis_id)
            history.void(check, users["supervisor"], "The wrong rig")

    old_bases = []
    services.carry_out(half_stored, void_the_diverter_check)
    [basis] = {run.basis_id for run in Run.objects.all()}
    assert (stored_rows(), basis != old_bases[0]) == (2, True)


def test_two_workers_with_the_same_long_readings_store_them_once(rig, users, monkeypatch):
    monkeypatch.setattr(services, "CHECKED_AT_ONCE", 1)
    for text in (GOOD, GOOD.replace(",", ";")):
        record = RunImport(installation=rig, created_by=users["operator"])
        services.start_import(record, StoredFile.of("a.csv", text.encode()), Hints())
    first, second = RunImport.objects.order_by("pk")
    digests = []

    def let_the_other_overtake(fraction):
        if not digests and fraction > 0.1:
            digests.append(RunImport.objects.get(pk=first.pk).digest)
            services.carry_out(second, lambda fraction: None)

    services.carry_out(first, let_the_other_overtake)
    # The lock goes by the digest, so it must be stored before the runs are.
    assert digests == [second.digest]
    assert [each.status for each in RunImport.objects.order_by("pk")] == ["refused", "done"]
    assert Run.objects.count() == 2


def test_the_same_readings_are_noticed(post):
    post(GOOD)
    for text in (GOOD, GOOD.replace(",", "\t")):
        assert "were imported before" in str(post(text))
    assert post(GOOD, again=True)["status"] == "done"
    assert Run.objects.count() == 4


def test_tare_and_temperature_are_asked_for(post):
    text = "Net (kg),Time (s)\n5385,40\n"
    tare, temperature = post(text)["non_field_errors"]
    assert ("“Tare”" in tare, "“Liquid temperature”" in temperature) == (True, True)
    values = {"tare_kg": "0 kg", "temperature_c": "68 °F"}
    assert "calibrated" in post(text, mapping={"values": values})["non_field_errors"][0]
    post(text, mapping={"values": values | {"tare_kg": "3235 kg"}})
    assert Run.objects.values_list("gross_kg", "temperature_c").get() == (8620, 20)


def test_times_are_the_lab_s(post, rig):
    lab = Lab.current()
    lab.time_zone = "Europe/Berlin"
    history.save(lab, None)
    day = (timezone.now() - timedelta(days=2)).date()
    checked = timezone.localtime(rig.checks.first().performed_at, ZoneInfo("Europe/Berlin"))
    rows = [
        f"{at},3235,8620,40,20" for at in (f"{day} 09:30", "2025-10-26 02:30", checked.date(), "")
    ]
    changed, whole_day, blank = post("\n".join([f"Date,{HEADER}", *rows]))["non_field_errors"]
    assert ("clocks changed" in changed, "time of day" in whole_day, "is missing" in blank) == (
        True,
    ) * 3
    post(f"Date,{HEADER}\n{rows[0]}")
    assert Run.objects.get().measured_at.hour in (7, 8)


def test_a_file_as_multipart(rig, api):
    body = {
        "installation": rig.pk,
        "file": SimpleUploadedFile("runs.csv", GOOD.replace(" (s)", "").encode()),
        "mapping": '{"units": {"time_s": "s"}}',
    }
    assert api("operator").post("/api/v1/imports/", body, format="multipart").status_code == 201


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_exported_runs_import_unchanged(post, api, rig, form):
    client = api("operator")
    for note in ("=1+1", "'-x", '@a, "b"\nc', "void"):
        run = {"tare_kg": 9700 / 3, "gross_kg": 8620.1, "time_s": 40.1 + 0.2, "temperature_c": 20}
        made = client.post("/api/v1/runs/", run | {"installation": rig.pk, "note": note}).json()
    client.post(f"/api/v1/runs/{made['id']}/void/", {"reason": "A slip."})
    record = {"times_s": list(range(41)), "masses_kg": [3000 + 130 * t + t % 3 for t in range(41)]}
    logged = {"installation": rig.pk, "record": record, "temperature_c": 20}
    assert client.post("/api/v1/runs/", logged).status_code == 201
    drain()
    fields = (
        "record",
        "measured_at",
        "tank",
        "tare_kg",
        "gross_kg",
        "time_s",
        "temperature_c",
        "note",
    )
    before = list(Run.objects.live().order_by("measured_at").values_list(*fields))
    data = content(client.get(f"/api/v1/exports/runs/?export={form}"))
    done = post(file={"name": "runs", "base64": base64.b64encode(data).decode()})
    again = RunImport.objects.get(pk=done["id"]).runs().order_by("measured_at")
    assert list(again.values_list(*fields)) == before
