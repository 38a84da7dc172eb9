"""Documents as the API takes and gives them."""

from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from flowlab.accounts.api import IdentitySerializer
from flowlab.api.serializers import RecordSerializer, ReferenceField, Strict
from reports import documents, public
from reports.certificates import identity
from reports.concerns.services import Examiner
from reports.models import Report
from reports.questions import LONGEST_ANSWER


class QuestionSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Send the answer under this key in `answers`.")
    heading = serializers.CharField()
    lines = serializers.ListField(child=serializers.CharField())
    printed = serializers.BooleanField(help_text="Whether it is printed, with its answer.")


class AnswerSerializer(QuestionSerializer):
    answer = serializers.CharField()


class DecisionSerializer(serializers.Serializer):
    reason = serializers.CharField()
    by = serializers.IntegerField(source="created_by_id")
    at = serializers.DateTimeField(source="created_at")


class ConcernSerializer(serializers.Serializer):
    report = serializers.IntegerField(source="report.pk")
    number = serializers.CharField(source="report.number")
    key = serializers.CharField(help_text="The same for all documents with this cause of doubt.")
    text = serializers.CharField()
    page = serializers.CharField(help_text="The page of the record that raised it.")
    decision = DecisionSerializer(allow_null=True, help_text="Null while it awaits one.")


class CorrectionSerializer(serializers.Serializer):
    model = serializers.CharField(source="record._meta.label_lower")
    id = serializers.IntegerField(source="record.pk")
    action = serializers.CharField()
    at = serializers.DateTimeField()
    user = serializers.CharField(source="by.username", allow_null=True)
    reason = serializers.CharField()


class RecordChangeSerializer(serializers.Serializer):
    model = serializers.CharField(source="record._meta.label_lower")
    id = serializers.IntegerField(source="record.pk")
    record = serializers.CharField(source="name")
    page = serializers.CharField(source="get_absolute_url")
    action = serializers.CharField(help_text="`entered`, `changed`, `voided` or `restored`.")
    field = serializers.CharField(help_text="As the record's history names it. Only if `changed`.")
    old = serializers.CharField(help_text="As text, with its unit.")
    new = serializers.CharField()
    user = serializers.CharField(source="by.username", allow_null=True)
    at = serializers.DateTimeField()
    reason = serializers.CharField()


class ResultChangeSerializer(serializers.Serializer):
    name = serializers.CharField()
    old = serializers.CharField(help_text="As the draft prints it.")
    new = serializers.CharField(help_text="As a new draft would print it.")


class OutdatedSerializer(serializers.Serializer):
    records = RecordChangeSerializer(many=True, help_text="The oldest change comes first.")
    results = ResultChangeSerializer(many=True, help_text="Only those that differ.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="Other causes.")
    obstacle = serializers.CharField(help_text="Why no new draft can be made yet, if that is so.")
    replaced_by = serializers.IntegerField(source="newer.pk", allow_null=True)


class ReportSerializer(RecordSerializer):
    options = serializers.DictField(required=False)
    departures = serializers.SerializerMethodField(
        help_text="Of a draft: the lines of all its `questions`."
    )
    questions = serializers.SerializerMethodField(
        help_text="Of a draft: what its signer must answer."
    )
    answers = AnswerSerializer(
        many=True, read_only=True, help_text="Of a signed document: what its signer answered."
    )
    changed_since = serializers.SerializerMethodField(
        help_text="Of a signed certificate: how the records of its meter and customer now differ."
    )
    concerns = serializers.SerializerMethodField(
        help_text="Of a draft or a valid document: what puts it in doubt, and what was decided."
    )
    public_address = serializers.SerializerMethodField()
    superseded_by = serializers.IntegerField(source="successor.pk", read_only=True, allow_null=True)

    class Meta:
        model = Report
        fields = [
            "kind",
            "subject_id",
            "subject_name",
            "options",
            "remarks",
            "status",
            "conclusion",
            "comment",
            "number",
            "signed_by",
            "signed_at",
            "departures",
            "deviation",
            "public_address",
            "amendment_reason",
            "amends",
            "changes",
            "superseded_by",
            "withdrawal_reason",
            "ended_at",
            "questions",
            "answers",
            "changed_since",
            "concerns",
        ]

    def get_departures(self, report: Report) -> list[str]:
        return report.departures if report.status == Report.Status.DRAFT else []

    @extend_schema_field(QuestionSerializer(many=True))
    def get_questions(self, report: Report) -> Any:
        asked = report.questions if report.status == Report.Status.DRAFT else []
        return QuestionSerializer(asked, many=True).data

    def get_changed_since(self, report: Report) -> list[str]:
        return identity.changes_since(report)

    @cached_property
    def examiner(self) -> Examiner:
        return Examiner()

    @extend_schema_field(ConcernSerializer(many=True))
    def get_concerns(self, report: Report) -> Any:
        return ConcernSerializer(self.examiner.flags(report), many=True).data

    def get_public_address(self, report: Report) -> str | None:
        site = public.site_of(self.context["request"])
        return report.public_key and public.address(report.public_key, site)

    def get_fields(self) -> dict[str, serializers.Field]:
        """Each kind takes its subject under its own key."""
        return super().get_fields() | {
            kind.subject_key: ReferenceField(
                queryset=kind.subject_model.objects.all(),
                required=False,
                allow_null=True,
                write_only=kind.subject_key != "installation",
            )
            for kind in documents.by_slug().values()
        }


class SignSerializer(IdentitySerializer):
    answers = serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=LONGEST_ANSWER),
        required=False,
        help_text="An answer under the key of each of the draft's `questions`.",
    )
    deviation = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=LONGEST_ANSWER,
        help_text="Answers every question that `answers` leaves open. It is always printed.",
    )


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class WithdrawSerializer(ReasonSerializer, IdentitySerializer):
    pass


class LetStandSerializer(ReasonSerializer):
    concerns = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The keys of the concerns that this settles. Without it, all that are open.",
    )


class SendBackSerializer(Strict):
    comment = serializers.CharField(max_length=2000)
