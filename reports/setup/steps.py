"""The steps from an empty lab to a rig's first certificate.

Nothing records how far a set-up has come. Each step is read from the records, so the set-up can be
left at any point, and work that was done on the ordinary pages or through the API counts too.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.meters import results
from calibrations.meters.models import MeterCalibration
from flowlab.accounts.models import Lab, User
from flowlab.web.menu import may_open
from installations import kinds, needs
from installations.models import Installation, Tank
from installations.timeline import State, Timeline
from reports.models import Report


@dataclass(frozen=True)
class Step:
    key: str
    title: Any
    done: bool
    url: str
    """Empty if this person cannot take the step, or cannot take it yet."""
    optional: bool = False


def has_signer(user: User, lab: Lab) -> bool:
    """Return whether somebody may sign what this person enters, or what the lab's staff enter."""
    people = list(User.objects.filter(is_active=True))
    authors = [user] if user.can_record else [each for each in people if each.can_record]
    return any(
        signer.can_sign and (signer.pk != author.pk or lab.allow_self_signing)
        for signer in people
        for author in authors
    )


class Progress:
    """How far one rig has come. Without a rig, only the first steps are known."""

    def __init__(self, user: User, rig: Installation | None):
        self.user, self.rig = user, rig

    @cached_property
    def tank(self) -> Tank | None:
        """The set-up is about a rig's first reference. Others are added on the rig's page."""
        return self.rig.tanks.in_service().first() if self.rig else None

    @cached_property
    def state(self) -> State:
        assert self.tank  # noqa: S101
        return Timeline.of(self.tank.pk).at(timezone.now())

    @cached_property
    def calibration(self) -> MeterCalibration | None:
        return first_calibration(self.rig) if self.rig else None

    @cached_property
    def steps(self) -> list[Step]:
        lab = Lab.current()
        ready = bool(lab.address) and has_signer(self.user, lab)
        steps = [
            self._step("lab", _("Lab and people"), ready, "setup-lab"),
            self._step("rig", _("Rig"), self.tank, "setup-kind"),
        ]
        if self.tank is None:
            return steps
        equipment = self._equipment(self.tank)
        is_equipped = all(step.done for step in equipment)
        verification = self._verification() if self.tank.weighs else []
        return [*steps, *equipment, *verification, *self._first_job(is_equipped)]

    @property
    def next_step(self) -> Step | None:
        """The first step that is needed, and that this person can take now."""
        return next((s for s in self.steps if s.url and not s.done and not s.optional), None)

    @property
    def next_url(self) -> str:
        if self.next_step:
            return self.next_step.url
        return self.rig.get_absolute_url() if self.rig else reverse("home")

    def step(self, key: str) -> Step | None:
        return next((step for step in self.steps if step.key == key), None)

    def _step(
        self, key: str, title: Any, done: Any, route: str, *args: Any, optional: bool = False
    ) -> Step:
        url = "" if None in args else reverse(route, args=args)
        return Step(
            key, title, bool(done), url if url and may_open(self.user, url) else "", optional
        )

    def _equipment(self, tank: Tank) -> list[Step]:
        given, checks = self.state.rig, self.state.rig["checks"]
        if tank.weighs:
            wanted = [("scale", _("Scale"), "weighing_device" in checks)]
        else:
            title = _("Volumetric tank") if tank.weighing in Tank.VOLUMETRIC else _("Master meter")
            certified = any(each.is_reference and paper for each, paper in self.state.instruments)
            wanted = [("reference", title, certified)]
        if needs.needs_timer(tank):
            wanted.append(("timer", _("Timer"), given.get("timer") or "timer_check" in checks))
        wanted.append(("thermometer", _("Thermometer"), bool(given.get("thermometer"))))
        if (slug := needs.SWITCH_TESTS.get(tank.weighing)) in needs.needed_jobs(self.state):
            kind = kinds.by_slug()[str(slug)]
            wanted.append(("test", kind.title, kind.rig_key in checks))
        rig = tank.installation_id
        return [self._step(key, title, done, f"setup-{key}", rig) for key, title, done in wanted]

    def _verification(self) -> list[Step]:
        rig = self.state.tank.installation_id
        reports = Report.objects.filter(kind="verification", subject_id=rig)
        draft = reports.filter(status=Report.Status.DRAFT).order_by("pk").last()
        inspected = "inspection" in self.state.rig["checks"]
        place = ("report", draft.pk) if draft else ("report-new", "verification", rig)
        signed = reports.filter(status=Report.Status.SIGNED).exists()
        return [
            self._step(
                "inspection",
                _("Inspection of the rig"),
                inspected,
                "setup-inspection",
                rig,
                optional=True,
            ),
            self._step("verification", _("Verification report"), signed, *place, optional=True),
        ]

    def _first_job(self, is_equipped: bool) -> list[Step]:
        rig, meter = self.state.tank.installation_id, self.calibration
        reports = Report.objects.filter(kind="certificate", installation=rig)
        signed = reports.exclude(number="").exists()
        draft = reports.filter(status=Report.Status.DRAFT).order_by("pk").last()
        plan = results.progress(meter.job, "as-found", [meter]) if meter and not signed else []
        measured = signed or draft or (plan and all(row["done"] >= row["repeats"] for row in plan))
        job = meter.job_id if meter and is_equipped else None
        has_runs = any(row["done"] for row in plan)
        return [
            self._step(
                "meter", _("Customer and meter"), meter, "setup-meter", rig if is_equipped else None
            ),
            self._step("bench", _("Runs at the bench"), measured, "bench", job),
            self._step(
                "draft", _("Draft"), signed or draft, "setup-draft", rig if has_runs else None
            ),
            self._step("sign", _("Review and sign"), signed, "report", draft.pk if draft else None),
        ]


def first_calibration(rig: Installation) -> MeterCalibration | None:
    calibrations = MeterCalibration.objects.live().filter(job__installation=rig)
    return calibrations.select_related("job").order_by("pk").first()
