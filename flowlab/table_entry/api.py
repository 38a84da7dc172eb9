"""Previews and templates of tables, and exports."""

from copy import copy
from dataclasses import asdict, replace
from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404
from django.urls import Resolver404, path, resolve
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab.access import READ, RECORD, access_of
from flowlab.api.serializers import Base64FileField, Strict
from flowlab.table_entry.serializers import MappingSerializer, TextField, file_of, hints_of
from flowlab.tables import Layout, catalogue, examine
from flowlab.tables.plausibility import implied_flows
from flowlab.tables.views import spreadsheet
from flowlab.tables.writer import MEDIA_TYPES, Block, template_header
from flowlab.web.pages import FormPage, Page

_FORM = OpenApiParameter("export", str, enum=list(MEDIA_TYPES), default="csv")
_FILES = {(200, media_type.partition(";")[0]): bytes for media_type in MEDIA_TYPES.values()}


class TableKindSerializer(serializers.Serializer):
    name = serializers.CharField()
    layouts = serializers.ListField(child=serializers.DictField())


class TableKindListView(APIView):
    access = READ

    @extend_schema(responses=TableKindSerializer(many=True))
    def get(self, request: Any) -> Response:
        """Every kind of table that can be read, with the columns of its layouts."""
        return Response(
            [
                {"name": name, "layouts": [_described(layout) for layout in layouts]}
                for name, layouts in sorted(catalogue.KINDS.items())
            ]
        )


def _described(layout: Layout) -> dict[str, Any]:
    columns = [
        {
            "key": column.key,
            "label": column.label,
            "required": column.needed,
            "units": list(column.quantity.units) if column.quantity else [],
        }
        for column in layout.columns
    ]
    return {"name": layout.name, "title": layout.title, "columns": columns}


def _layouts(kind: str) -> Any:
    if kind not in catalogue.KINDS:
        raise exceptions.NotFound(f"The kinds are {', '.join(sorted(catalogue.KINDS))}.")
    return catalogue.KINDS[kind]


class TableTemplateView(APIView):
    access = READ

    @extend_schema(parameters=[_FORM, OpenApiParameter("layout", str)], responses=_FILES)
    def get(self, request: Any, kind: str) -> Any:
        """An empty table with the headings of a kind's first layout, or of the one named."""
        wanted = request.GET.get("layout", "")
        layouts = [each for each in _layouts(kind) if wanted in ("", each.name)]
        blocks = [Block(each.name, template_header(each)) for each in layouts[:1]]
        return spreadsheet(blocks, f"{kind} template", request.GET.get("export", "csv"))


class TableSourceSerializer(Strict):
    text = TextField(required=False)
    file = Base64FileField(required=False)
    mapping = MappingSerializer(required=False)


class TablePreviewSerializer(serializers.Serializer):
    layout = serializers.CharField()
    sheets = serializers.ListField(child=serializers.CharField())
    headings = serializers.ListField(child=serializers.DictField())
    columns = serializers.DictField(help_text="For each key, the number of its column.")
    units = serializers.DictField()
    origin = serializers.CharField(allow_blank=True, help_text="Of a time axis with stamps.")
    count = serializers.IntegerField(help_text="How many rows could be read.")
    rows = serializers.ListField(child=serializers.DictField(), help_text="The first 100, in SI.")
    flows_kg_s = serializers.ListField(
        child=serializers.FloatField(allow_null=True),
        help_text="For each of `rows`, its indicated mass divided by its time, if it has both.",
    )
    left_out = serializers.DictField(
        child=serializers.CharField(), help_text="Why rows were left out, by their numbers."
    )
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="About rows that look unusual, but are read."
    )
    questions = serializers.ListField(
        child=serializers.DictField(), help_text="`hint` is the field of `mapping` that answers."
    )
    problems = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(child=serializers.CharField())


class TablePreviewView(APIView):
    access = RECORD

    @extend_schema(request=TableSourceSerializer, responses=TablePreviewSerializer)
    def post(self, request: Any, kind: str) -> Response:
        """How a table would be read, and what is open or wrong. Nothing is stored."""
        layouts, given = _layouts(kind), TableSourceSerializer(data=request.data).checked()
        file = file_of(given)
        reading = examine(file.data, layouts, hints_of(given, file, layouts))
        table, found = reading.table, reading.found
        headings = found.headings if found else []
        places = found.match.places if found else {}
        return Response(
            {
                "layout": table.layout.name,
                "sheets": reading.sheets,
                "headings": [
                    {"number": h.index + 1, "text": h.text, "first": h.samples} for h in headings
                ],
                "columns": {key: heading.index + 1 for key, heading in places.items()},
                "units": table.units,
                "origin": table.origin,
                "count": len(table.rows),
                "rows": table.rows[:100],
                "flows_kg_s": implied_flows(replace(table, rows=table.rows[:100])),
                "left_out": {str(line): why for line, why in sorted(reading.omitted.items())},
                "warnings": reading.warnings,
                "questions": [asdict(question) for question in reading.questions],
                "problems": reading.problems,
                "notes": reading.notes,
            }
        )


class ExportView(APIView):
    access = READ

    @extend_schema(parameters=[_FORM, OpenApiParameter("table", str)], responses=_FILES)
    def get(self, request: Any, page: str) -> Any:
        """What a page exports. `page` is its path, as in `runs` or `checks/3`. Filters apply."""
        try:
            found = resolve(f"/{page.strip('/')}/")
        except Resolver404:
            # Its own message lists every route, and is no text.
            raise Http404 from None
        view = getattr(found.func, "view_class", object)
        if not issubclass(view, Page) or issubclass(view, FormPage):
            raise Http404
        if not access_of(found.func).allows(request.user, "GET"):
            raise exceptions.PermissionDenied
        inner = copy(request._request)
        inner.user, inner.GET = request.user, request.GET.copy()
        inner.GET.setdefault("export", "csv")
        try:
            return found.func(inner, *found.args, **found.kwargs)
        except BadRequest as error:
            raise exceptions.ParseError(str(error)) from error


urlpatterns = [
    path("table-kinds/", TableKindListView.as_view(), name="table-kinds"),
    path("table-kinds/<slug:kind>/template/", TableTemplateView.as_view(), name="table-template"),
    path("table-kinds/<slug:kind>/preview/", TablePreviewView.as_view(), name="table-preview"),
    path("exports/<path:page>/", ExportView.as_view(), name="export"),
]
