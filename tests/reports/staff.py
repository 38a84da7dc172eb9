"""A lab with two supervisors and a subject for each kind of document, driven through the API."""

from datetime import timedelta
from functools import cached_property

from django.utils import timezone

from flowlab.accounts.models import User
from flowlab.history import services as history
from reports import documents
from tests.meters.conftest import Work
from tests.support import PASSWORD, SAMPLES

WHY = {"reason": "A slip of the pen"}
SWITCHING = (SAMPLES / "iso-diverter-switching.csv").read_text()
SLOW_SWITCHING = "To tank (s),To bypass (s)\n" + "0.31,0.27\n0.32,0.28\n" * 5
"""ISO 4185, 3.1, allows a diverter 0.1 s."""
BUDGET = {"model": "y = 2 * x", "inputs": {"x": {"value": 1, "u": 0.1}}}


def scale_table(span_error_rel=0.0):
    """The calibration of ISO 9368-1, A.3, on a scale whose span has moved by so much."""
    header, *lines = (SAMPLES / "iso-weighing-table.csv").read_text().splitlines()
    rows = ([float(cell) for cell in line.split(",")] for line in lines)
    moved = (f"{at:g},{error + at * span_error_rel:.2f},{std},10" for at, error, std, _n in rows)
    return "\n".join([header, *moved])


def days_ago(days):
    return (timezone.now() - timedelta(days=days)).isoformat()


class Staff:
    """The rig's checks are 30 days old, and the meter's runs 5 days."""

    def __init__(self, api, users, rig):
        second = User(username="second", name="Second supervisor", roles=["supervisor"])
        second.password = users["supervisor"].password
        users["second"] = history.save(second, None)
        self.api, self.rig, self.users = api, rig, users
        self.clients = {role: api(role) for role in users}

    def get(self, path):
        return self.clients["auditor"].get(f"/api/v1/{path}/").json()

    def post(self, role, path, **body):
        return self.clients[role].post(f"/api/v1/{path}/", body)

    def patch(self, role, path, **body):
        return self.clients[role].patch(f"/api/v1/{path}/", WHY | body)

    def create(self, role, path, **body):
        answer = self.post(role, path, **body)
        assert answer.status_code == 201, answer.text
        return answer.json()["id"]

    def correct(self, role, path, **body):
        answer = self.patch(role, path, **body)
        assert answer.status_code == 200, answer.text

    def act(self, role, path, **body):
        """Post an action that needs a reason, such as `checks/1/void`, and expect it to succeed."""
        answer = self.post(role, path, **WHY | body)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def check(self, role, days, text=SWITCHING, kind="diverter-switching"):
        given = {"installation": self.rig.pk, "kind": kind, "performed_at": days_ago(days)}
        if kind == "weighing-device":
            given["standards"] = [self.instrument("weights")]
        return self.create(role, "checks", text=text, **given)

    def instrument(self, kind):
        return self.rig.instruments.filter(kind=kind).first().pk

    @cached_property
    def work(self):
        return Work(self.api, self.rig)

    @cached_property
    def verification(self):
        return self.rig.pk

    @cached_property
    def certificate(self):
        calibration = self.work.meter(tolerance=0.02)
        for error in (0.001, 0.0012):
            self.work.run({calibration: error})
        return calibration

    @cached_property
    def tracer(self):
        volume = {"volume_m3": 85, "volume_expanded_m3": 0.17, "length_m": 100}
        section = self.create("operator", "tracer-sections", name="Main", **volume)
        given = {"section": section, "title": "One pump", "timer_rel": 0}
        measurement = self.create("operator", "tracer-measurements", **given)
        for time in (42.5, 42.6):
            self.create(
                "operator", "tracer-injections", measurement=measurement, transit_time_s=time
            )
        return measurement

    @cached_property
    def budget(self):
        return self.create("operator", "budgets", title="Twice", definition=BUDGET)

    def subject(self, kind):
        """The part of a request that names the subject of this kind of document."""
        return {"kind": kind, documents.by_slug()[kind].subject_key: getattr(self, kind)}

    def draft(self, kind, **more):
        return f"reports/{self.create('operator', 'reports', **self.subject(kind) | more)}"

    def sign(self, role, report):
        return self.post(role, f"{report}/sign", password=PASSWORD, deviation="Agreed.")

    def issue(self, kind, **more):
        report = self.draft(kind, **more)
        answer = self.sign("second", report)
        assert answer.status_code == 200, answer.text
        return report

    def open_concerns(self, report):
        return [each["text"] for each in self.get(report)["concerns"] if not each["decision"]]
