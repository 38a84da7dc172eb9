"""Which conditions at the meters the bench asks for in every run, and which it folds away."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.forms import BoundField

from calibrations.meters.bench.grid import RowConditionsForm
from calibrations.meters.bench.state import BenchState
from calibrations.meters.bench_forms import AtMeterForm

_INSTRUMENT_OF = {
    "meter_temperature_c": "thermometer_id",
    "meter_gauge_pressure_pa": "pressure_gauge_id",
}


def arrange(
    state: BenchState, shared: AtMeterForm, of_rows: Sequence[RowConditionsForm]
) -> dict[str, Any]:
    """Return the page's context for the conditions, and make Enter stop at the usual ones."""
    usual, usual_in_rows = usual_fields(state, shared, ()), usual_fields(state, (), of_rows)
    others = [field for field in shared if field not in usual]
    in_rows = [field for form in of_rows for field in form]
    for field in usual + usual_in_rows:
        field.field.widget.attrs["data-step"] = True
    return {
        "usual_conditions": usual,
        "other_conditions": others,
        "conditions_open": any(map(_was_typed, others)),
        "own_conditions_open": bool(usual_in_rows) or any(map(_was_typed, in_rows)),
    }


def usual_fields(
    state: BenchState, shared: Iterable[BoundField], of_rows: Sequence[RowConditionsForm]
) -> list[BoundField]:
    """Return the conditions that the last run had, and the ones whose instrument is chosen."""
    for_all = [field for field in shared if _is_usual_for_all(state, field.name)]
    return for_all + [each for form in of_rows for each in form if _is_usual_for_one(state, each)]


def _instruments(state: BenchState, name: str) -> set[int | None]:
    role = _INSTRUMENT_OF.get(name)
    return {getattr(meter, role) if role else None for meter in state.meters}


def _is_usual_for_all(state: BenchState, name: str) -> bool:
    chosen = _instruments(state, name)
    return getattr(state.last, name, None) is not None or (len(chosen) == 1 and any(chosen))


def _is_usual_for_one(state: BenchState, field: BoundField) -> bool:
    form: Any = field.form
    meter, name = form.instance.calibration, field.name
    if getattr(state.last_readings.get(meter.pk), name, None) is not None:
        return True
    return len(_instruments(state, name)) > 1 and bool(getattr(meter, _INSTRUMENT_OF[name]))


def _was_typed(field: BoundField) -> bool:
    """A form comes back with its values after a refusal, and must not hide them."""
    return bool(field.form.data.get(field.html_name))
