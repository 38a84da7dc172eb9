"""Whether a certificate may claim the lab's accreditation, by its mark or in words."""

from django.utils.translation import gettext as _

from flowlab.calc import parse
from flowlab.metrology.meters.figures import PointResult
from flowlab.metrology.meters.limits import Capability, Flow
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import shown

CMC_MARGIN_REL = 0.02
"""A flow that is planned at the end of a CMC's range cannot be set exactly."""


def is_left_off(snapshot: CertificateSnapshot) -> bool:
    """Return whether the lab is accredited, but its CMCs do not cover one of the results."""
    if not (snapshot["lab"]["accreditation"] or snapshot.get("style", {}).get("mark_sha256")):
        return False
    # Release 0.1.0 always printed the claim, and the page of a signed certificate must agree.
    if snapshot["methods"] == 1:
        return False
    view = shown(snapshot)
    cmcs = [parse(Capability, each) for each in view.given["capabilities"]]
    points = (point for stage in view.result["stages"] for point in stage["points"])
    return not all(_is_covered(point, cmcs) for point in points)


def _is_covered(point: PointResult, cmcs: list[Capability]) -> bool:
    """A CMC also raises the U of a point that was only planned in its range, however far it missed.

    A claim of accreditation needs more than that: the flow that is printed must be in the range.
    """
    flow = Flow(point["volume_flow_m3_s"], point["mass_flow_kg_s"])
    near = [flow.times(1 + shift) for shift in (0, -CMC_MARGIN_REL, CMC_MARGIN_REL)]
    return point["cmc_rel"] is not None and any(cmc.holds(each) for cmc in cmcs for each in near)


def statement(snapshot: CertificateSnapshot) -> str:
    """Return the lab's accreditation in words, or else why this certificate does not claim it."""
    if is_left_off(snapshot):
        return _("Not issued under accreditation: the laboratory's CMCs do not cover every result.")
    return snapshot["lab"]["accreditation"]
