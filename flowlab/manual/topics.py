"""Which page of the manual the Help link of each page opens."""

from fnmatch import fnmatchcase

from django.http import HttpRequest
from django.urls import reverse

# Each page of `docs/`, with patterns for the names of the routes that it explains.
# The first match counts, so a narrow pattern comes before a wide one.
TOPICS = {
    "index": "home more",
    "tutorial": "setup setup-*",
    "how-to/use-openid-connect": "provider provider-*",
    "how-to/manage-users#reset-a-forgotten-password": "login reset reset-password",
    "how-to/manage-users#turn-on-two-factor-login": "otp",
    "how-to/manage-users#let-a-program-use-flowlab": "tokens token-*",
    "how-to/manage-users": "password users user-*",
    "how-to/design-the-certificate": "lab lab-* branding* wording* font*",
    "how-to/manage-signing-keys": "key*",
    "how-to/restore#record-the-lost-document-numbers": "lost-numbers*",
    "how-to/back-up": "backup*",
    "how-to/serve-the-network": "connect",
    "how-to/upgrade#review-the-changes-of-methods": "methods-change*",
    "how-to/prepare-an-audit": "audit* validation*",
    "how-to/correct-a-record": "changes history restore *-void",
    "how-to/add-instruments#retire-or-replace-equipment": "*-retire",
    "how-to/use-a-master-meter": "master-*",
    "how-to/use-a-volumetric-tank": "tank-calibrate",
    "how-to/verify-a-rig#find-how-much-liquid-a-run-needs": "tank-capability",
    "how-to/verify-a-rig": "installation",
    "how-to/set-up-a-rig": "installation* tank-*",
    "how-to/add-instruments": "instrument*",
    "how-to/keep-a-control-chart": "check-standard* observation*",
    "how-to/do-a-check": "check*",
    "how-to/build-a-budget": "budget* *-simulate simulation* calculator*",
    "how-to/measure-with-a-tracer": "tracer-*",
    "how-to/log-a-run": "run*",
    "how-to/import-runs": "import*",
    "how-to/import-a-meter-list": "list-import* moving-in past-calibration*",
    "how-to/connect-instruments": "station*",
    "how-to/capture-readings": "capture*",
    "how-to/adjust-a-meter": "bench-review",
    "how-to/work-at-the-bench": "bench* reading-*",
    "how-to/write-a-procedure": "procedure* meter-model*",
    "how-to/follow-due-meters": "meter meters-due meter-interval",
    "how-to/receive-meters": "receive* calibration-jobs meter* customer*",
    "how-to/issue-certificates": "calibration-job batch*",
    "reference/jobs#limits-and-cmcs": "calibration-limits capability*",
    "how-to/plan-a-job": "calibration* comparison* zero-test*",
    "how-to/send-certificates": "send-* email* job-dispatch dispatch*",
    "reference/jobs#a-meters-state-in-a-job": "items jobs-in-hand",
    "how-to/amend-a-document": "report-amend* report-withdraw reports-let-stand",
    "how-to/verify-a-document": "report-public",
    "how-to/sign-a-document": "report*",
    "how-to/recall-results": "recall",
    "reference/email": "due-dates reminders",
    "reference/records#search": "search",
    "reference/records#units-numbers-and-dates": "formats",
    "reference/reliability": "jobs job",
}


def topic_of(route: str) -> str | None:
    for topic, patterns in TOPICS.items():
        if any(fnmatchcase(route, pattern) for pattern in patterns.split()):
            return topic
    return None


def help_url(route: str) -> str:
    """Return the address of the help for a route, or of the manual's first page if it has none."""
    page, mark, section = (topic_of(route) or "index").partition("#")
    return reverse("help", args=[f"{page}.html"]) + mark + section


def help_link(request: HttpRequest) -> dict[str, str]:
    """Give every template its `help_url`."""
    match = request.resolver_match
    return {"help_url": help_url((match.url_name or "") if match else "")}
