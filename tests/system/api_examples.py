"""A sound request for every route that writes, in an order in which each succeeds on the demo."""

import base64
import time
import uuid
from datetime import timedelta
from unittest import mock

import pyotp
from django.test import override_settings
from django.utils import timezone

from flowlab.accounts.models import User
from flowlab.jobs.models import Job
from reports.backups.numbers import note_restoration
from reports.models import Report
from reports.today.services import reassess_remaining
from tests.meters.conftest import totals
from tests.reports.test_fonts import font_of
from tests.signing.authorities import Party
from tests.support import PASSWORD, RUN
from tests.today.support import frozen_document, stored_as_signed
from tests.tracer.signals import csv, down, up

NEED_HARDWARE = {"POST /api/v1/lab/certificates/token/"}
"""tests/signing/test_hardware.py covers these."""
WHY = {"reason": "A slip"}
PAPER = {"number": "1", "issuer": "Test", "calibrated_on": "2020-01-01", "due_on": "2099-01-01"}
RIG = {"installation": 1}
RUNS = "Tare (kg),Gross (kg),Time (s),Temperature (°C)\n3235,8620,40,20\n"


def file(data):
    return {"name": "a", "base64": base64.b64encode(data).decode()}


def walk(api):
    for part in (
        people,
        rigs,
        runs,
        capture,
        meters,
        moving_in,
        references,
        procedures,
        tracer,
        budgets,
        documents,
        batches,
        sending,
        backups,
        codes,
    ):
        part(api)
    with api.trying("A document of methods version 1"):
        upgrade(api)


def people(api):
    api.write("PATCH", "lab/", WHY | {"allow_self_signing": True})
    api.write("PATCH", "lab/reminders/", WHY | {"window_days": 60})
    user = api.create("users", username="new", name="New", roles=["operator"], password=PASSWORD)
    api.post("users/{id}/unlock/", WHY, id=user)
    api.create("tokens", name="A rig")
    api.create("lab/fonts", file=file(font_of("ᚠ")))
    api.write("PATCH", "lab/certificate-settings/", {"footer": "Tel. 0"})
    api.post("lab/certificate-settings/preview/", {"layout": "short"})
    api.create("lab/wordings", language="de", english="Customer", text="Kunde")
    api.post("lab/keys/replace/", WHY)
    seal = {"file": file(Party("Seal").pkcs12()), "passphrase": "open sesame"}
    made = api.create("lab/certificates", **seal)
    fingerprint = api.get("lab/certificates/{id}/", id=made)["fingerprint"]
    api.create("lab/revocations", fingerprint=fingerprint, reason="Stolen")


def rigs(api):
    tank = {"capacity_kg": 9000, "min_mass_kg": 5000, "min_fill_time_s": 40}
    flows = {"min_flow_m3_s": 0.01, "max_flow_m3_s": 0.2}
    rig = api.create("installations", code="R-2", name="New", tanks=[tank], **flows)
    second_tank = api.create("tanks", installation=rig, label="B", **tank)
    timer = api.create("instruments", installation=rig, kind="timer", code="T", resolution_s=1e-4)
    api.create(
        "instrument-certificates", instrument=timer, expanded_s=1e-4, coverage_factor=2, **PAPER
    )
    gauge = {"kind": "pressure-gauge", "code": "P", "resolution_pa": 100}
    gauge = api.create("instruments", installation=rig, **gauge)
    points = [{"reading": each, "error": 100, "expanded": 200, "k": 2} for each in (0, 600_000)]
    api.create("instrument-certificates", instrument=gauge, points=points, **PAPER)
    retirement = WHY | {"retired_on": str(timezone.localdate())}
    for collection, pk in (("instruments", gauge), ("tanks", second_tank), ("installations", rig)):
        api.post(f"{collection}/{{id}}/retire/", retirement, id=pk)
    latest = {check["kind"]: check for check in api.get("checks/")["results"]}
    for check in latest.values():
        names = ("installation", "tank", "kind", "standards", "options", "rows")
        api.write("POST", "checks/", {name: check[name] for name in names}, keep=False)
    flows = [0.1001, 0.0999, 0.1, 0.1002, 0.0998, 0.105, 0.1001, 0.0999]
    rows = [{"flow_m3_s": flow, "nominal_m3_s": 0.1} for flow in flows]
    check = api.create("checks", **RIG, kind="stability-between", rows=rows)
    api.post("checks/{id}/decide/", WHY | {"row": 6, "exclude": True}, id=check)


def runs(api):
    api.create("runs", **RIG, **RUN)
    api.post("runs/bulk/", {"runs": [RIG | RUN]})
    table = {"text": RUNS, "mapping": {"decimal": ".", "units": {"time_s": "s"}}}
    api.post("table-kinds/{kind}/preview/", table, kind="runs")
    api.create("imports", **RIG, **table)
    standard = api.create("check-standards", **RIG, name="A weight", nominal_kg=500)
    api.create("observations", standard=standard, reading_kg=500.1)
    api.post("calculations/", {"method": "water-density", "input": {"temperature_c": 20}})
    failed = Job.objects.filter(name="runs.compute").last()
    Job.objects.filter(pk=failed.pk).update(status=Job.Status.FAILED)
    api.post("jobs/{id}/dismiss/", id=failed.pk)
    Job.objects.filter(pk=failed.pk).update(status=Job.Status.FAILED)
    api.post("jobs/{id}/retry/", id=failed.pk)


def capture(api):
    made = api.post("stations/", RIG | {"name": "A computer"})
    users_own, station = api.headers, made["id"]
    listed = api.get("instruments/")["results"]
    codes = {each["kind"]: each["code"] for each in listed if each["installation"] == 1}
    channel = {"name": "scale", "quantity": "mass", "instrument": codes["scale"]}

    def as_station(path, body):
        api.headers = {"Authorization": f"Token {made['token']}"}
        answer = api.post(path, body)
        api.headers = users_own
        return answer

    def sample(value):
        return {"value": value, "at": time.time(), "raw": str(value)}

    def filling():
        timer = {"name": "timer", "quantity": "time", "instrument": codes["timer"]}
        warmth = {"name": "water", "quantity": "temperature", "instrument": codes["thermometer"]}
        channels = [
            channel | {"start": sample(3235), "end": sample(8620)},
            timer | {"start": sample(0), "end": sample(40)},
            warmth | {"mean": 20, "count": 1, "during": [sample(20)]},
        ]
        times = {"started_at": time.time(), "ended_at": time.time()}
        body = {"id": str(uuid.uuid4()), **times, "channels": channels}
        return as_station("capture/fillings/", body)["capture"]

    api.post("captures/{id}/run/", {"stage": "as-found"}, id=filling())
    claim = {"model": "runs.run", "field": "tare_kg", "captures": [filling()]}
    claim["key"] = api.post("runs/", RIG | RUN)["id"]
    api.post("captured-values/attach/", {"values": [claim]})
    # A reading must be fresh, and near misses take their time.
    with mock.patch("calibrations.capture.live.FRESH_S", 600):
        at_rest = channel | {"sample": sample(3235), "at_rest": True}
        as_station("capture/live/", {"state": "ready", "channels": [at_rest]})
        api.post("stations/{id}/take/", {"channel": "scale"}, id=station)
    api.write("PATCH", "stations/{id}/", WHY | {"name": "The bench"}, id=station)
    api.post("stations/{id}/void/", WHY, id=station)


def meters(api):
    customer = api.create("customers", name="Waterworks", address="1 Weir")
    job = api.create("calibration-jobs", **RIG, plan=[{"flow_m3_s": 0.135, "repeats": 2}])
    api.create("cmcs", **RIG, from_m3_s=0, to_m3_s=1, expanded_rel=0.004)
    given = {
        "job": job,
        "received_on": str(timezone.localdate() - timedelta(days=9)),
        "condition": "Clean",
        "output": "volume-total",
        "resolution_m3": 1e-4,
        "specification": "The data sheet",
        "limits": [{"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": 0.02}],
    }

    def calibration(serial):
        meter = api.create("meters", customer=customer, maker="M", model="X", serial=serial)
        return api.create("meter-calibrations", meter=meter, **given)

    first = calibration("1")
    readings = [{"calibration": first, "values": totals(0.01)}]
    run = api.create("bench-runs", job=job, planned_m3_s=0.135, weighing=RUN, readings=readings)
    api.create("zero-tests", calibration=first, duration_s=60, values={"start_m3": 1, "end_m3": 1})
    reading = api.create(
        "meter-readings", bench_run=run, calibration=calibration("2"), values=totals(0.02)
    )
    api.post("meter-readings/{id}/exclude/", WHY, id=reading)
    api.post("meter-readings/{id}/include/", WHY, id=reading)
    api.post("meter-calibrations/{id}/adjust/", {"adjustment": "Cleaned"}, id=calibration("3"))
    rows = [{"flow_m3_s": 0.13, "error_rel": 0.0075, "expanded_rel": 0.003}]
    api.create("comparisons", calibration=first, laboratory="Other", rows=rows)
    api.post("bench-runs/{id}/exclude/", WHY, id=run)


def moving_in(api):
    header = "Customer,Address,Maker,Model,Serial,Date,Flow (l/h),Error (%),Limit (%)\n"
    rows = "".join(f"Mill,1 Race,A,B,007,{year}-03-01,90,0.1,2\n" for year in (2019, 2020, 2021))
    api.post("list-imports/preview/", {"text": header + rows})
    imported = api.post("list-imports/", {"text": header + rows})["id"]
    past = api.get("past-calibrations/")["results"][0]
    api.get("meters/{id}/drift/", id=past["meter"])
    api.post("past-calibrations/{id}/void/", WHY, id=past["id"])
    api.post("list-imports/{id}/void/", WHY, id=imported)


def procedures(api):
    size = {"q3_m3_s": 0.14, "ratio": 10}
    read = {"output": "volume-total", "resolution_m3": 1e-4}
    model = api.create("meter-models", maker="M", model="W", **read, **size)
    preset = size | {"accuracy_class": 2}
    procedure = api.create("procedures", **RIG, meter_model=model, oiml_r49=preset)
    customer = api.create("customers", name="Water company", address="2 Weir")
    given = {"customer": customer, "procedure": procedure, "condition": "Clean"}
    received = api.post("receiving/", given | {"serials": ["007", "008"]})
    job, (measured, spare) = received["job"], received["calibrations"]
    planned = api.get("calibration-jobs/{id}/", id=job)["plan"][0]["flow_m3_s"]
    readings = [{"calibration": measured, "values": totals(0.01)}]
    api.post(
        "bench-runs/", {"job": job, "planned_m3_s": planned, "weighing": RUN, "readings": readings}
    )
    api.post("meters/{id}/repeat/", {"condition": "Clean"}, id=received["new_meters"][0])
    leaving = {"calibrations": [spare], "note": "Sent back untested"}
    [dispatch] = api.post("calibration-jobs/{id}/dispatch/", leaving, id=job)
    api.write("PATCH", "dispatches/{id}/", WHY | {"note": "Returned"}, id=dispatch["id"])
    api.post("dispatches/{id}/void/", WHY, id=dispatch["id"])
    api.post("dispatches/{id}/restore/", WHY, id=dispatch["id"])


def tracer(api):
    volume = {"volume_m3": 85, "volume_expanded_m3": 0.17, "length_m": 100}
    section = api.create("tracer-sections", name="Main", **volume)
    measurement = api.create("tracer-measurements", section=section, title="A pump", timer_rel=0)
    records = {"text": csv(upstream=up(), downstream=down())}
    given = {"measurement": measurement, "records": records}
    api.create("tracer-injections", **given)
    api.post("tracer-injections/series/", given)


def budgets(api):
    budget = api.create("budgets", **api.get("budgets/templates/")[0])
    api.post("budgets/{id}/copy/", {"title": "A copy"}, id=budget)
    simulation = api.create("simulations", budget=budget, trials=10_000, seed=1)
    api.post("simulations/{id}/cancel/", id=simulation)


def references(api):
    """A master takes its curve from a certificate, and a tank is calibrated by weighing."""
    rig = api.create(
        "installations",
        code="KIT",
        name="Portable",
        min_flow_m3_s=0.001,
        max_flow_m3_s=0.2,
        tanks=[
            {"label": "M", "weighing": "master"},
            {"weighing": "volumetric", "hand_timing_s": 1},
        ],
    )
    of_rig = {"installation": rig, "resolution_m3": 1e-4}
    master = api.create("instruments", **of_rig, kind="volume-master", code="M", serial="SIM-M80-1")
    signed = Report.objects.get(subject_name__contains="SIM-M80-1")
    api.post("instruments/{id}/take-curve/", {"report": signed.pk}, id=master)
    figures = {"cubic_expansion_per_k": 51e-6, "stated_drain_s": 30, "wetting_rel": 1e-4}
    tank = api.create("instruments", **of_rig, **figures, kind="volumetric-tank", code="T")
    fills = {"weighing_tank": 1, "due_on": "2099-01-01", "rows": [RUN | {"reading_m3": 5.4}] * 3}
    api.post("instruments/{id}/calibrate-by-weighing/", fills, id=tank)


def documents(api):
    def act(action, body, report):
        return api.post(f"reports/{{id}}/{action}/", body, id=report)

    returned, report = (api.create("reports", **RIG, kind="verification") for _ in range(2))
    act("send-back", {"comment": "Not yet"}, returned)
    key = act("sign", {"password": PASSWORD}, report)["public_address"].split("/")[-2]
    api.post("public/{key}/", {"file": file(b"%PDF")}, key=key)
    # A correction of the rig raises a concern about its valid report.
    api.write("PATCH", "installations/{id}/", WHY | {"air_density_kg_m3": 1.1}, id=1)
    act("let-stand", WHY, report)
    act("amend", WHY, report)
    act("amend/cancel", WHY, report)
    act("withdraw", WHY | {"password": PASSWORD}, report)
    api.post("integrity/")


def batches(api):
    job = api.get("calibration-jobs/")["results"][0]["id"]
    api.post("reports/draft-all/", {"job": job})
    report = api.create("reports", **RIG, kind="verification")
    signing = {"ids": [report], "password": PASSWORD, "deviation": "Agreed"}
    batch = api.post("reports/sign/", signing)["id"]
    assert api.get("signing-batches/{id}/", id=batch)["signed"] == 1
    api.post("signing-batches/{id}/stop/", id=batch)


@override_settings(EMAIL_ENABLED=True)
def sending(api):
    signed = api.get("reports/")["results"]
    report = next(r for r in signed if (r["kind"], r["status"]) == ("certificate", "signed"))
    facts = api.get("reports/{id}/snapshot/", id=report["id"])["facts"]
    address = WHY | {"email": "buyer@example.org"}
    api.write("PATCH", "customers/{id}/", address, id=facts["customer"]["id"])
    [email] = api.post("reports/send/", {"ids": [report["id"]], "note": "Thank you"})["emails"]
    assert api.get("emails/{id}/", id=email["id"])["status"] == "sent"
    api.create("meter-intervals", meter=facts["meter"]["id"], months=12)


def backups(api):
    api.write("PATCH", "lab/backup-plan/", WHY | {"days": 7})
    api.post("lab/backups/")
    note_restoration(timezone.now().isoformat())
    for series in ("CC", "TR"):
        numbers = [f"{series}-{timezone.localdate().year}-0500"]
        [lost] = api.post("lab/lost-numbers/", {"numbers": numbers})["recorded"]
    api.get("lab/lost-numbers/{id}/", id=lost["id"])
    api.post("lab/lost-numbers/{id}/void/", WHY, id=lost["id"])


def upgrade(api):
    """Reads the comparison of a document that the first release signed."""
    report = stored_as_signed(frozen_document("certificate"), User.objects.first(), "CC-1")
    reassess_remaining()
    assert api.get("methods-changes/")["results"]
    api.get("methods-changes/{id}/", id=report.pk)


def codes(api):
    """Each code is made as it is sent, so that a slow machine does not outlast it."""
    app = pyotp.TOTP(api.post("password/codes/begin/")["secret"])
    api.post("password/codes/on/", lambda: {"password": PASSWORD, "otp": app.now()})
    api.post("password/codes/off/", lambda: {"password": PASSWORD, "otp": app.at(time.time() + 30)})
