"""A check standard's observations, judged and drawn."""

from dataclasses import dataclass

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext_lazy as _

from calibrations.control.models import CheckStandard, Observation
from flowlab import units
from flowlab.calc import evaluate
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.stats.control import RULES, ControlResult, control_chart
from flowlab.web.sheets import Col, Display, Figure, Sheet


def with_observations() -> QuerySet[CheckStandard]:
    observations = Observation.objects.select_related("run__outcome").order_by("measured_at", "pk")
    standards = CheckStandard.objects.select_related("installation")
    return standards.prefetch_related(Prefetch("observations", observations))


@dataclass(frozen=True)
class ControlChart:
    standard: CheckStandard
    counted: list[Observation]
    """The observations that are not void and have a deviation."""
    result: ControlResult | None
    why_not: str = ""
    """The reason why there is no result."""

    @classmethod
    def of(cls, standard: CheckStandard) -> "ControlChart":
        """Judge a standard that was loaded by `with_observations`."""
        live = (each for each in standard.observations.all() if not each.void_reason)
        counted = [each for each in live if each.deviation is not None]
        given = {
            "values": [each.deviation for each in counted],
            "baseline": standard.baseline,
            "resolution": standard.resolution_kg or 0.0,
        }
        try:
            return cls(standard, counted, evaluate(control_chart, given))
        except Refusal as refusal:
            return cls(standard, counted, None, str(refusal))

    @property
    def status(self) -> str:
        if self.result is None:
            return "no-limits"
        return "in-control" if self.result["in_control"] else "out-of-control"

    @property
    def shown_in(self) -> tuple[units.Quantity, str]:
        if self.standard.kind == "meter":
            return units.RATIO, "%"
        return units.MASS, self.standard.installation.display_units.get("mass", "kg")

    def display(self) -> Display:
        signals = (
            dict(zip(self.counted, self.result["signals"], strict=True)) if self.result else {}
        )
        columns = [
            Col("measured_at", _("Measured"), link=True),
            Col("deviation", _("Deviation"), *self.shown_in, 3, aligned=True),
            Col(
                lambda each: "; ".join(RULES[rule] for rule in signals.get(each, [])),
                _("Warning signal"),
            ),
            Col("note", _("Note")),
        ]
        rows = list(self.standard.observations.all())[::-1]
        sheets = [Sheet(_("Observations"), columns, rows)] if rows else []
        if self.result is None:
            return Display([], [self._plot([])] if self.counted else [], sheets)
        centre = formats.amount(self.result["centre"], *self.shown_in, 2)
        std = formats.amount(self.result["std"], *self.shown_in, 2)
        first = _("From the first %d observations") % self.standard.baseline
        figures = [
            Figure(_("Centre line"), centre, first),
            Figure(_("Standard deviation, s"), std, first),
        ]
        return Display(figures, [self._plot(self.result["signals"])], sheets)

    def _plot(self, signals: list[list[str]]) -> Plot:
        quantity, unit = self.shown_in
        days = [each.measured_at for each in self.counted]
        values = [quantity.from_si(each.deviation or 0.0, unit) for each in self.counted]
        series = [Series(_("Deviation"), days, values, "joined")]
        if self.result:
            centre = quantity.from_si(self.result["centre"], unit)
            std = quantity.from_si(self.result["std"], unit)
            ends, flagged = [days[0], days[-1]], [i for i, rules in enumerate(signals) if rules]
            series += [
                Series(_("Centre ± 2s"), ends, [centre] * 2, "band", [2 * std] * 2, colour=0),
                Series(_("Centre ± 3s"), ends, [centre + 3 * std] * 2, "limit"),
                Series("", ends, [centre - 3 * std] * 2, "limit"),
                Series(
                    _("Warning signal"),
                    [days[i] for i in flagged],
                    [values[i] for i in flagged],
                    colour=1,
                ),
            ]
        return Plot(_("Control chart"), _("Date"), _("Deviation (%s)") % unit, series)
