from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.tracer.models.base import Checked, as_error, given_of
from flowlab import units
from flowlab.calc import parse
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer import conditions, flow
from flowlab.metrology.tracer.figures import SectionVolume
from flowlab.refusals import Link, Mendable
from flowlab.web.fields import Measure


class Section(Checked):
    """The length of conduit between the detectors."""

    name = models.CharField(_("name"), max_length=120)
    location = models.CharField(_("place"), max_length=200, blank=True)
    first_detector_m = Measure(
        _("distance from the injection to the first detector"), units.LENGTH, above=0, optional=True
    )
    diameters_m = models.JSONField(_("internal diameters"), default=list, blank=True)
    diameter_expanded_m = Measure(
        _("uncertainty of the diameter"),
        units.LENGTH,
        least=0,
        optional=True,
        help_text=_(
            "At 95 %. If you enter several diameters, give only the gauge's uncertainty. "
            "Their scatter is added to it."
        ),
    )
    length_m = Measure(_("length between the detectors"), units.LENGTH, above=0, optional=True)
    length_expanded_m = Measure(
        _("uncertainty of the length"),
        units.LENGTH,
        least=0,
        optional=True,
        help_text=_("At 95 %."),
    )
    volume_m3 = Measure(
        _("volume"),
        units.VOLUME,
        above=0,
        optional=True,
        help_text=_("Give the length or the diameter too, for the Reynolds number."),
    )
    volume_expanded_m3 = Measure(
        _("uncertainty of the volume"),
        units.VOLUME,
        least=0,
        optional=True,
        help_text=_("At 95 %."),
    )
    from_drawings = models.BooleanField(
        _("the dimensions come from drawings, and were not measured"), default=False
    )

    conditions = conditions.SECTION_CHECKS

    class Meta:
        verbose_name = _("measuring section")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("tracer-section", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        try:
            self.volume  # noqa: B018 - computing it refuses impossible dimensions
        except Refusal as refusal:
            raise as_error(refusal, self) from refusal

    def check_voidable(self) -> None:
        if self.measurements.filter(void_reason="").exists():
            link = Link(
                _("Show the measurements"), f"{reverse('tracer-measurements')}?section={self.pk}"
            )
            said = _("Measurements use this section. Void them first.")
            raise ValidationError(Mendable(said, link))

    def geometry(self) -> JsonObject:
        """Return the section's part of the input of `tracer-flow`."""
        given = given_of(
            self,
            "diameter_expanded_m",
            "length_m",
            "length_expanded_m",
            "volume_m3",
            "volume_expanded_m3",
            "from_drawings",
        )
        if len(self.diameters_m) == 1:
            return {"diameter_m": self.diameters_m[0]} | given
        return {"diameters_m": self.diameters_m} | given if self.diameters_m else given

    @property
    def volume(self) -> SectionVolume:
        return flow.section_volume(parse(flow.Section, self.geometry()))
