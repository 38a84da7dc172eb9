"""The lab and its people: the first page of an empty lab, and the step that completes it."""

from typing import Any

from django import forms
from django.contrib.auth import login
from django.core.exceptions import PermissionDenied
from django.http.request import split_domain_port
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.access import Role
from flowlab.accounts import services
from flowlab.accounts.forms import PasswordTwiceForm
from flowlab.accounts.models import Lab, User
from flowlab.history import services as history
from flowlab.web.forms import RecordForm
from installations.models import Installation
from reports.setup.base import FoldingPage, StepPage, choose
from reports.setup.steps import Progress, has_signer

ALONE, COLLEAGUE = "alone", "colleague"
ROLES = {ALONE: {Role.OPERATOR.value, Role.SUPERVISOR.value}, COLLEAGUE: {Role.OPERATOR.value}}
REASON = "Guided set-up"


class WorkForm(forms.Form):
    works = forms.ChoiceField(
        label=_("Who signs your certificates?"),
        choices=[
            (ALONE, _("I work alone: I measure and I sign")),
            (COLLEAGUE, _("I measure, and a colleague reviews and signs")),
        ],
        widget=forms.RadioSelect,
        help_text=_("If you sign your own measurements, the certificate says so."),
    )


class NewLabForm(RecordForm):
    sections = {"name": _("The lab")}

    class Meta:
        model = Lab
        fields = ["name", "time_zone", "address", "country", "accreditation"]
        help_texts = {"address": _("It is printed on every certificate.")}

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, prefix="lab", **kwargs)
        choose(self.fields["time_zone"])
        self.initial["time_zone"] = ""
        self.fields["time_zone"].widget.attrs["data-time-zone"] = True


class AddressForm(RecordForm):
    class Meta:
        model = Lab
        fields = ["address"]
        labels = {"address": _("Address of the lab")}
        help_texts = {"address": _("It is printed on every certificate.")}

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["address"].required = True


class PersonForm(PasswordTwiceForm, RecordForm):
    sections = {"name": _("You")}
    field_order = ["name", "username", "password", "password_again"]

    class Meta:
        model = User
        fields = ["name", "username", "email"]


class ColleagueForm(PersonForm):
    sections = {"name": _("The colleague who signs")}
    shown_when = dict.fromkeys([*PersonForm.field_order, "email"], f"works={COLLEAGUE}")


class NewLabView(FoldingPage):
    """The first start. Open only on the machine itself, so that no stranger becomes the admin."""

    access = access.PUBLIC
    title = _("Set up your lab")
    intro = _("A few short steps lead from here to your first certificate.")
    submit = _("Create the lab")
    folded = ("country", "accreditation", "email")
    more = _("accreditation, your email address, and the country if the time zone does not give it")

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if request.lab.pk:
            return redirect("login")
        if not _is_local(request):
            raise PermissionDenied(_("Set the lab up on its server, with: flowlab setup"))
        return super().dispatch(request, *args, **kwargs)

    def get_forms(self, **bound: Any) -> list[Any]:
        lab, work = NewLabForm(**bound), WorkForm(**bound)
        # A script for the form of 0.1.0 sends no address, and names the roles itself.
        is_older = lab.is_bound and "lab-address" not in lab.data
        lab.fields["address"].required = work.fields["works"].required = not is_older
        return [lab, PersonForm(**bound), work]

    def save(self, *parts: Any) -> str:
        lab, person, work = parts
        works, admin = work.cleaned_data["works"], person.instance
        admin.roles = sorted(ROLES[works]) if works else self.request.POST.getlist("roles")
        lab.instance.allow_self_signing = works == ALONE
        services.set_up_lab(lab.instance, admin, person.cleaned_data["password"])
        login(self.request, admin, "django.contrib.auth.backends.ModelBackend")
        if works == COLLEAGUE:
            return f"{reverse('setup-lab')}?works={COLLEAGUE}"
        return Progress(admin, None).next_url


def _is_local(request: Any) -> bool:
    """A proxy on this machine connects from loopback too, and shows only by its headers."""
    proxy_headers = ("x-forwarded-", "forwarded", "x-real-ip", "via")
    return (
        request.META.get("REMOTE_ADDR") in ("127.0.0.1", "::1")
        and split_domain_port(request.get_host())[0] in ("127.0.0.1", "localhost", "[::1]")
        and not any(name.lower().startswith(proxy_headers) for name in request.headers)
    )


class PeopleView(StepPage):
    """Asks for what a certificate still lacks: the lab's address, or a person who may sign."""

    access = access.ADMINISTER
    key = "lab"
    title = _("Lab and people")
    intro = _("A certificate needs the lab's address, and a person who may sign it.")
    folded = ("email",)
    more = _("the colleague's email address")

    def get_rig(self) -> Installation | None:
        return Installation.objects.in_service().order_by("pk").last()

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if self.progress.steps[0].done:
            return redirect(self.progress.next_url)
        return super().dispatch(request, *args, **kwargs)

    def get_forms(self, **bound: Any) -> list[Any]:
        self.lab = Lab.current()
        parts: list[Any] = [] if self.lab.address else [AddressForm(instance=self.lab, **bound)]
        if has_signer(self.user, self.lab):
            return parts
        work = WorkForm(initial={"works": self.request.GET.get("works")}, **bound)
        is_wanted = bound and bound["data"].get("works") == COLLEAGUE
        colleague = ColleagueForm(
            empty_permitted=not is_wanted, use_required_attribute=False, **bound
        )
        return [*parts, work, colleague]

    def store(self, *parts: Any) -> None:
        given = {name: value for part in parts for name, value in part.cleaned_data.items()}
        if given.get("works") == ALONE:
            self.lab.allow_self_signing = True
        if "address" in given or given.get("works") == ALONE:
            history.correct(self.lab, self.user, REASON)
        if not (roles := ROLES.get(given.get("works", ""), set())) <= set(self.user.roles):
            self.user.roles = sorted({*self.user.roles, *roles})
            services.save_user(self.user, self.user, reason=REASON)
        if given.get("works") == COLLEAGUE:
            colleague = parts[-1].instance
            colleague.roles = [Role.SUPERVISOR.value]
            services.save_user(colleague, self.user, given["password"])
