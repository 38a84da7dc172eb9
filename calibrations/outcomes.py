"""What runs and tracer measurements share: a task computes them after they are saved."""

from flowlab.metrology.spec import Result


class Computed:
    """For a record whose `outcome`, once there is one, has an `error` or `values`."""

    @property
    def status(self) -> str:
        outcome = getattr(self, "outcome", None)
        return "pending" if outcome is None else "failed" if outcome.error else "computed"

    @property
    def result(self) -> Result | None:
        outcome = getattr(self, "outcome", None)
        values: Result | None = outcome.values if outcome and not outcome.error else None
        return values
