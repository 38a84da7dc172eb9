"""Every section of Flowlab, as the page "More" lists them, and those in each role's menu."""

from django.utils.translation import gettext_lazy as _

from flowlab.access import Role
from flowlab.web.menu import Group, Section

_DAILY_WORK = ("home", "calibration-jobs", "meters", "runs", "installations")
ROUTES_BY_ROLE = {
    Role.SUPERVISOR: (*_DAILY_WORK, "checks", "reports"),
    Role.OPERATOR: (*_DAILY_WORK, "reports"),
    Role.ADMIN: ("home", "users", "lab", "branding", "backups", "jobs"),
    Role.AUDITOR: ("home", "reports", "installations", "changes", "audits", "audit-download"),
}

_CUSTOMERS = (
    Section("home", _("Overview"), _("What needs attention today.")),
    Section("receive", _("Receive meters"), _("Start a job for meters that have arrived.")),
    Section("calibration-jobs", _("Jobs"), _("Each customer's work, with its bench and results.")),
    Section("items", _("Meters received"), _("The progress of the work on each meter.")),
    Section("meters", _("Meters"), _("The customers' meters and their earlier calibrations.")),
    Section("customers", _("Customers"), _("Names, addresses and contacts.")),
    Section("reports", _("Documents"), _("Certificates and reports, as drafts and signed.")),
    Section("meters-due", _("Meters due"), _("Customers' meters that need a new calibration.")),
    Section("emails", _("Emails"), _("The certificates and reminders sent to customers.")),
    Section("procedures", _("Procedures"), _("Flow points and limits to use again in new jobs.")),
    Section("meter-models", _("Meter models"), _("The facts that all meters of a model share.")),
)
_EQUIPMENT = (
    Section("installations", _("Rigs"), _("Each rig with its tanks, checks and uncertainty.")),
    Section("runs", _("Runs"), _("Every measurement that was made on a rig.")),
    Section("checks", _("Checks"), _("The tests of all rigs, such as scale calibrations.")),
    Section("instruments", _("Instruments"), _("The lab's instruments and their certificates.")),
    Section("due-dates", _("Due dates"), _("When each check and instrument is due again.")),
    Section("check-standards", _("Control charts"), _("See whether a rig stays stable over time.")),
)
_TOOLS = (
    Section("imports", _("Imports"), _("Read many runs from a spreadsheet or a CSV file.")),
    Section(
        "list-imports", _("Imported lists"), _("Import customers, meters and past calibrations.")
    ),
    Section("budgets", _("Budgets"), _("Work out the uncertainty of any measurement.")),
    Section("calculators", _("Calculators"), _("Statistics, fitted curves and other small tools.")),
    Section("tracer-measurements", _("Tracer"), _("Measure flow by the transit time of a tracer.")),
    Section("connect", _("Connect a device"), _("Open Flowlab on a tablet or a phone.")),
)
_AUDITS = (
    Section("changes", _("History"), _("Who changed which record, when and why.")),
    Section("audit-download", _("Audit download"), _("The records of a period in one ZIP file.")),
    Section("audits", _("Integrity"), _("Check that no record was changed outside Flowlab.")),
    Section(
        "methods-changes",
        _("Changes of methods"),
        _("Signed documents whose results would differ after an upgrade."),
    ),
    Section("validation", _("Validation"), _("Evidence that the software calculates correctly.")),
)
_SETTINGS = (
    Section("lab", _("Lab details"), _("The lab's name, address, logo and rules.")),
    Section("users", _("Users"), _("Who can log in, and with which roles.")),
    Section("branding", _("Certificate settings"), _("Layout, languages and numbering.")),
    Section("keys", _("Signing keys"), _("The keys with which documents are signed.")),
    Section("reminders", _("Reminders"), _("Emails to the lab's staff about due dates.")),
    Section("backups", _("Backups"), _("When the lab's data was last saved, and where.")),
    Section("jobs", _("Background tasks"), _("Work that the server has queued, or that failed.")),
)
_ACCOUNT = (
    Section("password", _("Password"), _("Change your password.")),
    Section("otp", _("Two-factor login"), _("Protect your account with codes from an app.")),
    Section("formats", _("Numbers and dates"), _("Choose how the pages write them.")),
    Section("tokens", _("API tokens"), _("Let a program use Flowlab in your name.")),
)
GROUPS = (
    Group("work", _("Work for customers"), _CUSTOMERS),
    Group("lab", _("Rigs and instruments"), _EQUIPMENT),
    Group("tools", _("Tools"), _TOOLS),
    Group("records", _("Records for audits"), _AUDITS),
    Group("settings", _("Settings of the lab"), _SETTINGS),
    Group("account", _("Your account"), _ACCOUNT),
)
