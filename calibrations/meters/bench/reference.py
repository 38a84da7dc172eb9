"""The part of a run that the meters are compared with. Only here does the bench know its form."""

from typing import Any

from calibrations.meters import bench_forms
from calibrations.meters.bench.state import BenchState
from calibrations.runs.models import Run


class ReferenceEntry:
    """The page shows whatever fields the forms have. A run that is already logged has no forms."""

    def __init__(self, state: BenchState, logged_run: Run | None, **bound: Any):
        rig = state.job.installation
        self.run = logged_run or Run(installation=rig)
        self.forms: list[Any] = []
        """What is read in every run. Enter goes through these fields."""
        self.extra_forms: list[Any] = []
        """What is seldom given."""
        if logged_run is None:
            shared = {"instance": self.run, **bound}
            self.forms = [bench_forms.WeighingForm(after=state.last and state.last.run, **shared)]
            self.extra_forms = [bench_forms.RunExtrasForm(**shared)]

    def filled_run(self) -> Run:
        """Return the run to store, once the forms are valid."""
        for form in self.forms + self.extra_forms:
            self.run.entered |= form.entered()
        return self.run
