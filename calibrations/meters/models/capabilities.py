from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models.customers import require_live
from calibrations.meters.ranges import parts_text
from flowlab import units
from flowlab.history.models import Record
from flowlab.metrology.core.spec import JsonObject
from flowlab.web.fields import Measure
from installations.inputs import figures
from installations.models import Installation, Tank

BY_VOLUME = ("from_m3_s", "to_m3_s", "constant_m3_s", "span_m3_s")
BY_MASS = ("from_kg_s", "to_kg_s", "constant_kg_s", "span_kg_s")
_CONSTANT = _("For a CMC that is stated as a + b × flow, this is a.")


class Capability(Record):
    """The lab's calibration and measurement capability on one rig, over a range of flow."""

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="+"
    )
    measures = models.CharField(
        _("quantity"),
        max_length=10,
        default="volume",
        choices=[("volume", _("Volume and volume flow")), ("mass", _("Mass and mass flow"))],
    )
    from_m3_s = Measure(_("lowest flow"), units.VOLUME_FLOW, least=0, optional=True)
    to_m3_s = Measure(_("highest flow"), units.VOLUME_FLOW, above=0, optional=True)
    from_kg_s = Measure(_("lowest flow"), units.MASS_FLOW, least=0, optional=True)
    to_kg_s = Measure(_("highest flow"), units.MASS_FLOW, above=0, optional=True)
    expanded_rel = Measure(
        _("CMC as a share of the reading"),
        units.RATIO,
        unit="%",
        above=0,
        optional=True,
        help_text=_(
            "For k = 2. Certificates use the CMC wherever it is larger than the rig's uncertainty."
        ),
    )
    constant_m3_s = Measure(
        _("constant part"), units.VOLUME_FLOW, above=0, optional=True, help_text=_CONSTANT
    )
    constant_kg_s = Measure(
        _("constant part"), units.MASS_FLOW, above=0, optional=True, help_text=_CONSTANT
    )
    of_span_rel = Measure(_("share of the span"), units.RATIO, unit="%", above=0, optional=True)
    span_m3_s = Measure(_("span"), units.VOLUME_FLOW, above=0, optional=True)
    span_kg_s = Measure(_("span"), units.MASS_FLOW, above=0, optional=True)
    parts = models.CharField(
        _("how the parts combine"), max_length=10, default="sum", choices=layouts.PARTS
    )
    tank = models.ForeignKey(
        Tank,
        models.PROTECT,
        verbose_name=_("reference that the CMC applies to"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_(
            "Leave it empty for weighing. On a rig that does not weigh, an empty field means all "
            "references."
        ),
    )
    on_site = models.BooleanField(_("the CMC also applies to work on site"), default=False)

    class Meta:
        verbose_name = _("CMC")

    def __str__(self) -> str:
        return f"CMC {self.size_text()}, {self.installation}"

    def get_absolute_url(self) -> str:
        return reverse("capability", args=[self.pk])

    @property
    def by_mass(self) -> bool:
        return self.from_kg_s is not None or self.to_kg_s is not None

    @property
    def flow_unit(self) -> str:
        quantity = units.MASS_FLOW if self.by_mass else units.VOLUME_FLOW
        return str(self.installation.display_units.get(quantity.name, quantity.si))

    def method_input(self) -> JsonObject:
        given = figures(self, *BY_VOLUME, *BY_MASS, "expanded_rel", "of_span_rel")
        return given if self.parts == "sum" else given | {"parts": self.parts}

    def covers(self, tanks: Collection[int], *, on_site: bool) -> bool:
        """Return whether it holds for work that was done with these references."""
        if on_site and not self.on_site:
            return False
        if self.tank_id:
            return set(tanks) <= {self.tank_id}
        weighing = {tank.pk for tank in self.installation.tanks.all() if tank.weighs}
        return not weighing or set(tanks) <= weighing

    def size_text(self) -> str:
        return parts_text(self.method_input(), self.expanded_rel, self.flow_unit)

    def clean(self) -> None:
        require_live(self, "installation")
        if self.tank and self.tank.installation_id != self.installation_id:
            raise ValidationError({"tank": _("This is not a tank of %s.") % self.installation})
        own, other = (BY_MASS, BY_VOLUME) if self.by_mass else (BY_VOLUME, BY_MASS)
        lowest, highest, constant, span = own
        given = self.method_input()
        if stray := [name for name in other if name in given]:
            message = _("Enter all flows of a CMC as volume flows, or all as mass flows.")
            raise ValidationError(dict.fromkeys(stray, message))
        if lacking := [name for name in (lowest, highest) if name not in given]:
            raise ValidationError(dict.fromkeys(lacking, _("This field is required.")))
        if given[highest] <= given[lowest]:
            raise ValidationError({highest: _("This must be above the lowest flow.")})
        if (span in given) != ("of_span_rel" in given):
            raise ValidationError(
                {span: _("Enter both the span and the share of the span, or leave both empty.")}
            )
        sizes = {
            "expanded_rel": self.expanded_rel or 0.0,
            "of_span_rel": self.of_span_rel or 0.0,
            constant: given.get(constant, 0.0) / given[highest],
        }
        if not any(sizes.values()):
            raise ValidationError(
                {"expanded_rel": _("Enter this value, or another part of the CMC.")}
            )
        if too_large := [name for name, size in sizes.items() if size > 0.1]:
            raise ValidationError(dict.fromkeys(too_large, _("This is over 10 %. Check the unit.")))
