"""The lists that a lab brings along. One sheet may hold customers, meters and results together."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters.layouts import DIRECTIONS
from calibrations.meters.outputs import K_MASS, K_VOLUME
from flowlab.tables import Column, Layout, Limit
from flowlab.units import MASS_FLOW, RATIO, VOLUME_FLOW, Quantity

INTERVAL = Quantity(
    "interval",
    {
        "months": ("month", "month", "mo", "Monate", "mois", "meses"),
        "years": ("year", "year", "yr", "Jahre", "ans", "años"),
    },
)
STAGES = (("as-found", _("As found")), ("as-left", _("As left")))


def _column(
    key: str, label: Any, names: str, quantity: Quantity | None = None, **more: Any
) -> Column:
    """Return an optional column. It holds text unless it has a quantity or another type."""
    more.setdefault("type", "number" if quantity else "text")
    return Column(key, label, quantity, required=False, synonyms=tuple(names.split("|")), **more)


_CUSTOMER = _column(
    "customer",
    _("Customer"),
    "customer name|client|client name|owner|company|company name|kunde|kundenname|firma|"
    "auftraggeber|cliente|empresa|société|klant",
)
CUSTOMER_DETAILS = (
    _column(
        "address",
        _("Address"),
        "customer address|postal address|street|street address|adresse|anschrift|straße|"
        "dirección|indirizzo",
    ),
    _column("contact", _("Contact person"), "contact name|ansprechpartner|kontakt|contacto"),
    _column("email", _("Email"), "email address|customer email|contact email|mail|courriel|correo"),
    _column(
        "phone",
        _("Telephone"),
        "tel|phone number|telephone number|telefon|teléfono",
        identifier=True,
    ),
    _column(
        "wants_reminders",
        _("Agreed to reminders"),
        "reminders|consent to reminders",
        type="flag",
        in_template=False,
    ),
)
ADDRESS_PARTS = (
    _column(
        "postcode",
        _("Postcode"),
        "postal code|zip|zip code|plz|postleitzahl|code postal|código postal",
        identifier=True,
        in_template=False,
    ),
    _column("city", _("City"), "town|ort|stadt|ville|ciudad", in_template=False),
    _column("country", _("Country"), "land|pays|país", in_template=False),
)
_SERIAL = _column(
    "serial",
    _("Serial number"),
    "serial no|serial nr|serial num|ser no|s/n|meter serial|meter serial no|meter serial number|"
    "meter number|meter no|seriennummer|serien-nr|fabriknummer|fabrik-nr|zählernummer|"
    "numéro de série|n° de série|no de série|nº de serie|número de serie|matricola|serienummer",
    identifier=True,
)
METER_DETAILS = (
    _column(
        "maker",
        _("Maker"),
        "manufacturer|make|brand|mfr|mfg|meter make|meter maker|meter manufacturer|"
        "hersteller|fabrikat|fabricant|marque|fabricante|marca",
    ),
    _column(
        "model",
        _("Model"),
        "model no|model number|meter model|modell|modèle|modelo|typ",
        identifier=True,
    ),
    _column("description", _("Type and size"), "type|meter type|beschreibung|bezeichnung"),
    _column(
        "tag",
        _("Tag"),
        "tag no|tag number|customer's own tag|asset|asset no|asset number|asset id|inventory no|"
        "inventarnummer|messstelle|repère",
        identifier=True,
    ),
)
CALIBRATION = (
    _column(
        "calibrated_on",
        _("Calibrated on"),
        "date|calibrated|calibration date|date of calibration|cal date|last calibrated|last cal|"
        "last calibration|last calibration date|last cal date|test date|datum|kalibrierdatum|"
        "prüfdatum|letzte kalibrierung|date d'étalonnage|fecha|fecha de calibración",
        type="date",
    ),
    _column(
        "certificate_number",
        _("Certificate"),
        "certificate no|cert|cert no|cert number|report no|kalibrierschein|zertifikat|certificat|"
        "certificado",
        identifier=True,
    ),
    _column("laboratory", _("Lab"), "labor|laboratoire|laboratorio", in_template=False),
    _column(
        "interval_months",
        _("Calibration interval"),
        "calibration interval|cal interval|intervall|kalibrierintervall|intervalle|intervalo",
        INTERVAL,
    ),
    _column(
        "due_on",
        _("Due on"),
        "due|due date|next due|next due date|next cal|next calibration|next calibration date|"
        "calibration due|cal due|fällig|fällig am|nächste kalibrierung|échéance|"
        "próxima calibración",
        type="date",
        in_template=False,
    ),
    _column("adjusted", _("Adjusted"), "justiert|ajusté|ajustado", type="flag", in_template=False),
    _column("verdict", _("Verdict"), "result|pass/fail|conformity|ergebnis|résultat|resultado"),
    _column("note", _("Note"), "remarks|notiz|observaciones", in_template=False),
)
POINT = (
    _column("flow_m3_s", _("Flow"), "flow rate|test flow", VOLUME_FLOW),
    _column(
        "flow_kg_s", _("Mass flow"), "flow|flow rate|q|durchfluss", MASS_FLOW, in_template=False
    ),
    _column("direction", _("Direction"), "flow direction", choices=DIRECTIONS, in_template=False),
    _column("stage", _("Stage"), "as found/as left|found/left", choices=STAGES, in_template=False),
    _column("expanded_rel", _("Expanded uncertainty"), "U|uncertainty|messunsicherheit", RATIO),
    _column("tolerance_rel", _("Limit"), "tolerance|mpe|permissible error|fehlergrenze", RATIO),
)
RESULTS = (
    _column(
        "error_rel",
        _("Error"),
        "meter error|mean error|error of indication|deviation|fehler|abweichung|messabweichung|"
        "erreur",
        RATIO,
        in_template=False,
    ),
    _column("found_error_rel", _("Error as found"), "as found|found|error before", RATIO),
    _column("left_error_rel", _("Error as left"), "as left|left|error after", RATIO),
    _column("k_per_m3", _("K-factor"), "K|k-faktor", K_VOLUME, in_template=False),
    _column("k_per_kg", _("K-factor by mass"), "K|k-factor", K_MASS, in_template=False),
)

MOST_ROWS = 50_000

METERS = Layout(
    "meters",
    _("Meters, with any past results"),
    (
        _CUSTOMER,
        replace(_SERIAL, required=True),
        *METER_DETAILS,
        *CUSTOMER_DETAILS,
        *ADDRESS_PARTS,
        *CALIBRATION,
        *POINT,
        *RESULTS,
    ),
    is_list=True,
    limit=Limit(MOST_ROWS),
)
CUSTOMERS = Layout(
    "customers",
    _("Customers only"),
    (
        replace(_CUSTOMER, required=True, synonyms=(*_CUSTOMER.synonyms, "name", "nom", "nombre")),
        *CUSTOMER_DETAILS,
        *ADDRESS_PARTS,
    ),
    is_list=True,
    limit=Limit(MOST_ROWS),
)
TO_IMPORT = (METERS, CUSTOMERS)
