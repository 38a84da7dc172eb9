"""Serial numbers and other names that may look like numbers. Spreadsheets damage them."""

import re

from flowlab.tables.grid import Exact
from flowlab.units import NotUnderstood
from flowlab.wording import gettext as _

_KEPT_AS_TEXT = re.compile(r"=\"(.+)\"|'(\d.*)")
"""The two ways in which programs keep a spreadsheet from dropping leading zeros."""
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.I)
_ERROR = re.compile(r"=.+|#(?:N/?A|NV|\S+[!?]|#+)")
_MOST_DIGITS = 15
"""A spreadsheet keeps no more of a number, and turns the rest into zeros."""


def identifier(text: str) -> str:
    """Return a cell as it was written, or refuse it if a spreadsheet has lost part of it."""
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        return kept[1] or kept[2]
    if _ROUNDED.fullmatch(text) or (isinstance(text, Exact) and len(text) > _MOST_DIGITS):
        said = _(
            "A spreadsheet took “%.60s” for a number, and may have lost some of its digits. Format "
            "the column as text, and enter it again."
        )
        raise NotUnderstood(said % text)
    if _ERROR.fullmatch(text):
        raise NotUnderstood(_("“%.60s” is a spreadsheet's error or formula.") % text)
    return str(text)
