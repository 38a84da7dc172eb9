import hashlib
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from flowlab.access import ADMINS, RECORDERS, SUPERVISORS, Role
from flowlab.accounts import countries
from flowlab.files.models import StoredFile
from flowlab.history.models import Record

_UNTRACKED = ["password", "last_login"]


@cache
def time_zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name and name[0].isupper())
    return [(name, name.replace("_", " ")) for name in ["UTC", *names]]


class User(AbstractBaseUser):
    """A person. In a small lab, one may hold several roles."""

    username = models.CharField(
        _("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(
        _("full name"), max_length=150, help_text=_("Documents show the name as you write it here.")
    )
    email = models.EmailField(_("email"), blank=True)
    roles = models.JSONField(_("roles"), default=list)
    is_active = models.BooleanField(_("can log in"), default=True)
    version = models.PositiveIntegerField(default=1, editable=False)

    objects = BaseUserManager["User"]()
    history = HistoricalRecords(excluded_fields=_UNTRACKED)

    USERNAME_FIELD = "username"

    part_of_setup = True
    """A rig's cached state names the people who checked it, so a new name must renew the cache."""

    class Meta:
        verbose_name = _("user")

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        """Django saves a login's time or a renewed hash alone, from a copy that may be stale.

        An entry made from that copy would undo, in the history, what an admin had just changed.
        """
        if (only := options.get("update_fields")) and set(only) <= set(_UNTRACKED):
            User.objects.filter(pk=self.pk).update(**{name: getattr(self, name) for name in only})
        else:
            super().save(**options)

    def clean(self) -> None:
        super().clean()
        if not isinstance(self.roles, list) or any(r not in Role.values for r in self.roles):
            raise ValidationError(
                {"roles": _("Choose from these roles: %s.") % ", ".join(Role.values)}
            )
        if Role.AUDITOR in self.roles and len(set(self.roles)) > 1:
            raise ValidationError({"roles": _("An auditor cannot have another role.")})

    @property
    def role_names(self) -> str:
        return ", ".join(str(Role(role).label) for role in self.roles)

    @property
    def can_record(self) -> bool:
        return not RECORDERS.isdisjoint(self.roles)

    @property
    def can_sign(self) -> bool:
        return not SUPERVISORS.isdisjoint(self.roles)

    @property
    def can_administer(self) -> bool:
        return not ADMINS.isdisjoint(self.roles)

    @property
    def has_otp(self) -> bool:
        return SecondFactor.objects.filter(user=self, confirmed=True).exists()

    @property
    def provider_subject(self) -> str:
        """The user's account at the lab's OpenID Connect provider. It may be empty."""
        if not (self.pk and settings.OIDC_ISSUER):
            return ""
        account = ProviderAccount.objects.filter(user=self, issuer=settings.OIDC_ISSUER).first()
        return account.subject if account else ""


class ProviderAccount(models.Model):
    """A user's account at an OpenID Connect provider. A subject is unique only for its issuer."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    issuer = models.TextField()
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint("issuer", "subject", name="one_user_for_an_account")]

    def __str__(self) -> str:
        return self.subject


class Confirmation(models.Model):
    """The user has just logged in again at the provider. It is deleted as it is used."""

    digest = models.CharField(max_length=64, primary_key=True)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.user)


class SecondFactor(models.Model):
    """The secret that a user's authenticator app shares with Flowlab (RFC 6238)."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    sealed_secret = models.TextField()
    confirmed = models.BooleanField(default=False)
    last_step = models.BigIntegerField(default=0)
    """The 30-second step of the last code accepted, so that no code works twice."""

    def __str__(self) -> str:
        return str(self.user)


class Failures(models.Model):
    """Wrong passwords and codes in a row, or requests in an hour, for one purpose and one name."""

    key = models.CharField(max_length=64, primary_key=True)
    """A digest, as people do type their password into the field for the name."""
    count = models.PositiveIntegerField(default=0)
    last_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key


class Lab(Record):
    """The one lab that this copy of Flowlab serves."""

    name = models.CharField(_("name of the lab"), max_length=200)
    address = models.TextField(_("address"), blank=True, max_length=500)
    country = models.CharField(
        _("country"),
        max_length=2,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]{2}\Z", _("Write two capital letters, such as FR."))],
        help_text=_("Two letters, such as FR. Digital Calibration Certificates need this."),
    )
    accreditation = models.CharField(
        _("accreditation"),
        max_length=200,
        blank=True,
        help_text=_("The accreditation body and your number, if any. Documents show this text."),
    )
    logo = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("logo"),
        null=True,
        editable=False,
        related_name="+",
    )
    time_zone = models.CharField(_("time zone"), max_length=60, choices=time_zones, default="UTC")
    allow_self_signing = models.BooleanField(
        _("supervisors may sign their own measurements"),
        default=False,
        help_text=_("Use this if the lab has no second person. The document will state it."),
    )
    demonstration = models.BooleanField(_("demonstration"), default=False, editable=False)

    part_of_setup = True

    class Meta:
        verbose_name = verbose_name_plural = _("lab")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lab")

    def clean(self) -> None:
        super().clean()
        if self.country and not countries.iso_code(self.country):
            message = _("%s is not the code of a country (ISO 3166-1). For example, France has FR.")
            raise ValidationError({"country": message % self.country})
        self.country = countries.iso_code(self.country)

    @property
    def known_country(self) -> str:
        """The country that was entered, or else the one of the time zone. It may be empty."""
        return countries.of_lab(self.country, self.time_zone)

    def date_of(self, moment: datetime) -> date:
        return moment.astimezone(ZoneInfo(self.time_zone)).date()

    @classmethod
    def current(cls) -> "Lab":
        """The lab, or an unsaved one before the first start's set-up."""
        return cls.objects.filter(pk=1).first() or cls(name="")


def in_a_year() -> datetime:
    return timezone.now().replace(microsecond=0) + timedelta(days=365)


class ApiToken(Record):
    """Only a digest is kept, so a copy of the database holds no working token. Void is revoked."""

    name = models.CharField(_("purpose"), max_length=100)
    prefix = models.CharField(_("begins with"), max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(
        _("read-only"),
        default=False,
        help_text=_("The token can read and calculate, but cannot change anything."),
    )
    expires_at = models.DateTimeField(
        _("valid until"), default=in_a_year, help_text=_("Choose a time within the next ten years.")
    )

    made_with = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("made with the token"),
        null=True,
        editable=False,
        related_name="+",
    )
    """The token that asked for this one through the API. Revoking it revokes this one too."""

    unlisted = ("digest",)

    class Meta:
        verbose_name = _("API token")

    def __str__(self) -> str:
        return self.name

    @classmethod
    def active_of(cls, owner: User) -> "models.QuerySet[ApiToken]":
        own: models.QuerySet[ApiToken] = cls.objects.live().filter(created_by=owner.pk or 0)
        return own.filter(expires_at__gt=timezone.now()).order_by("pk")

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()

    @property
    def status(self) -> str:
        if self.void_reason:
            return "revoked"
        return "expired" if self.expires_at <= timezone.now() else "active"
