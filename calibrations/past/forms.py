from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.past.layouts import TO_IMPORT
from calibrations.past.plan import plan_import
from calibrations.past.services import MOST_WARNINGS
from flowlab.table_entry.forms import TableFileForm
from flowlab.tables import Reading, TableError


class ListForm(TableFileForm):
    """The usual preview, which here also says what the list would add."""

    def __init__(self, **kwargs: Any):
        super().__init__(
            layouts=TO_IMPORT, legend=_("List to import"), units={"volume flow": "m³/h"}, **kwargs
        )

    def review(self, reading: Reading) -> bool:
        plan = plan_import(reading.table)
        if plan.problems:
            reading.faults += [(0, problem) for problem in plan.problems]
            raise TableError(plan.problems)
        partly = _("%s This counts only the rows read so far.") % plan.summary
        self.remarks = [partly if reading.cut else plan.summary, *plan.warnings[:MOST_WARNINGS]]
        return bool(plan.warnings)
