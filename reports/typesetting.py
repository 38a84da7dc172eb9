"""An HTML page as tagged PDF/A-3a."""

import atexit
import io
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import Any

from django.conf import settings

from reports import fonts, tagging

STYLESHEETS = ("parts.css", "document.css", "print.css")
TIGHTER = ("tight tight-1", "tight tight-2", "tight tight-3", "tight tight-3 no-chart")
"""The classes with which a stylesheet sets a page ever more tightly."""
KEPT_S = 600
"""How long fonts and stylesheets serve one document after another. WeasyPrint copies the fonts
into the temporary folder, which the system may clear of old files."""

# Pango's fonts must not be shared by threads, and threads would not be quicker anyway.
_ONE_AT_A_TIME = threading.Lock()
Worker = Callable[[Callable[[], bytes]], bytes]
_worker: ContextVar[Worker | None] = ContextVar("worker", default=None)


@contextmanager
def done_by(worker: Worker | None) -> Iterator[None]:
    """Hand each call of `typeset` to a worker, which may make it in another process."""
    before = _worker.set(worker)
    try:
        yield
    finally:
        _worker.reset(before)


def typeset(
    page: str,
    attachments: dict[str, bytes],
    sheets: Sequence[str] = STYLESHEETS,
    most_pages: int | None = None,
    plain: bool = False,
) -> bytes:
    """Return a whole HTML page as PDF/A-3a, in the style of the documents.

    With `most_pages`, a longer one is set more tightly where that saves a page. No text is cut.
    A `plain` page has no italics and only two weights, and so takes cheaper fonts.
    """
    if worker := _worker.get():
        call = partial(typeset, page, attachments, sheets, most_pages, plain)
        with done_by(None):
            return worker(call)
    from weasyprint import HTML, Attachment

    needed = tuple(fonts.needed_for(page, plain=plain))
    options = {
        "pdf_variant": "pdf/a-3a",
        "attachments": [
            Attachment(file_obj=io.BytesIO(data), name=name, relationship="Source")
            for name, data in attachments.items()
        ],
    }
    with _ONE_AT_A_TIME:
        period = (os.getpid(), time.monotonic() // KEPT_S)
        css, configuration, fetcher = _prepared(needed, tuple(sheets), period)

        def laid_out(tightness: str) -> Any:
            parsed = HTML(string=page, url_fetcher=fetcher)
            parsed.etree_element.set("class", tightness)
            tagging.describe_figures(parsed.etree_element)
            return parsed.render(configuration, stylesheets=[css], **options)

        document = laid_out("")
        for tightness in TIGHTER:
            if not most_pages or len(document.pages) <= most_pages:
                break
            document = min(document, laid_out(tightness), key=lambda each: len(each.pages))
        written: bytes = document.write_pdf(finisher=tagging.finish, **options)
    return written


@lru_cache(maxsize=3)
def _prepared(
    needed: tuple[fonts.Font, ...], sheets: tuple[str, ...], _period: object
) -> tuple[Any, Any, Any]:
    """Return the parsed stylesheets, the loaded fonts, and what may fetch for them."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    fetcher, configuration = _fetcher(needed), FontConfiguration()
    styles = [(settings.ASSETS / "static" / "css" / n).read_text("utf-8") for n in sheets]
    css = CSS(
        string="\n".join([*styles, fonts.css(list(needed))]),
        font_config=configuration,
        url_fetcher=fetcher,
    )
    return css, configuration, fetcher


@atexit.register
def forget_fonts() -> None:
    """WeasyPrint removes its copies of the fonts when they are let go. Shutdown is too late."""
    _prepared.cache_clear()


def _fetcher(needed: Sequence[fonts.Font]) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    files = {font.url: font for font in needed}

    class FontsAndInlinePictures(URLFetcher):
        """The renderer reaches no network, and no file but these fonts."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in files:
                return URLFetcherResponse(url, files[url].read())
            return super().fetch(url, headers)

    return FontsAndInlinePictures(allowed_protocols={"data"}, fail_on_errors=True)
