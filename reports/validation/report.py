"""The validation report as a page's context, and as a PDF."""

import json
from typing import Any

from django.template.loader import render_to_string

from flowlab.formatting.locale import for_documents
from flowlab.metrology.core.spec import JsonObject
from reports.render import STYLESHEETS, typeset
from reports.validation.suite import text_of, validate

ATTACHMENT = "validation.json"


def shown(outcome: JsonObject) -> dict[str, Any]:
    """Figures stay in the form of the examples' files, so that the two can be compared."""
    cases = [
        case
        | {
            "rows": [
                figure
                | {key: text_of(figure[key]) for key in ("expected", "obtained")}
                | {"tolerance": figure["tolerance"] and text_of(figure["tolerance"])}
                for figure in case["figures"]
            ]
        }
        for case in outcome["cases"]
    ]
    return {"outcome": outcome, "cases": cases}


def validation_pdf(lab_name: str = "", outcome: JsonObject | None = None) -> bytes:
    """Run the examples now, unless their `outcome` is given. This needs no database."""
    outcome = outcome or validate()
    with for_documents():
        context = shown(outcome) | {"lab_name": lab_name, "attachment": ATTACHMENT}
        page = render_to_string("validation/pdf.html", context)
    attached = {ATTACHMENT: json.dumps(outcome, indent=1).encode()}
    return typeset(page, attached, (*STYLESHEETS, "validation.css"))
