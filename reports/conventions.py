"""How a document writes its dates, numbers and units, whoever is looking at it."""

from collections.abc import Iterator
from contextlib import contextmanager

from flowlab.formatting import display_units
from flowlab.formatting.locale import for_documents
from reports.format import Snapshot


@contextmanager
def as_printed(document: Snapshot, decimal_mark: str = ".") -> Iterator[None]:
    """Write in the time zone and the rig's display units that the document has frozen."""
    units = document.get("facts", {}).get("installation", {}).get("display_units", {})
    with for_documents(document["lab"]["time_zone"], decimal_mark), display_units.using(units):
        yield
