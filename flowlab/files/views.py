from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header

from flowlab.access import READ, allow
from flowlab.files.models import StoredFile


def download(data: bytes, name: str, media_type: str = "application/octet-stream") -> HttpResponse:
    """Always as an attachment, so that nothing a user uploaded can run as a page."""
    disposition = content_disposition_header(True, name)
    return HttpResponse(data, media_type, headers={"Content-Disposition": disposition})


@allow(READ)
def stored_file(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(StoredFile, pk=pk)
    return download(file.data, file.name)
