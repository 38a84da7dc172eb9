from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab import access
from flowlab.accounts.models import User
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import Base64FileField, RecordSerializer, ReferenceField, Strict
from flowlab.api.viewsets import ReadOnlyRecords, Voidable
from reports.signing import keys, services
from reports.signing.models import OwnCertificate
from reports.signing.views import made_keys


class OwnCertificateSerializer(RecordSerializer):
    status = serializers.ChoiceField(["active", "expired", "retired"], read_only=True)

    class Meta:
        model = OwnCertificate
        fields = ["holder", "subject", "expires_at", "fingerprint", "chain_pem", "status"]


class Pkcs12Serializer(Strict):
    file = Base64FileField()
    passphrase = serializers.CharField(default="", allow_blank=True, trim_whitespace=False)
    holder = ReferenceField(
        queryset=User.objects.all(),
        default=None,
        allow_null=True,
        help_text="One supervisor. Without one, it is the lab's seal and serves them all.",
    )


class OwnCertificateViewSet(Voidable, ReadOnlyRecords):
    """Signing certificates that the lab has brought. Voiding one retires it."""

    access = access.READ_OR_ADMINISTER
    queryset = OwnCertificate.objects.all()
    serializer_class = OwnCertificateSerializer

    @extend_schema(request=Pkcs12Serializer)
    @idempotent
    def create(self, request: Any) -> Response:
        """Bring a PKCS#12 file. It replaces the holder's present certificate."""
        given = Pkcs12Serializer(data=request.data).checked()
        data, passphrase = given["file"].data, given["passphrase"]
        return self.answer(
            services.import_certificate(data, passphrase, given["holder"], self.user), 201
        )


class MadeKeySerializer(serializers.Serializer):
    subject = serializers.CharField()
    authority = serializers.BooleanField()
    expires_at = serializers.DateTimeField()
    fingerprint = serializers.CharField(help_text="SHA-256 of the certificate.")
    status = serializers.ChoiceField(["active", "expired", "retired"])


class ReplaceKeysSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class MadeKeyViewSet(viewsets.ViewSet):
    """The keys that Flowlab made, newest first."""

    access = access.READ_OR_ADMINISTER

    @extend_schema(responses=MadeKeySerializer(many=True))
    def list(self, request: Any) -> Response:
        return Response(MadeKeySerializer(made_keys(), many=True).data)

    @extend_schema(request=ReplaceKeysSerializer, responses=MadeKeySerializer)
    @action(detail=False, methods=["post"])
    def replace(self, request: Any) -> Response:
        """Retire them all, and make a new authority."""
        keys.replace_authority(request.user, **ReplaceKeysSerializer(data=request.data).checked())
        return Response(MadeKeySerializer(made_keys()[0]).data)


router = SimpleRouter()
router.register("lab/certificates", OwnCertificateViewSet, "own-certificate")
router.register("lab/keys", MadeKeyViewSet, "made-key")
urlpatterns = router.urls
