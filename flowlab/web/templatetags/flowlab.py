"""Tags and filters that every template has without loading them."""

import json
from dataclasses import replace
from datetime import date
from typing import Any

from django import template
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext

from flowlab.formatting import dates, display_units, engine_text, formats
from flowlab.web.registry import PANELS
from flowlab.web.sheets import Display, Sheet

register = template.Library()
for _name in ("number", "percent", "moment", "symbols", "criterion_figure", "dof"):
    register.filter(_name, getattr(formats, _name))

register.filter("day", dates.day)
register.filter("dated", dates.dated)
register.filter("measured", formats.measured)
register.filter("worded", engine_text.finding)
register.filter("in_units", engine_text.in_units)


class _UnitsNode(template.Node):
    def __init__(self, source: Any, nodelist: template.NodeList):
        self.source, self.nodelist = source, nodelist

    def render(self, context: Any) -> str:
        with display_units.using(self.source.resolve(context)):
            return self.nodelist.render(context)


@register.tag
def units(parser: Any, token: Any) -> template.Node:
    """`{% units rig %}...{% endunits %}` shows a part of a page in the units of that rig."""
    _name, source = token.split_contents()
    node = _UnitsNode(parser.compile_filter(source), parser.parse(("endunits",)))
    parser.delete_first_token()
    return node


_TONES = {
    "good": "pass signed computed conforms active valid in-date done entered in-control intact "
    "unchanged sent captured used certified certificate-sent",
    "bad": "fail failed does-not-conform overdue void voided revoked withdrawn out-of-control "
    "refused altered locked expired missing cut-off saturated overlapping several gap order "
    "repeated background decay atypical verdict-changes no-result",
    "warn": "advice incomplete returned due-soon outdated superseded conditional-pass "
    "conditional-fail figures-change uncertain not-signed captured-and-changed unfit",
    "busy": "pending running draft sending measuring measured in-review",
}


@register.filter
def badge(state: str) -> SafeString:
    """A state in words and in colour, never in colour alone."""
    if not state:
        return SafeString("")
    tone = next((tone for tone, states in _TONES.items() if state in states.split()), "plain")
    words = capfirst(gettext(state.replace("-", " ")))
    return format_html('<span class="tag tag-{}">{}</span>', tone, words)


@register.filter
def cell_content(cell: dict[str, Any]) -> str:
    """A cell of a sheet as a link, a badge, symbols or plain text."""
    text: str = cell["text"]
    if cell["url"] and text:
        return format_html('<a href="{}">{}</a>', cell["url"], text)
    if cell["col"].badge:
        return badge(text)
    return formats.symbols(text) if cell["col"].symbols else text


@register.filter
def history_url(record: Any) -> str:
    return reverse("history", args=[record._meta.label_lower, record.pk])


@register.filter
def restore_url(record: Any) -> str:
    return reverse("restore", args=[record._meta.label_lower, record.pk])


@register.filter
def stored(value: Any) -> str:
    """Any stored value in full, for the history."""
    if value is None or isinstance(value, date):
        return formats.moment(value)
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else str(value)


@register.filter
def entry(mapping: dict[str, Any], key: str) -> Any:
    return mapping.get(key) if mapping else None


@register.inclusion_tag("parts/sheet.html", takes_context=True)
def sheet(context: Any, table: Sheet, sortable: bool = False) -> dict[str, Any]:
    request = context.get("request")
    order = request.GET.get("sort", "") if sortable else ""
    shown = getattr(request, "shown_sheets", None)
    table = replace(table, rows=list(table.rows))
    key = shown.add(table) if shown and not sortable else ""
    if shown and not (shown.links or table.importable):
        key = ""
    own = {"sortable": sortable, "request": request, "order": order, "key": key}
    return table.laid_out() | own


@register.inclusion_tag("parts/display.html", takes_context=True)
def display(context: Any, shown: Display) -> dict[str, Any]:
    if shown.figures and (sheets := getattr(context.get("request"), "shown_sheets", None)):
        sheets.add_figures(shown.figures)
    return {"shown": shown, "request": context.get("request")}


@register.simple_tag(takes_context=True)
def panels(context: Any, place: str, record: Any = None) -> SafeString:
    """What the apps above this one have added to this place."""
    return SafeString(
        "".join(
            render_to_string(
                panel.template, {"record": record} | panel.context(record), context.request
            )
            for panel in sorted(PANELS[place], key=lambda panel: panel.order)
        )
    )
