"""What can be chosen for a certificate, and what holds where nothing is chosen."""

from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import MeterCalibration
from flowlab.formatting.locale import CERTIFICATE_LANGUAGES
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from reports.branding.models import Branding
from reports.certificates import identity

_choice = partial(Column, type="text", required=False)
OPTIONS = (
    _choice("layout", _("Layout"), choices=tuple(Branding.Layout.choices)),
    _choice("language", _("Language"), choices=CERTIFICATE_LANGUAGES),
    _choice(
        "second_language",
        _("Second language"),
        choices=CERTIFICATE_LANGUAGES,
        help=_("The certificate is printed in both languages, side by side."),
    ),
)


def usual_for_lab(lab: Branding) -> JsonObject:
    return {"layout": lab.layout, "language": lab.language, "second_language": lab.second_language}


def defaults(calibration: MeterCalibration) -> JsonObject:
    """Return the procedure's layout and the customer's languages, or else the lab's."""
    customer = identity.customer_to_name(calibration)
    own = {
        "layout": calibration.job.certificate_layout,
        "language": customer.language,
        "second_language": customer.second_language,
    }
    return over(usual_for_lab(Branding.current()), own)


def completed(calibration: MeterCalibration, given: JsonObject, amends: Any = None) -> JsonObject:
    """Add what was not chosen. An amendment is printed like the certificate that it replaces."""
    return over(over(defaults(calibration), amends.options if amends else {}), given)


def over(usual: JsonObject, chosen: JsonObject) -> JsonObject:
    """Lay a choice over what is usual. Whoever names a language also decides on the second."""
    options = usual | ({"second_language": ""} if chosen.get("language") else {})
    options |= {key: value for key, value in chosen.items() if value}
    if options.get("second_language") == options["language"]:
        options["second_language"] = ""
    return {key: value for key, value in options.items() if value}
