"""The validation report as a page's context, and as a PDF."""

import json
from typing import Any

from django.template.loader import render_to_string

from flowlab.formatting.locale import for_documents
from reports.typesetting import STYLESHEETS, typeset
from reports.validation.suite import ValidationFigure, ValidationResult, text_of, validate

ATTACHMENT = "validation.json"


def report_context(outcome: ValidationResult) -> dict[str, Any]:
    cases = [
        {**case, "rows": [_row(each) for each in case["figures"]]} for case in outcome["cases"]
    ]
    return {"outcome": outcome, "cases": cases}


def _row(figure: ValidationFigure) -> dict[str, object]:
    """Write the numbers as the examples' files do, so that the two can be compared."""
    return {
        **figure,
        "expected": text_of(figure["expected"]),
        "obtained": text_of(figure["obtained"]),
        "tolerance": text_of(figure["tolerance"]) if figure["tolerance"] else None,
    }


def validation_pdf(lab_name: str = "", outcome: ValidationResult | None = None) -> bytes:
    """Run the examples now, unless their `outcome` is given. This needs no database."""
    outcome = outcome or validate()
    with for_documents():
        context = report_context(outcome) | {"lab_name": lab_name, "attachment": ATTACHMENT}
        page = render_to_string("validation/pdf.html", context)
    attached = {ATTACHMENT: json.dumps(outcome, indent=1).encode()}
    return typeset(page, attached, (*STYLESHEETS, "validation.css"))
