"""The lab's choices as a snapshot freezes them."""

from flowlab.metrology.core.spec import JsonObject
from reports import languages
from reports.branding.models import Branding, OwnWording
from reports.format import Style


def frozen(branding: Branding, options: JsonObject) -> Style:
    """Only a certificate's options name a language. Other documents take the paper and footer."""
    style = Style(paper=branding.paper, footer=branding.footer)
    if "language" not in options:
        return style
    codes = list(dict.fromkeys(filter(None, [options["language"], options.get("second_language")])))
    usual_mark = "." if codes[0] == "en" else ","
    return style | Style(
        layout=options["layout"],
        languages=codes,
        decimal_mark={"point": ".", "comma": ","}.get(branding.decimal_mark, usual_mark),
        mark_sha256=branding.mark.sha256 if branding.mark else None,
        standard_wording=branding.standard_wording(codes),
        own_wording={code: _printed_wording(code) for code in codes},
    )


def _printed_wording(code: str) -> dict[str, str]:
    own = OwnWording.of(code).items()
    return {english: text for english, text in own if not languages.is_of_emails(english)}
