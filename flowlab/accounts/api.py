from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab import access
from flowlab.accounts import otp, services
from flowlab.accounts.models import ApiToken, Lab, User
from flowlab.accounts.views import tokens_of
from flowlab.api.serializers import Base64FileField, ChangeSerializer, RecordSerializer, Strict
from flowlab.api.viewsets import Correctable, Creatable, ReadOnlyRecords
from flowlab.history import services as history


class LabSerializer(RecordSerializer):
    logo_file = Base64FileField(write_only=True, required=False, allow_null=True)

    class Meta:
        model = Lab
        fields = [
            "name",
            "address",
            "country",
            "accreditation",
            "time_zone",
            "allow_self_signing",
            "demonstration",
            "logo",
            "logo_file",
        ]


class LabView(generics.RetrieveAPIView):
    """The lab's details."""

    access = access.READ_OR_ADMINISTER
    serializer_class = LabSerializer

    def get_object(self) -> Lab:
        return Lab.current()

    @transaction.atomic
    def patch(self, request: Any) -> Response:
        serializer = LabSerializer(self.get_object(), request.data, partial=True)
        lab, extra = serializer.build()
        if "logo_file" in extra:
            lab.logo = extra["logo_file"] and services.keep_logo(extra["logo_file"])
        history.correct(lab, request.user, extra.get("reason", ""), extra.get("version"))
        return Response(LabSerializer(lab).data)


class UserSerializer(RecordSerializer):
    password = serializers.CharField(
        write_only=True,
        trim_whitespace=False,
        required=False,
        help_text="A new user needs this or `provider_subject`.",
    )
    provider_subject = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=255,
        help_text="The `sub` of the user's account at the lab's OpenID Connect provider.",
    )
    roles = serializers.ListField(child=serializers.ChoiceField(access.Role.choices), min_length=1)

    revoke_tokens = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="Revoke all the user's API tokens. A new password alone leaves them working.",
    )

    not_assigned = ("password",)

    class Meta:
        model = User
        fields = [
            "username",
            "name",
            "email",
            "roles",
            "is_active",
            "password",
            "provider_subject",
            "revoke_tokens",
            "has_otp",
            "version",
        ]


class IdentitySerializer(Strict):
    """The password and code with which a user confirms who they are."""

    password = serializers.CharField(
        trim_whitespace=False,
        max_length=4096,
        help_text="The user's password, or a confirmation from the OpenID Connect provider.",
    )
    otp = serializers.CharField(
        required=False, max_length=20, help_text="The one-time code, for a user who has codes on."
    )


class UnlockSerializer(Strict):
    reason = serializers.CharField(max_length=2000)
    remove_otp = serializers.BooleanField(default=False, help_text="Also turn their codes off.")


class UserViewSet(Creatable, Correctable, ReadOnlyRecords):
    """The lab's users."""

    access = access.READ_OR_ADMINISTER
    queryset = User.objects.all()
    serializer_class = UserSerializer
    filterset_fields = ["username", "is_active"]

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        keys = ("password", "reason", "version", "provider_subject", "revoke_tokens")
        given = {key: extra[key] for key in keys if key in extra}
        services.save_user(record, self.user, **given)

    save_correction = save_new

    @extend_schema(request=UnlockSerializer)
    @action(detail=True, methods=["post"])
    def unlock(self, request: Any, pk: str) -> Response:
        """End a lockout."""
        user = self.get_object()
        services.unlock(user, self.user, **UnlockSerializer(data=request.data).checked())
        return self.answer(user)


class CodeKeySerializer(serializers.Serializer):
    secret = serializers.CharField()
    uri = serializers.CharField(help_text="For a QR code.")


class OneTimeCodeViewSet(viewsets.ViewSet):
    """One's own one-time codes (TOTP)."""

    access = access.PERSONAL

    @extend_schema(request=None, responses=CodeKeySerializer)
    @action(detail=False, methods=["post"])
    def begin(self, request: Any) -> Response:
        """A new key for an authenticator app. Nothing depends on it until `on`."""
        secret, uri = otp.begin(request.user)
        return Response({"secret": secret, "uri": uri})

    @extend_schema(request=IdentitySerializer, responses={204: None})
    @action(detail=False, methods=["post"])
    def on(self, request: Any) -> Response:
        """Turn codes on, with the password and the app's first code."""
        given = IdentitySerializer(data=request.data).checked()
        services.confirm_identity(request.user, **given)
        otp.turn_on(request.user, given.get("otp", ""))
        return Response(status=204)

    @extend_schema(request=IdentitySerializer, responses={204: None})
    @action(detail=False, methods=["post"])
    def off(self, request: Any) -> Response:
        """Turn codes off, with the password and a code."""
        services.confirm_identity(request.user, **IdentitySerializer(data=request.data).checked())
        otp.turn_off(request.user, request.user)
        return Response(status=204)


class TokenSerializer(RecordSerializer):
    status = serializers.CharField(read_only=True)

    class Meta:
        model = ApiToken
        fields = ["name", "prefix", "read_only", "expires_at", "made_with", "status"]


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="Shown only this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(ReadOnlyRecords):
    """One's own API tokens; for an admin, everyone's. Voiding one revokes it."""

    access = access.PERSONAL
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet:
        return tokens_of(self.user)

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Any) -> Response:
        """Make a token. No idempotency key applies, as a replay would have to store the secret.

        It expires no later than the token that asks for it, and is revoked with that token.
        """
        token, _ = TokenSerializer(data=request.data).build()
        token.expires_at = min(token.expires_at, request.auth.expires_at)
        token.made_with = request.auth
        token.token = services.issue_token(token, self.user)
        return Response(NewTokenSerializer(token).data, 201)

    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Any, pk: str) -> Response:
        """Revoke a token for good, with every token that was made with it."""
        given = ChangeSerializer(data=request.data).checked()
        return self.answer(services.revoke_token(self.get_object(), self.user, **given))


router = SimpleRouter()
router.register("users", UserViewSet, "user")
router.register("password/codes", OneTimeCodeViewSet, "otp")
router.register("tokens", TokenViewSet, "token")
urlpatterns = [path("lab/", LabView.as_view(), name="lab"), *router.urls]
