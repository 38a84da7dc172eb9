from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from calibrations.meters.models import Customer, Meter
from calibrations.past.models import ListImport, PastCalibration
from calibrations.past.plan import Plan, plan_import
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.tables import Hints, Table, TableError

MOST_WARNINGS = 200
_ATTEMPTS = 3


def import_list(
    table: Table, original: StoredFile | None, hints: Hints, user: Any
) -> tuple[Plan, ListImport | None]:
    """Add all that is new in a list, or nothing. If nothing is new, no record is made.

    The slow comparison is made outside the transaction, so that others can go on writing. If one
    of them changes what it has read, it is made again.
    """
    for _attempt in range(_ATTEMPTS):
        before = _last_changes()
        plan = plan_import(table)
        if plan.problems:
            raise TableError(plan.problems)
        if not plan.size:
            return plan, None
        with transaction.atomic():
            # Imports go one at a time, so that a list which is sent twice is added once.
            Revision.hold()
            if _last_changes() == before:
                return plan, _store(plan, original, hints, user)
    raise history.Conflict(_("Someone else is editing customers or meters right now. Try again."))


def _last_changes() -> list[Any]:
    models: tuple[Any, ...] = (Customer, Meter, ListImport, PastCalibration)
    return [model.history.aggregate(Max("history_id")) for model in models]


def _store(plan: Plan, original: StoredFile | None, hints: Hints, user: Any) -> ListImport:
    record = ListImport(
        original=original and original.keep(),
        mapping=hints.stated(),
        customer_count=len(plan.customers),
        meter_count=len(plan.meters),
        result_count=len(plan.calibrations),
        warnings=plan.warnings[:MOST_WARNINGS],
    )
    history.create(record, user)
    for calibration in plan.calibrations:
        calibration.source = record
    history.create_many(plan.customers, user)
    history.create_many(plan.meters, user)
    history.create_many(plan.calibrations, user)
    return record
