"""Reading a signed PDF with pyHanko. No Django is needed."""

import io
from typing import Any

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.misc import PdfReadError
from pyhanko.pdf_utils.reader import PdfFileReader


class Reader(PdfFileReader):
    """Reads a document quickly, although it has thousands of objects in one stream.

    It keeps the index of that stream, which pyHanko would read anew for every object. It also
    hides the tags and the parts of the charts, as a comparison of two revisions would walk through
    them once for each page. Whoever compares must therefore also ask `replaces_hidden`.
    """

    def __init__(self, data: bytes):
        self._streams: dict[int, tuple[io.BytesIO, list[tuple[int, int]]]] = {}
        super().__init__(io.BytesIO(data))

    def replaces_hidden(self, revision: int) -> bool:
        """Return whether a later revision replaces an object that this reader does not show."""
        old = self.get_historical_resolver(revision)
        old._load_reverse_xref_cache()
        return any(
            self.xrefs.get_historical_ref(reference, revision) is not None
            and not old._get_usages_of_ref(reference)
            for later in range(revision + 1, self.xrefs.total_revisions)
            for reference in self.xrefs.explicit_refs_in_revision(later)
        )

    def _get_object_from_stream(self, idnum: int, stmnum: int, idx: int) -> Any:
        if stmnum not in self._streams:
            self._streams[stmnum] = self._with_index(stmnum)
        content, index = self._streams[stmnum]
        if not 0 <= idx < len(index) or index[idx][0] != idnum:
            raise PdfReadError(f"object {idnum} is not where the cross-reference table says")
        content.seek(index[idx][1])
        found = generic.read_object(content, generic.Reference(idnum, 0, self))
        if isinstance(found, generic.StreamObject | generic.IndirectObject):
            raise PdfReadError(f"object {idnum} may not stand in an object stream")
        if isinstance(found, dict) and found.get("/Type") == "/StructTreeRoot":
            return _without(found, "/K", "/ParentTree")
        if isinstance(found, dict) and "/Font" in found:
            return _without(found, "/XObject")
        return found

    def _with_index(self, number: int) -> tuple[io.BytesIO, list[tuple[int, int]]]:
        """Return a stream's content, and the number and offset of each object in it."""
        stream: Any = generic.Reference(number, 0, self).get_object()
        content, first = stream.data, int(stream["/First"])
        words = [int(word) for word in content[:first].split()]
        index = [(words[i], first + words[i + 1]) for i in range(0, len(words), 2)]
        if stream["/Type"] != "/ObjStm" or len(dict(index)) != stream["/N"]:
            raise PdfReadError(f"the object stream {number} has a damaged index")
        return io.BytesIO(content), index


def _without(dictionary: Any, *keys: str) -> Any:
    for key in keys:
        dictionary.pop(key, None)
    return dictionary
