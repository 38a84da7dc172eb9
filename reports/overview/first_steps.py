"""The way from an empty lab to its first signed report."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from flowlab.accounts.models import Lab, User
from flowlab.web.registry import may_open
from installations.models import Check, Installation, Instrument
from installations.services import has_calibrated_scale, has_reference
from reports.models import Report


@dataclass(frozen=True)
class Step:
    text: str
    who: str
    done: bool
    url: str = ""
    """Empty where the step cannot be taken yet, or not by this person."""


def first_steps(user: User, lab: Lab) -> list[Step]:
    """Return the steps, or an empty list once a document is signed."""
    if Report.objects.exclude(number="").exists():
        return []
    people = list(User.objects.filter(is_active=True))
    rig = Installation.objects.live().order_by("pk").first()
    instruments = set(
        Instrument.objects.live().filter(installation=rig).values_list("kind", flat=True)
    )
    checks = set(Check.objects.live().filter(installation=rig).values_list("kind", flat=True))
    draft = Report.objects.filter(status=Report.Status.DRAFT).order_by("pk").last()
    admin, operator = _("an admin"), _("an operator")

    def step(text: str, who: str, done: Any, route: str, *args: Any) -> Step:
        url = "" if None in args else reverse(route, args=args)
        return Step(text, who, bool(done), url if url and may_open(user, url) else "")

    def instrument(text: str, kind: str) -> Step:
        return step(text, operator, kind in instruments, "instrument-new", key, kind)

    key = rig.pk if rig else None
    staffed = any(p.can_sign for p in people) and (
        lab.allow_self_signing or sum(p.can_record for p in people) > 1
    )
    with_scale = key if "scale" in instruments else None
    start = [
        step(_("Enter the lab's address and logo"), admin, lab.address, "lab-edit"),
        step(_("Add an operator and a supervisor"), admin, staffed, "user-new"),
        step(_("Register your first installation"), operator, rig, "installation-new"),
    ]
    if rig and not any(tank.weighs for tank in rig.tanks.live()):
        return [
            *start,
            instrument(_("Register its thermometer"), "thermometer"),
            step(
                _("Register its reference, with a certificate"),
                operator,
                has_reference(rig),
                "installation",
                key,
            ),
            step(_("Calibrate a meter, and sign"), operator, False, "calibration-jobs"),
        ]
    return [
        *start,
        instrument(_("Register its scale"), "scale"),
        instrument(_("Register its timer"), "timer"),
        instrument(_("Register its thermometer"), "thermometer"),
        instrument(_("Register the standard weights"), "weights"),
        step(
            _("Calibrate the scale"),
            operator,
            has_calibrated_scale(rig),
            "check-new",
            with_scale,
            "weighing-device",
        ),
        step(
            _("Test the diverter"),
            operator,
            any(k.startswith("diverter") for k in checks),
            "check-new",
            key,
            "diverter-switching",
        ),
        step(
            _("Draft the verification report"), operator, draft, "report-new", "verification", key
        ),
        step(
            _("Review it, and sign"),
            _("a supervisor"),
            False,
            "report",
            draft.pk if draft and user.can_sign else None,
        ),
    ]
