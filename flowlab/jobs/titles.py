"""What the pages call each kind of background task."""

from django.utils.translation import gettext_lazy as _

from flowlab.jobs.models import Job

TITLES = {
    "accounts.send_reset_links": _("Email a link for a new password"),
    "accounts.send_reset_notice": _("Email the notice of a new password"),
    "accounts.tidy": _("Remove expired logins"),
    "backups.now": _("Make a backup"),
    "backups.when_due": _("Make a backup if one is due"),
    "batches.sign": _("Sign several documents"),
    "budgets.simulate": _("Run a Monte Carlo simulation"),
    "imports.run": _("Import runs"),
    "imports.tidy": _("Clean up after imports"),
    "integrity.audit": _("Check the integrity of the records"),
    "jobs.tidy": _("Remove old background tasks"),
    "overview.examine": _("Check whether changes affect signed documents"),
    "overview.remind": _("Email reminders to the lab's users"),
    "runs.compute": _("Compute runs"),
    "sending.deliver": _("Send an email to a customer"),
    "sending.remind": _("Email reminders to customers"),
    "today.compare": _("Compare signed documents with today's methods"),
    "tracer.compute": _("Compute a tracer measurement"),
}


def title_of(job: Job) -> str:
    """A task that a further app has added is called by its name in the code."""
    return str(TITLES.get(job.name, job.name))
