import base64
import io

import pypdf
import pytest
from django.core.exceptions import ValidationError
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from reports import render


def font_of(character):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((250, 700))
    pen.lineTo((500, 0))
    pen.closePath()
    glyph, names, builder = pen.glyph(), [".notdef", "one"], FontBuilder(1000)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord(character): "one"})
    builder.setupGlyf(dict.fromkeys(names, glyph))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (500, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangle", "styleName": "Regular", "psName": "Triangle"})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    builder.save(output := io.BytesIO())
    return output.getvalue()


def add(api, data):
    file = {"name": "a.ttf", "base64": base64.b64encode(data).decode()}
    return api("admin").post("/api/v1/lab/fonts/", {"file": file})


def test_a_missing_script_is_named_and_the_lab_can_add_it(api):
    page = "<html><body><p>ᚠ</p></body></html>"
    with pytest.raises(ValidationError, match="Noto Sans Runic"):
        render.typeset(page, {})
    assert add(api, font_of("ᚠ")).json()["scripts"] == "Runic"
    [printed] = pypdf.PdfReader(io.BytesIO(render.typeset(page, {}))).pages
    embedded = [font.get_object()["/BaseFont"] for font in printed["/Resources"]["/Font"].values()]
    assert any("Lab" in name or "Triangle" in name for name in embedded)


@pytest.mark.parametrize("data", [b"not a font", font_of("ᚠ")[:200]], ids=["text", "cut"])
def test_what_is_no_font_is_refused(api, data):
    assert "not a TrueType" in add(api, data).json()["file"][0]
