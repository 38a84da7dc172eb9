import re
from collections.abc import Sequence
from tempfile import SpooledTemporaryFile

from django.http import FileResponse, Http404, HttpRequest

from flowlab.access import READ, allow
from flowlab.tables.writer import MEDIA_TYPES, Block, write


def spreadsheet(blocks: Sequence[Block], name: str, form: str) -> FileResponse:
    """A download. It is written out first, so that a failure cannot pass for a shorter table."""
    if form not in MEDIA_TYPES or not blocks:
        raise Http404("There is no such export.")
    file = SpooledTemporaryFile(5 * 10**6)  # noqa: SIM115 - the response closes it
    write(blocks, form, file)
    file.seek(0)
    stem = "-".join(re.findall(r"\w+", name.casefold()))[:80] or "table"
    return FileResponse(
        file, as_attachment=True, filename=f"{stem}.{form}", content_type=MEDIA_TYPES[form]
    )


@allow(READ)
def template(request: HttpRequest) -> FileResponse:
    """An empty table. The address holds its headings, as some layouts are made for one record."""
    name = request.GET.get("name", "")
    block = Block(name, request.GET.getlist("column")[:100])
    return spreadsheet([block], f"{name} template", request.GET.get("export", "csv"))
