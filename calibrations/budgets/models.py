from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from flowlab.history.models import Record
from flowlab.jobs.models import Job
from flowlab.metrology.budget.spec import MAX_TRIALS, MIN_TRIALS

MAX_SEED = 2**53 - 1
"""The largest whole number that every JSON client reads exactly."""


class Budget(Record):
    class RefersTo(models.TextChoices):
        SINGLE = "single", _("a single value")
        MEAN = "mean", _("a mean of several values")
        CURVE = "curve", _("a curve fitted to several values")

    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(
        _("description"),
        blank=True,
        max_length=5000,
        help_text=_(
            "What is measured, and under which conditions. This is printed in the document."
        ),
    )
    refers_to = models.CharField(
        _("the uncertainty applies to"), max_length=10, choices=RefersTo, default=RefersTo.SINGLE
    )
    value_count = models.PositiveIntegerField(
        _("number of values"),
        null=True,
        blank=True,
        validators=[MinValueValidator(2), MaxValueValidator(10**9)],
        help_text=_(
            "This changes only the wording of the result. "
            "The inputs' uncertainties must already take it into account."
        ),
    )
    definition = models.JSONField(_("definition"))
    """The input of the method `budget`, with its inputs as a list."""
    copied_from = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("copied from"),
        null=True,
        editable=False,
        related_name="+",
    )

    result = models.JSONField(editable=False)
    software = models.CharField(max_length=30, editable=False)
    methods = models.PositiveIntegerField(editable=False)

    unlisted = ("result", "software", "methods")

    class Meta:
        verbose_name = _("uncertainty budget")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("budget", args=[self.pk])

    def clean(self) -> None:
        if self.refers_to == self.RefersTo.SINGLE:
            self.value_count = None
        elif not self.value_count:
            raise ValidationError({"value_count": _("Give the number of values (ISO 5168, 10.2).")})

    def current_simulation(self) -> "Simulation | None":
        """Return the latest finished Monte Carlo run of the definition as it now stands."""
        finished = self.simulations.filter(result__isnull=False).order_by("-pk")
        definition = self.definition_without_sweep
        return next((each for each in finished.iterator(10) if each.definition == definition), None)

    @property
    def definition_without_sweep(self) -> dict[str, object]:
        return {key: value for key, value in self.definition.items() if key != "sweep"}


class Simulation(models.Model):
    """One Monte Carlo run of a budget or of a flow run. It keeps what it was run on."""

    class Flow(models.TextChoices):
        VOLUME = "volume", _("Volume flow")
        MASS = "mass", _("Mass flow")

    class Sampling(models.TextChoices):
        RANDOM = "random", _("Random")
        SOBOL = "sobol", _("Sobol points, which need fewer trials")

    budget = models.ForeignKey(
        Budget, models.PROTECT, null=True, blank=True, related_name="simulations"
    )
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="simulations")
    flow = models.CharField(_("flow"), max_length=10, choices=Flow, blank=True)
    trials = models.PositiveIntegerField(
        _("trials"),
        null=True,
        blank=True,
        validators=[MinValueValidator(MIN_TRIALS), MaxValueValidator(MAX_TRIALS)],
        help_text=_("Leave empty to run until the first two digits are stable."),
    )
    seed = models.BigIntegerField(
        _("seed"),
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_SEED)],
        help_text=_(
            "Leave empty for new random numbers. The same seed gives the same result again."
        ),
    )

    sampling = models.CharField(
        _("sampling"), max_length=10, choices=Sampling, default=Sampling.RANDOM
    )

    subject_version = models.PositiveIntegerField(editable=False)
    definition = models.JSONField(editable=False)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, editable=False, related_name="+")
    result = models.JSONField(null=True, editable=False)
    """The result of the method `budget`, with the key `monte_carlo`."""
    error = models.TextField(blank=True, editable=False)
    software = models.CharField(max_length=30, blank=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("Monte Carlo simulation")

    def __str__(self) -> str:
        return str(_("Monte Carlo simulation %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("simulation", args=[self.pk])

    def clean(self) -> None:
        if bool(self.budget_id) == bool(self.run_id):
            raise ValidationError(_("Name either a budget or a run."))
        if self.flow and self.budget_id:
            raise ValidationError({"flow": _("The flow can be chosen only for a run.")})

    @property
    def subject(self) -> Budget | Run:
        subject = self.budget or self.run
        assert subject is not None  # noqa: S101 - `clean` makes sure of it
        return subject

    @property
    def status(self) -> str:
        if self.result:
            return "done"
        if self.job:
            return self.job.status
        return "failed" if self.error else "cancelled"

    @property
    def open(self) -> bool:
        return self.status in ("pending", "running")

    @property
    def progress(self) -> float:
        if self.result:
            return 1.0
        return self.job.progress if self.job else 0.0
