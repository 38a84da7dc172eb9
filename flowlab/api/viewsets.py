"""The routes that a kind of record gets: read, history, create, correct and void."""

from typing import Any

import django_filters
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from flowlab.access import READ_OR_RECORD, SIGN
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import ChangeSerializer
from flowlab.history import services as history
from flowlab.history.entries import entries

FEW = 20_000
"""Up to this many rows, a range of a filter counts as holding few."""


class RecordFilter(django_filters.FilterSet):
    modified_since = django_filters.IsoDateTimeFilter("modified_at", "gte")
    void = django_filters.BooleanFilter(method="filter_void")

    ranges: tuple[tuple[str, ...], ...] = (("modified_since",),)
    """Each group names the filters that bound one indexed column."""

    def filter_void(self, queryset: Any, name: str, value: bool) -> Any:
        if not value:
            return queryset.live()
        return queryset.filter(pk__in=queryset.model.objects.filter(void_reason__gt=""))

    def filter_queryset(self, queryset: Any) -> Any:
        """Where a range holds few rows, start from them.

        Otherwise a database that is asked for the first page by id reads the table from its start.
        """
        for names in self.ranges:
            within = everything = queryset.model.objects.values("pk")
            for name in names:
                within = self.filters[name].filter(within, self.form.cleaned_data.get(name))
            if within is not everything and within[:FEW].count() < FEW:
                queryset = queryset.filter(pk__in=within)
        return super().filter_queryset(queryset)


class FieldChangeSerializer(serializers.Serializer):
    field = serializers.CharField()
    old = serializers.JSONField(allow_null=True)
    new = serializers.JSONField(allow_null=True)


class HistoryEntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    user = serializers.CharField(allow_null=True)
    action = serializers.CharField()
    reason = serializers.CharField()
    changes = FieldChangeSerializer(many=True)


class Records(viewsets.GenericViewSet):
    access = READ_OR_RECORD
    lookup_value_regex = "[0-9]{1,18}"

    @property
    def user(self) -> Any:
        return self.request.user

    def prepare(self, record: Any, extra: dict[str, Any]) -> None:
        """Put on the record what was sent for it but is not one of its fields."""

    def answer(self, record: Any, status: int = 200) -> Response:
        return Response(self.serializer_class(record).data, status)  # type: ignore[misc]


class ReadOnlyRecords(viewsets.ReadOnlyModelViewSet, Records):
    @extend_schema(responses=HistoryEntrySerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def history(self, request: Any, pk: str) -> Response:
        """Every change to this record, newest first."""
        return Response(HistoryEntrySerializer(entries(self.get_object()), many=True).data)


class Creatable(Records):
    @idempotent
    def create(self, request: Any) -> Response:
        serializer: Any = self.get_serializer(data=request.data)
        record, extra = serializer.build()
        self.prepare(record, extra)
        self.save_new(record, extra)
        serializer.instance = record
        return Response(serializer.data, 201)

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        history.create(record, self.user)


class Correctable(Records):
    @transaction.atomic
    def partial_update(self, request: Any, pk: str) -> Response:
        """Correct a record, with a `reason`. Its history keeps the old values."""
        serializer: Any = self.get_serializer(self.get_object(), request.data, partial=True)
        record, extra = serializer.build()
        self.prepare(record, extra)
        self.save_correction(record, extra)
        return self.answer(self.get_queryset().get(pk=record.pk))

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        history.correct(record, self.user, extra.get("reason", ""), extra.get("version"))


class Voidable(Records):
    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Any, pk: str) -> Response:
        """Take a record out of use. It stays readable, with the reason."""
        given = ChangeSerializer(data=request.data).checked()
        return self.answer(history.void(self.get_object(), self.user, **given))

    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"], access=SIGN)
    def restore(self, request: Any, pk: str) -> Response:
        """Undo a voiding, with a reason. Only a supervisor may."""
        given = ChangeSerializer(data=request.data).checked()
        return self.answer(history.restore(self.get_object(), self.user, **given))

    @classmethod
    def get_extra_actions(cls) -> list[Any]:
        """Leave out `restore` for a kind of record that stays void, such as a token."""
        serializer: Any = cls.serializer_class
        restorable = serializer is None or serializer.Meta.model(void_reason="any").restorable
        actions = super().get_extra_actions()
        return [each for each in actions if restorable or each.__name__ != "restore"]


class RecordViewSet(Creatable, Correctable, Voidable, ReadOnlyRecords):
    """Override `save_new` and `save_correction` where a kind of record has its own service."""
