"""The two routes of a capture station. Its token opens these and no other."""

import re
from collections import Counter
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import APIView
from typing_extensions import TypedDict

from calibrations.capture import stations
from calibrations.capture.channels import QUANTITIES
from calibrations.capture.models import Station
from flowlab.access import Access
from flowlab.accounts.api_access import RolePermission, TokenAuthentication
from flowlab.accounts.models import ApiToken
from flowlab.api.parsers import StrictJSONParser
from flowlab.api.serializers import NumberField, Strict
from flowlab.api.typed import typed
from flowlab.history import text

MOST_CHANNELS = 100
MOST_SAMPLES = 1000
EVIDENCE_SAMPLES = 10
"""A channel with more samples than these carries its whole series."""


class StationUser(AnonymousUser):
    """Stands for a station in a request. It has no role, so every other route is closed to it."""

    roles = ()

    def __init__(self, station: Station):
        self.pk = self.username = f"station {station.pk}"  # type: ignore[assignment]

    def __str__(self) -> str:
        return self.username


@dataclass(frozen=True)
class StationsOnly(Access):
    def allows(self, user: Any, method: str | None) -> bool:
        return isinstance(user, StationUser)


class StationAuthentication(TokenAuthentication):
    """A user's token is recognised too, so that its owner is told why it does not serve here."""

    def authenticate_credentials(self, key: str) -> tuple[Any, Any]:
        if not key.startswith(stations.TOKEN_PREFIX):
            return super().authenticate_credentials(key)
        known = Station.objects.live().select_related("installation", "live")
        if station := known.filter(digest=ApiToken.digest_of(key)).first():
            return StationUser(station), station
        raise exceptions.AuthenticationFailed(_("This token is unknown, or was revoked."))


class StationPermission(RolePermission):
    message = "This needs the token of a capture station. Add one on the page of the rig."


class StationScheme(OpenApiAuthenticationExtension):
    target_class = StationAuthentication
    name = "station"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        description = "`Token` and a space, then the token of a capture station."
        return {
            "type": "apiKey",
            "in": "header",
            "name": "Authorization",
            "description": description,
        }


class FrameParser(StrictJSONParser):
    """A raw frame may hold a NUL, such as a checksum of 0. Elsewhere the API refuses one."""

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        def written_out(escape: re.Match[bytes]) -> bytes:
            return rb"\\x00" if escape[1] == b"u0000" else escape[0]

        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        body = re.sub(rb"\\(u0000|.)", written_out, body)
        return super().parse(BytesIO(body), media_type, parser_context)


class DeviceText(serializers.CharField):
    """Text that an instrument had a part in. It is made safe and short, and never refused."""

    def __init__(self, **kwargs: Any):
        super().__init__(allow_blank=True, trim_whitespace=False, **kwargs)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        written_out = (c if c.isprintable() else c.encode("unicode_escape").decode() for c in data)
        return text.printable("".join(written_out))[:2000]


def _unix_time() -> NumberField:
    return NumberField(min_value=0, max_value=1e10, help_text="Unix time, on the server's clock.")


def _value(**kwargs: Any) -> NumberField:
    # SCPI's 9.9E37 and 9.91E37 mean an overload and a time-out.
    return NumberField(min_value=-1e30, max_value=1e30, **kwargs)


class SampleSerializer(Strict):
    value = _value()
    at = _unix_time()
    raw = DeviceText()


class ChannelSerializer(Strict):
    name = serializers.RegexField(r"^[A-Za-z0-9_.-]{1,40}$")
    quantity = serializers.ChoiceField(list(QUANTITIES))
    instrument = DeviceText(allow_null=True, default=None)
    serial = DeviceText(allow_null=True, default=None)
    resets = serializers.BooleanField(default=False)
    error = DeviceText(default="")


class LiveChannelSerializer(ChannelSerializer):
    sample = SampleSerializer(allow_null=True, default=None)
    at_rest = serializers.BooleanField(allow_null=True, default=None)


class FillingChannelSerializer(ChannelSerializer):
    start = SampleSerializer(allow_null=True, default=None)
    end = SampleSerializer(allow_null=True, default=None)
    mean = _value(allow_null=True, default=None)
    count = serializers.IntegerField(min_value=0, max_value=10**9, default=0)
    during = SampleSerializer(many=True, max_length=MOST_SAMPLES, default=list)  # type: ignore[call-arg]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs | {"recorded": len(attrs["during"]) > EVIDENCE_SAMPLES}


class WithChannels(Strict):
    def validate_channels(self, channels: list[dict[str, Any]]) -> list[dict[str, Any]]:
        names = Counter(channel["name"] for channel in channels)
        if twice := [name for name, count in names.items() if count > 1]:
            raise serializers.ValidationError(f"Two channels are named {twice[0]}.")
        return channels


class LivePostSerializer(WithChannels):
    state = serializers.ChoiceField(["waiting", "ready", "filling", "settling"], default="waiting")
    outbox = serializers.IntegerField(min_value=0, max_value=10**9, default=0)
    check = serializers.BooleanField(default=False, help_text="Answer, and store nothing.")
    channels = LiveChannelSerializer(many=True, max_length=MOST_CHANNELS)  # type: ignore[call-arg]


class FillingSerializer(WithChannels):
    id = serializers.UUIDField(help_text="Chosen by the station. A repeat is stored only once.")
    clock = serializers.ChoiceField(["server", "own"], default="server")
    followed = serializers.ChoiceField(["gate", "scale"], default="scale")
    started_at = _unix_time()
    ended_at = _unix_time()
    problem = DeviceText(default="")
    channels = FillingChannelSerializer(many=True, max_length=MOST_CHANNELS)  # type: ignore[call-arg]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not 0 <= attrs["ended_at"] - attrs["started_at"] < 1e8:
            raise serializers.ValidationError({"ended_at": "This time must be after started_at."})
        return attrs


class StoredFilling(TypedDict):
    id: str
    """The id that the station gave it."""
    capture: int
    """The id under which the filling is stored."""


class StationView(APIView):
    access = StationsOnly()
    authentication_classes = [StationAuthentication]
    permission_classes = [StationPermission]
    parser_classes = [FrameParser]


class LivePostView(StationView):
    # Building a serializer's fields takes longer than all else in this request.
    shared = LivePostSerializer()

    @extend_schema(request=LivePostSerializer, responses={200: typed(stations.StationOrders)})
    def post(self, request: Any) -> Response:
        """A station's latest values, which take the place of its earlier ones."""
        if not isinstance(request.data, dict):
            raise serializers.ValidationError({"non_field_errors": ["Send an object."]})
        given = self.shared.run_validation(request.data)
        return Response(stations.receive_live(request.auth, given))


class FillingPostView(StationView):
    @extend_schema(
        request=FillingSerializer, responses=dict.fromkeys((200, 201), typed(StoredFilling))
    )
    def post(self, request: Any) -> Response:
        """A filling that a station has followed. The status 200 says that it was stored before."""
        given = FillingSerializer(data=request.data).checked()
        filling, is_new = stations.receive_filling(request.auth, given)
        return Response(
            StoredFilling(id=request.data["id"], capture=filling.pk), 201 if is_new else 200
        )
