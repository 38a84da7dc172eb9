"""From bytes to text."""

import codecs
import re

from flowlab.tables.layout import Question, TableError
from flowlab.wording import gettext as _

CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac-roman",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
)
ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", *CODE_PAGES)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DEGREES = {b"\xb0": "cp1252", b"\xf8": "cp850", b"\xa1": "mac-roman"}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


def decode(data: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and the code page if one had to be inferred. Digits are the same in them all."""
    if encoding and encoding not in ENCODINGS:
        said = _("“{encoding:.40}” is not one of the encodings {names}.")
        raise TableError(said.format(encoding=encoding, names=", ".join(ENCODINGS)))
    known = encoding or _unicode_form(data)
    try:
        text, inferred = data.decode(known or "utf-8"), ""
    except UnicodeDecodeError as error:
        if known in CODE_PAGES:
            text, inferred = data.decode(known, "replace"), ""
        elif known:
            message = _(
                "Byte {start} is not valid {known}. The file may be cut short or damaged."
            ).format(start=error.start + 1, known=known)
            raise TableError([], [Question("encoding", message, choices=ENCODINGS)]) from error
        else:
            text, inferred = _legacy(data.removeprefix(codecs.BOM_UTF8))
    if len(_CONTROL.findall(text[:4000])) > 2 + len(text[:4000]) // 50:
        raise TableError(_("This file is neither text nor a workbook. Save it as CSV or XLSX."))
    # UTF-8 that some program on the way took for cp1252.
    text = re.sub("Â(?=[°µ²³\xa0])", "", text).removeprefix("ï»¿")
    # Padding goes. Within a cell a NUL marks lost bytes, and must not join two digits.
    text = re.sub(r"\0+", "\0", text) if "\0" in text else text
    text = re.sub(r'\0(?=[\s,;|"]|$)|(?<![^\s,;|"])\0', "", text) if "\0" in text else text
    return text.replace("\0", "\ufffd").replace("\ufeff", "").rstrip("\x1a"), inferred


def _unicode_form(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return name
    return ""


def _legacy(data: bytes) -> tuple[str, str]:
    lines = (line[:500] for line in data[:2_000_000].splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:200])
    mixed = sample.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", mixed))
    if len(re.findall("[\x80-\ud7ff]", mixed)) >= stray:
        # UTF-8 that an older editor has touched.
        text = data.decode("utf-8", "surrogateescape")
        bytes_as = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return text.translate(bytes_as), "utf-8 and cp1252"
    page = _code_page(sample)
    return data.decode(page, "replace"), page


def _code_page(sample: bytes) -> str:
    # Western text has its accents one or two at a time, too few for statistics.
    if not re.search(rb"[\x80-\xff]{3}|\x81[\x8b\x8e]|\xa1[\xe6\xc9]", sample):
        degree = re.search(rb"([\xb0\xf8\xa1])[CF]\b", sample)
        return _DEGREES[degree[1]] if degree else "cp1252"
    from charset_normalizer import from_bytes

    pages = [page.replace("-", "_") for page in CODE_PAGES]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding.replace("_", "-") if best else "cp1252"
