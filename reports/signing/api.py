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
from reports.signing import keys, revocation, services
from reports.signing.models import OwnCertificate, Revocation
from reports.signing.views import made_keys

STATUSES = ["active", "expired", "retired", "revoked"]


class OwnCertificateSerializer(RecordSerializer):
    status = serializers.ChoiceField(STATUSES, read_only=True)

    class Meta:
        model = OwnCertificate
        fields = [
            "holder",
            "subject",
            "expires_at",
            "fingerprint",
            "chain_pem",
            "token_label",
            "status",
        ]


class Pkcs12Serializer(Strict):
    file = Base64FileField()
    passphrase = serializers.CharField(default="", allow_blank=True, trim_whitespace=False)
    holder = ReferenceField(
        queryset=User.objects.all(),
        default=None,
        allow_null=True,
        help_text="The supervisor who signs with it. By default all do, as the lab's seal.",
    )


class Pkcs11Serializer(Strict):
    token_label = serializers.CharField(max_length=32)
    pin = serializers.CharField(max_length=256, trim_whitespace=False)
    key_label = serializers.CharField(
        default="", allow_blank=True, help_text="Needed if the token holds several keys."
    )
    file = Base64FileField(
        required=False,
        help_text="Certificates in PEM or DER form that the token lacks, the key's own first.",
    )
    holder = ReferenceField(
        queryset=User.objects.all(),
        default=None,
        allow_null=True,
        help_text="The supervisor who signs with it. By default all do, as the lab's seal.",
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

    @extend_schema(request=Pkcs11Serializer, responses={201: OwnCertificateSerializer})
    @action(detail=False, methods=["post"])
    def token(self, request: Any) -> Response:
        """Use a key on a PKCS#11 token. It replaces the holder's present certificate."""
        given = Pkcs11Serializer(data=request.data).checked()
        certificates = given.pop("file").data if "file" in given else b""
        own = services.import_from_token(by=self.user, certificates=certificates, **given)
        return self.answer(own, 201)


class RevocationSerializer(RecordSerializer):
    documents = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        help_text="The numbers of the lab's own documents that no longer verify.",
    )
    revoked_because = serializers.CharField(source="reason", read_only=True)

    class Meta:
        model = Revocation
        fields = ["fingerprint", "subject", "since", "revoked_because", "documents"]


class RevokeKeySerializer(Strict):
    fingerprint = serializers.CharField(max_length=200, help_text="SHA-256 of the certificate.")
    since = serializers.DateTimeField(
        required=False,
        help_text="The earliest time at which someone else may have had the key. Default: now.",
    )
    reason = serializers.CharField(max_length=2000)
    confirm = serializers.BooleanField(
        default=False, help_text="Needed if documents that the lab issued would stop verifying."
    )


class RevocationViewSet(ReadOnlyRecords):
    """Keys that were lost or stolen."""

    access = access.READ_OR_ADMINISTER
    queryset = Revocation.objects.defer("signed_before")
    serializer_class = RevocationSerializer

    @extend_schema(request=RevokeKeySerializer)
    def create(self, request: Any) -> Response:
        """Revoke a key for good, from a time on. An authority takes its keys with it."""
        given = RevokeKeySerializer(data=request.data).checked()
        return self.answer(revocation.revoke(by=self.user, **given), 201)


class MadeKeySerializer(serializers.Serializer):
    subject = serializers.CharField()
    authority = serializers.BooleanField()
    expires_at = serializers.DateTimeField()
    fingerprint = serializers.CharField(help_text="SHA-256 of the certificate.")
    status = serializers.ChoiceField(STATUSES)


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
router.register("lab/revocations", RevocationViewSet, "revocation")
urlpatterns = router.urls
