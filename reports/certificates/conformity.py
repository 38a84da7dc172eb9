"""A certificate's statement of conformity: its verdict, what that covers, and the decision rule."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from flowlab.metrology.meters.verdicts import FAILING
from reports.certificates import stages
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import shown

RULES = {
    "simple": gettext_noop(
        "Simple acceptance (ILAC G8): an error passes if it is within its limit, and otherwise "
        "fails."
    ),
    "guard-band": gettext_noop(
        "Acceptance with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and otherwise fails."
    ),
    "non-binary": gettext_noop(
        "Non-binary, with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U. Within the limit by less than U, it is a conditional "
        "pass. Outside the limit by up to U, it is a conditional fail. Further outside, it fails."
    ),
}
VERDICTS = {
    "pass": (gettext_noop("The meter conforms"), gettext_noop("As found, it conformed.")),
    "conditional-pass": (
        gettext_noop("The meter conforms conditionally"),
        gettext_noop("As found, it conformed conditionally."),
    ),
    "incomplete": (
        gettext_noop("Incomplete: the meter is not shown to conform"),
        gettext_noop("As found, it was not shown to conform."),
    ),
    "conditional-fail": (
        gettext_noop("The meter conditionally does not conform"),
        gettext_noop("As found, it conditionally did not conform."),
    ),
    "fail": (
        gettext_noop("The meter does not conform"),
        gettext_noop("As found, it did not conform."),
    ),
}
"""Each verdict as the headline, and as it is said of the meter before an adjustment."""


def headline(snapshot: CertificateSnapshot) -> str:
    """Return the verdict in words. It is empty if no limit applies."""
    result = shown(snapshot).result
    if not result["verdict"]:
        return ""
    words = _(VERDICTS[result["verdict"]][0])
    if result["stages"][-1]["stage"] == "as-left":
        return _("%s as left") % words
    return _("%s as found") % words if stages.lacks_runs_as_left(snapshot) else words


def verdict_as_found(snapshot: CertificateSnapshot) -> str:
    """After an adjustment the owner must also see how the meter had been measuring."""
    first, *later = shown(snapshot).result["stages"]
    found = first["verdict"] if later else None
    return _(VERDICTS[found][1]) if found else ""


def scope(snapshot: CertificateSnapshot, *, short: bool = False) -> str:
    """Return which results the statement of conformity is about, and which of them fail."""
    view = shown(snapshot)
    stage = view.result["stages"][-1]
    points = stage["points"]
    judged = [view.point_name(point) for point in points if point["verdict"]]
    failed = [view.point_name(point) for point in points if point["verdict"] in FAILING]
    zeros = {
        t["verdict"] for t in view.result.get("zero_tests", []) if t["stage"] == stage["stage"]
    }
    subjects = []
    as_left = stage["stage"] == "as-left"
    if short and len(judged) == len(points):
        in_table = _("the mean errors as found in the table")
        subjects.append(_("the mean errors as left in the table") if as_left else in_table)
    elif judged:
        errors = (
            _("the mean errors as left at %s") if as_left else _("the mean errors as found at %s")
        )
        subjects.append(errors % ", ".join(judged))
    if zeros - {None}:
        subjects.append(_("the zero test"))
    sentences = []
    if len(subjects) == 2:
        subjects = [_("%(errors)s, and %(zero)s") % {"errors": subjects[0], "zero": subjects[1]}]
    if subjects and stage["verdict"] == "incomplete":
        sentences.append(
            _("No failure was found in %s, but that is not enough to show conformity.")
            % subjects[0]
        )
    elif subjects:
        sentences.append(_("This applies to %s.") % subjects[0])
    if failed:
        sentences.append(_("The meter fails at %s.") % ", ".join(failed))
    if "fail" in zeros:
        sentences.append(_("The meter fails the zero test."))
    review_items = view.result.get("review", [])
    if any(
        (item["topic"], item["stage"]) == ("same-sign", stage["stage"]) for item in review_items
    ):
        sentences.append(_("The meter fails the rule for errors that all have the same sign."))
    if unjudged := len(points) - len(judged):
        sentences.append(_("The limits do not cover %d of the measured flows.") % unjudged)
    return " ".join(sentences)


def decision_rule(snapshot: CertificateSnapshot, *, short: bool = False) -> str:
    """The short layout prints only the U that decides, so it need not name it."""
    view = shown(snapshot)
    rule, symbol = view.given["rule"], "U_CS" if view.given["judged_with"] == "single" else "U_CM"
    sentences = [_(RULES[rule]), _("The decision uses unrounded values, with %s as U.") % symbol]
    if short or (rule == "simple" and view.is_version_1):
        sentences[1] = _("The decision uses unrounded values.")
    if rule == "simple" and not view.is_version_1:
        sentences.insert(
            1,
            _(
                "A flow point cannot pass if its expanded uncertainty U is as large as its "
                "limit or larger."
            ),
        )
    if view.given.get("same_sign_rule"):
        sentences.append(
            _(
                "If all errors have the same sign, at least one of them must be within half "
                "its limit."
            )
        )
    if view.given.get("zero_limit") is not None:
        sentences.append(_("A zero test passes if it is within its limit."))
    return " ".join(sentences)


def statement(snapshot: CertificateSnapshot) -> str:
    """Return the statement of conformity without its headline: its scope and its rule."""
    return f"{scope(snapshot)} Decision rule: {decision_rule(snapshot)}".strip()
