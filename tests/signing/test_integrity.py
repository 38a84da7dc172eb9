"""Changes made straight in the database are named; changes made through Flowlab are not."""

import re

import pytest
from django.db import connection

from calibrations.runs.models import Outcome, Run
from calibrations.runs.services import log_runs
from flowlab import boot, cli
from flowlab.calc import calculate
from flowlab.calc.engines import DamagedEngine
from flowlab.jobs.runner import drain
from installations.models import Check
from reports import amendments, snapshot
from reports.integrity import fingerprints, results
from reports.integrity.audit import audit
from reports.integrity.documents import _rows
from reports.models import Report, SigningKey
from tests.signing.authorities import Party
from tests.support import RUN, words

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def signed(draft, sign, rig, users):
    log_runs([Run(installation=rig, **RUN) for _ in range(2)], users["operator"])
    drain()
    assert sign(draft()).status_code == 200
    return Report.objects.get()


def sql(*statements, values=None):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement, values)


def found():
    return "\n".join(map(str, audit().findings))


def test_ordinary_work_is_not_reported(signed, api, users, draft, sign):
    check, supervisor = Check.objects.first(), users["supervisor"]
    for path, change in [("lab/", {"name": "New"}), (f"users/{supervisor.pk}/", {"name": "Wed"})]:
        assert api("admin").patch(f"/api/v1/{path}", change | {"reason": "x"}).status_code == 200
    assert found() == ""
    amendments.open_amendment(signed, supervisor, "A slip")
    change = {"note": "Corrected", "reason": "A slip"}
    assert api("operator").patch(f"/api/v1/checks/{check.pk}/", change).status_code == 200
    assert found() == ""
    assert sign(draft(changes="The note")).status_code == 200
    assert (found(), audit().documents) == ("", 2)


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        (
            ["UPDATE installations_certificate SET issuer = 'Else'"],
            "It was altered after signing: issuer was 'Simulated' and is now 'Else'.",
        ),
        (
            [
                f"UPDATE installations_{table}certificate SET issuer = 'Else'"
                for table in ("", "historical")
            ],
            "altered after signing: issuer. Its history no longer holds what was signed.",
        ),
        (["UPDATE installations_basis SET rig = '{}'"], "has changed. Runs are based on it."),
        (["DELETE FROM history_lock"], "Its lock was removed."),
        (["UPDATE runs_run SET time_s = 41"], "time_s was 40.0 and is now 41.0"),
        (
            ["DELETE FROM runs_outcome", "DELETE FROM runs_run"],
            "It was deleted, but its history remains.",
        ),
        (["DELETE FROM runs_historicalrun"], "it was not entered through Flowlab."),
        (["DELETE FROM reports_historicalreport WHERE version = 1"], "Entries are missing"),
        (
            ["UPDATE accounts_user SET roles = '[\"supervisor\"]'"],
            "roles.1 was 'operator' and is now 'supervisor'",
        ),
        (
            ["UPDATE reports_report SET remarks = 'Fine'"],
            "It differs from the signed PDF: remarks was '' and is now 'Fine'.",
        ),
        (
            ["UPDATE reports_report SET signed_by_id = created_by_id"],
            "the database names someone else",
        ),
        *(
            (
                [f"UPDATE reports_{table}report SET {change}" for table in ("", "historical")],
                f"It differs from the signed PDF: {change.split()[0]} was",
            )
            for change in ("conclusion = 'conforms'", "public_key = 'other'", "series = 'VR-1999'")
        ),
        (["UPDATE reports_report SET dcc_id = pdf_id"], "Its stored DCC is not"),
        (
            ["UPDATE reports_report SET pdf_id = snapshot_file_id"],
            "Its stored PDF does not verify.",
        ),
        (["UPDATE reports_report SET snapshot_file_id = pdf_id"], "It cannot be read"),
        (
            ["DELETE FROM reports_report", "DELETE FROM reports_historicalreport"],
            "{number}: This number was issued, but its document is missing.",
        ),
    ],
)
def test_an_alteration_is_named(signed, statements, expected):
    sql(*statements)
    assert expected.format(number=signed.number) in found()


def test_an_altered_snapshot_is_named_to_the_value(signed):
    data = signed.snapshot_file.data.replace(b'"demonstration": true', b'"demonstration": false')
    sql(
        "UPDATE files_storedfile SET content = %s WHERE id = %s",
        values=[data, signed.snapshot_file_id],
    )
    assert "snapshot.demonstration was True and is now False" in found()
    assert "The contents of snapshot.json have changed." in found()


def test_a_superseded_document_that_is_valid_again_is_named(signed, users, draft, sign):
    amendments.open_amendment(signed, users["supervisor"], "A slip")
    successor = sign(draft(changes="Nothing")).json()["number"]
    sql(*(f"UPDATE reports_{table}report SET status = 'signed'" for table in ("", "historical")))
    assert found().startswith(f"{successor}: Document {signed.pk}: This document supersedes it")


def test_a_planted_root_is_named(signed):
    planted = SigningKey.objects.create(certificate_pem=Party("Planted").pem.decode())
    assert found().startswith(f"Signing key {planted.pk}:")


def test_the_result_of_a_run_is_part_of_its_fingerprint(signed):
    run = Run.objects.first()
    taken = fingerprints.take([run])
    assert set(taken) == {"runs.run", "runs.outcome", "installations.basis"}
    sql("UPDATE runs_outcome SET volume_flow_m3_s = volume_flow_m3_s * 1.0000001")
    [(_, problem)] = _rows(type(run.outcome), *taken["runs.outcome"].values(), "X", freed=False)
    assert problem == "These fields were altered after signing: volume_flow_m3_s."


def test_a_result_set_aside_by_an_amendment_is_compared_by_its_digest(signed):
    """One pair of values in 4096 shares a hint, so hints may only name a field."""
    taken = fingerprints.take([Run.objects.first()])["runs.outcome"]
    fields, [row] = taken.values()
    sql("UPDATE runs_outcome SET current_for_id = NULL")
    [now] = fingerprints.stored(Outcome, fields, [row["id"]]).values()
    row["hints"] = "".join(map(fingerprints.hint, now))
    assert list(_rows(Outcome, fields, [row], "X", freed=True)) == []
    sql("UPDATE runs_outcome SET expanded_rel = 0")
    [(_, problem)] = _rows(Outcome, fields, [row], "X", freed=True)
    assert "expanded_rel" in problem


def test_a_failure_is_not_fingerprinted_as_a_retry_replaces_it(signed):
    sql("UPDATE runs_outcome SET error = 'The worker stopped'")
    assert fingerprints.take([Run.objects.first()])["runs.outcome"]["rows"] == []


def test_an_auditor_runs_it_on_the_page_and_in_the_api(signed, pages, api):
    page = pages("auditor").post("/integrity/")["Location"]
    drain()
    assert "Nothing was altered" in words(pages("auditor").get(page))
    sql("UPDATE runs_run SET time_s = 41")
    started = api("auditor").post("/api/v1/integrity/").json()
    drain()
    done = api("auditor").get(f"/api/v1/integrity/{started['id']}/").json()
    assert (started["status"], done["status"], len(done["findings"])) == ("pending", "altered", 2)
    assert "time_s was 40.0 and is now 41.0" in words(
        pages("auditor").get(f"/integrity/{done['id']}/")
    )


def test_a_signed_result_that_its_readings_do_not_give_is_named(draft, sign, monkeypatch):
    def optimistic(method, given):
        result = calculate(method, given)
        return result | {"conclusion": "conforms"} if method == "verification" else result

    with monkeypatch.context() as patch:
        patch.setattr(snapshot, "calculate", optimistic)
        assert sign(draft()).status_code == 200
    assert "does not give its stated results: tank-1: conclusion: stated 'conforms'" in re.sub(
        r"tank-\d+", "tank-1", found()
    )


def test_a_damaged_engine_is_a_fault_of_the_installation(signed, monkeypatch, pages, capsys):
    def damaged(*arguments):
        raise DamagedEngine("Install Flowlab again.")

    monkeypatch.setattr(results, "recompute", damaged)
    monkeypatch.setattr(boot, "open_lab", lambda: None)
    assert cli.main(["audit"]) == 1
    assert capsys.readouterr().out.endswith("every result. Install Flowlab again.\nINCOMPLETE\n")
    page = pages("auditor").post("/integrity/")["Location"]
    drain()
    shown = words(pages("auditor").get(page))
    assert "The documents are not at fault. Install Flowlab again." in shown
    assert "altered" not in shown
