"""The building blocks of a Digital Calibration Certificate."""

import re
from decimal import Decimal
from typing import Any

from lxml.builder import ElementMaker

NAMESPACES = {
    "dcc": "https://ptb.de/dcc",
    "si": "https://ptb.de/si",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
ONE, KELVIN, PASCAL = r"\one", r"\kelvin", r"\pascal"
SECOND, PER_SECOND = r"\second", r"\second\tothe{-1}"
FLOW = {"volume": r"\metre\tothe{3}\second\tothe{-1}", "mass": r"\kilogram\second\tothe{-1}"}
K_FACTOR = {"volume": r"\metre\tothe{-3}", "mass": r"\kilogram\tothe{-1}"}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class _Maker:
    """`dcc.name(child, ...)`. Empty children are left out, and text is made fit for XML."""

    def __init__(self, prefix: str):
        self._make = ElementMaker(namespace=NAMESPACES[prefix], nsmap=NAMESPACES)

    def __getattr__(self, tag: str) -> Any:
        def element(*children: Any, **attributes: str) -> Any:
            cleaned = (_NOT_XML.sub(" ", c).strip() if isinstance(c, str) else c for c in children)
            kept = [child for child in cleaned if child is not None]
            return self._make(tag, *kept, **attributes)

        return element


dcc, si = _Maker("dcc"), _Maker("si")


def text(tag: str, *lines: str) -> Any:
    """PTB allows one `content` for each language, so the lines share it."""
    return getattr(dcc, tag)(dcc.content("\n".join(lines).strip() or "-", lang="en"))


def plain(tag: str, value: str) -> Any:
    """Return an element for one of the schema's strings that may not be empty."""
    return getattr(dcc, tag)(" ".join(_NOT_XML.sub(" ", value).split()) or "-")


def quantity(
    name: str, value: float, unit: str, ref_type: str, uncertainty: Any = None, verdict: Any = None
) -> Any:
    real = si.real(si.value(repr(float(value))), si.unit(unit), uncertainty)
    return dcc.quantity(text("name", name), real, verdict, refType=ref_type)


def expanded(amount: float, k: Decimal) -> Any:
    """Return an expanded uncertainty, in the unit of its quantity."""
    return si.measurementUncertaintyUnivariate(
        si.expandedMU(
            si.valueExpandedMU(repr(amount)),
            si.coverageFactor(f"{k:f}"),
            si.coverageProbability("0.95"),
        )
    )


def software(tag: str, version: str) -> Any:
    release = "v" + ".".join(re.findall(r"\d+", version)[:3])
    return getattr(dcc, tag)(dcc.software(text("name", "Flowlab"), dcc.release(release)))


def identifications(*rows: tuple[str, str, str]) -> Any:
    """Each row is an issuer, a name and a value. One without a value is left out."""
    return dcc.identifications(
        *(
            dcc.identification(dcc.issuer(issuer), plain("value", value), text("name", name))
            for issuer, name, value in rows
            if value
        )
    )


def contact(tag: str, name: str, address: str) -> Any:
    location = dcc.location(text("further", address or "No address is on record."))
    return getattr(dcc, tag)(text("name", name), location)
