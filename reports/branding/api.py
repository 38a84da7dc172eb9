from typing import Any

from django.http import HttpResponse
from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from flowlab.access import READ, READ_OR_ADMINISTER
from flowlab.api.serializers import Base64FileField, RecordSerializer
from flowlab.api.viewsets import RecordViewSet
from reports import languages, numbering
from reports.branding import services, specimen
from reports.branding.forms import FIELDS
from reports.branding.models import Branding, OwnWording
from reports.branding.views import preview_response


class CertificateSettingsSerializer(RecordSerializer):
    id = serializers.IntegerField(
        read_only=True, allow_null=True, help_text="Null until the settings are first saved."
    )
    mark_file = Base64FileField(
        write_only=True, required=False, allow_null=True, help_text="Null removes the mark."
    )
    next_number = serializers.SerializerMethodField()

    class Meta:
        model = Branding
        fields = ["id", *FIELDS, "mark", "mark_file", "next_number"]

    def get_next_number(self, branding: Branding) -> str:
        return numbering.next_by(services.pattern_of(branding), timezone.now()).text


def _changed(request: Any) -> tuple[Branding, dict[str, Any]]:
    serializer = CertificateSettingsSerializer(Branding.current(), request.data, partial=True)
    branding, extra = serializer.build()
    if "mark_file" in extra:
        branding.mark = extra["mark_file"] and services.mark_from(extra["mark_file"])
    return branding, extra


class CertificateSettingsView(generics.RetrieveAPIView):
    """The lab's layout, languages, mark, wording, footer, paper and number pattern."""

    access = READ_OR_ADMINISTER
    serializer_class = CertificateSettingsSerializer

    def get_object(self) -> Branding:
        return Branding.current()

    def patch(self, request: Any) -> Response:
        branding, extra = _changed(request)
        services.save(branding, request.user, extra.get("reason", ""), extra.get("version"))
        return Response(CertificateSettingsSerializer(branding).data)


class PreviewView(APIView):
    access = READ_OR_ADMINISTER

    @extend_schema(responses={(200, "application/pdf"): bytes})
    def get(self, request: Any) -> HttpResponse:
        """A simulated meter's certificate, with the settings as they are."""
        return preview_response(specimen.pdf(Branding.current()))

    @extend_schema(
        request=CertificateSettingsSerializer, responses={(200, "application/pdf"): bytes}
    )
    def post(self, request: Any) -> HttpResponse:
        """The same with these changes, which are not saved."""
        return preview_response(specimen.pdf(_changed(request)[0]))


class SentenceSerializer(serializers.Serializer):
    english = serializers.CharField()
    de = serializers.CharField()
    es = serializers.CharField()
    fr = serializers.CharField()


class SentencesView(APIView):
    access = READ

    @extend_schema(responses=SentenceSerializer(many=True))
    def get(self, request: Any) -> Response:
        """Every sentence of a certificate, with the translations that a language model made."""
        return Response([{"english": each} | own for each, own in languages.catalogue().items()])


class OwnWordingSerializer(RecordSerializer):
    fixed = ("language", "english")

    class Meta:
        model = OwnWording
        fields = ["language", "english", "text"]


class OwnWordingViewSet(RecordViewSet):
    """The lab's own words for a sentence of its certificates. Void one to go back to Flowlab's."""

    access = READ_OR_ADMINISTER
    queryset = OwnWording.objects.all()
    serializer_class = OwnWordingSerializer


router = SimpleRouter()
router.register("lab/wordings", OwnWordingViewSet, "wording")
urlpatterns = [
    path("lab/certificate-settings/", CertificateSettingsView.as_view(), name="branding"),
    path("lab/certificate-settings/preview/", PreviewView.as_view(), name="branding-preview"),
    path("lab/sentences/", SentencesView.as_view(), name="sentences"),
    *router.urls,
]
