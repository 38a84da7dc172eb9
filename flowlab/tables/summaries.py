"""Telling a mean, a sum or a deviation from a reading, in any language or with no label at all.

A summary's numbers follow from the rows beside it. That can also happen by chance, so the chance
is estimated, and weighed with what sets the row apart: a formula, a label or a blank row.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from flowlab.tables.fitting import MEAN, PICKED, SUM, Block, Fit, number_reader, promising_sizes
from flowlab.wording import gettext as _

_SURE, _LIKELY, _POSSIBLE = 0.002, 0.03, 0.3
"""Limits on the chance that a reading's numbers would fit a statistic as well as a row's do."""
_LONG = 400
"""In a longer table, only rows that are set apart or near an end are examined."""
_END = 12
_RECENT = 15
"""The most runs of one flow point that are looked for where nothing marks their start."""


@dataclass
class Signs:
    """What sets a row apart from the others."""

    label: str = ""
    word: bool = False
    """Its label is a known word for a summary."""
    extreme: bool = False
    """Its label is a word such as “Max”, which also names a test point."""
    broken: bool = False
    """It has text or nothing where the other rows have a number."""
    unreadable: bool = False
    """It lacks a number in a column that is read, so it is refused if it stays."""
    noted: bool = False
    """It has text where most rows have none."""
    formulas: float = 0.0
    """The part of its numbers that are formulas over other rows."""


@dataclass
class Verdicts:
    """Why rows are left out or in doubt, by their index."""

    left_out: dict[int, str] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)


class Search:
    """Looks for summaries under their rows, and then for those above them."""

    def __init__(
        self,
        columns: list[list[str]],
        signs: dict[int, Signs],
        breaks: set[int],
        groups: set[int],
        is_record: bool,
    ):
        """`breaks` are the rows after a blank row or caption; `groups` those with a new label."""
        self.columns = [number_reader(cells) for cells in columns]
        self.count = len(columns[0]) if columns else 0
        self.signs, self.breaks, self.groups, self.is_record = signs, breaks, groups, is_record
        self.verdicts = Verdicts()

    def run(self) -> Verdicts:
        left_out = self.verdicts.left_out
        for row, signs in self.signs.items():
            if signs.formulas >= 0.5:
                left_out[row] = _("its formulas summarise other rows")
        if self.signs or not self.is_record:
            self._sweep(range(self.count), shift=0)
            self._sweep(range(self.count)[::-1], shift=1)
        for row, signs in self.signs.items():
            if row not in left_out:
                self._judge_by_signs(row, signs)
        for row in left_out:
            self.verdicts.doubtful.pop(row, None)
        return self.verdicts

    def _sweep(self, order: range, shift: int) -> None:
        """Compare each row with those before it in this order. Upwards, `shift` is 1."""
        kept: list[int] = []
        starts = {"summary": 0, "break": 0, "group": 0}
        # A row such as the greatest values is a summary only beside one that surely is.
        pending: list[tuple[int, Fit]] = []
        blocks: list[Block] = []
        for row in order:
            if row in self.verdicts.left_out:
                blocks = blocks or list(self._blocks(kept, starts, row))
                starts["summary"] = len(kept)
                continue
            # Further statistics follow the first.
            fit = self._best(blocks, row)
            if fit and (
                fit.chance < _POSSIBLE or (row in self.signs and not self.signs[row].unreadable)
            ):
                self._leave_out(row, fit)
                continue
            blocks = []
            if self._is_examined(row):
                fit, blocks = self._examine(row, kept, starts, pending, order.step)
            if blocks:
                pending, starts["summary"] = [], len(kept)
                continue
            pending = [*pending[-3:], (row, fit)] if fit and fit.chance < 1 else []
            for name, rows in (("break", self.breaks), ("group", self.groups)):
                if row + shift in rows and not pending:
                    starts[name] = len(kept)
            kept.append(row)

    def _examine(
        self,
        row: int,
        kept: list[int],
        starts: dict[str, int],
        pending: list[tuple[int, Fit]],
        step: int,
    ) -> tuple[Fit | None, list[Block]]:
        """Return the row's best fit, and the blocks if it is a summary, which is then recorded."""
        tried = []
        for dropped in range(len(pending) + 1):
            rows = kept[: len(kept) - dropped] if dropped else kept
            blocks = list(self._blocks(rows, starts, row))
            if fit := self._best(blocks, row):
                tried.append((fit, dropped, blocks))
        # The least and greatest values hardly move a mean, so they go if it fits as well without.
        for fit, dropped, blocks in sorted(tried, key=lambda each: each[0].chance / 4 ** each[1]):
            if verdict := self._verdict(row, fit, step):
                for each, its_fit in [*pending[len(pending) - dropped :], (row, fit)]:
                    if verdict == "sure":
                        self._leave_out(each, its_fit)
                    else:
                        self.verdicts.doubtful[each] = self._reason(each, its_fit)
                del kept[len(kept) - dropped :]
                return fit, blocks if verdict == "sure" else [Block([], self.columns)]
        return (tried[0][0] if tried else None), []

    def _is_examined(self, row: int) -> bool:
        if row in self.signs or self.is_record:
            return row in self.signs
        at_an_end = row < _END or row >= self.count - _END
        return self.count <= _LONG or at_an_end or row in self.breaks or row + 1 in self.breaks

    def _blocks(self, kept: list[int], starts: dict[str, int], row: int) -> Iterator[Block]:
        at_an_end = row < _END or row >= self.count - _END
        if row not in self.signs and row not in self.breaks:
            at_an_end = row in (0, self.count - 1) and self.count <= 10 * _LONG
        for start in sorted({0, *starts.values()}, reverse=True):
            if len(kept) - start >= 2 and (at_an_end or len(kept) - start <= _LONG):
                yield Block(kept[start:], self.columns)
        recent = kept[max(starts["summary"], len(kept) - _RECENT) :]
        for size in promising_sizes(recent, row, self.columns):
            yield Block(recent[-size:], self.columns, tries=len(recent) / 2)

    def _best(self, blocks: list[Block], row: int) -> Fit | None:
        fits = (fit for block in blocks if (fit := block.fit(row)))
        return min(fits, key=lambda fit: fit.chance, default=None)

    def _verdict(self, row: int, fit: Fit, step: int) -> str:
        """Return `sure`, `doubtful`, or nothing for a reading."""
        signs = self.signs.get(row, Signs())
        before, after = row in self.breaks, row + 1 in self.breaks
        parted, closes = (before, after) if step > 0 else (after, before)
        closes = closes or not 0 <= row + step < self.count
        if signs.word and not (signs.extreme and fit.chance == 1):
            return "sure"
        if signs.broken and fit.chance < (_LIKELY if signs.unreadable else _POSSIBLE):
            return "sure"
        if fit.statistic in PICKED or signs.unreadable:
            return ""
        if parted or signs.noted or fit.finer:
            if fit.chance < _SURE:
                return "sure"
            if fit.chance < _LIKELY or ((closes or fit.finer) and fit.chance < _POSSIBLE):
                return "doubtful"
        if fit.statistic not in (MEAN, SUM, "deviation") and not closes:
            return ""
        # With nothing to set it apart, a single number is too little evidence to trouble anyone.
        if len(self.columns) == 1 and fit.statistic != MEAN:
            return ""
        if not closes and self._continues_a_series(row):
            return ""
        limit = _LIKELY if len(self.columns) > 1 else _SURE
        return "doubtful" if fit.chance * (1 if closes else self.count) < limit else ""

    def _continues_a_series(self, row: int) -> bool:
        """Tell whether the table steps evenly through the row, as a scale's calibration does.

        One column is not enough: temperatures of 19.8, 19.9 and 20.0 °C are common anywhere.
        """
        if not 0 < row < self.count - 1:
            return False
        one_is_exact = False
        for column in self.columns:
            before, own, after = (column(row + step) for step in (-1, 0, 1))
            if not (before and own and after):
                continue
            last_step, next_step = own.value - before.value, after.value - own.value
            if not math.isclose(last_step, next_step, rel_tol=0.2, abs_tol=5 * own.step):
                return False
            one_is_exact |= bool(last_step) and math.isclose(last_step, next_step)
        return one_is_exact

    def _judge_by_signs(self, row: int, signs: Signs) -> None:
        """Judge a row whose numbers fit no statistic. A mean may omit a run, or be out of date."""
        label = f"“{signs.label:.40}”"
        if signs.word and signs.broken:
            self.verdicts.left_out[row] = label
        elif signs.unreadable:
            return
        elif signs.formulas:
            self.verdicts.doubtful[row] = _("a formula in it summarises other rows")
        elif not self._is_at_an_edge(row):
            return
        elif signs.word and not signs.extreme:
            self.verdicts.doubtful[row] = _("it is labelled %s") % label
        elif signs.broken:
            self.verdicts.doubtful[row] = _("it is not numbered like the other rows")

    def _is_at_an_edge(self, row: int) -> bool:
        """Tell whether only rows that are set apart lie between it and a break or an end."""
        for step in (1, -1):
            at = row + step
            while at in self.verdicts.left_out or (at in self.signs and self.signs[at].broken):
                at += step
                if abs(at - row) > _END:
                    break
            if not 0 <= at < self.count or max(at, at - step) in self.breaks:
                return True
        return False

    def _leave_out(self, row: int, fit: Fit) -> None:
        self.verdicts.left_out[row] = self._reason(row, fit)

    def _reason(self, row: int, fit: Fit) -> str:
        names = {
            MEAN: _("it is the mean of other rows"),
            SUM: _("it is the sum of other rows"),
            "deviation": _("it is the standard deviation of other rows"),
        }
        reason = names.get(fit.statistic, _("it is a statistic of other rows"))
        label = self.signs[row].label if row in self.signs else ""
        return f"“{label:.40}”, {reason}" if label else reason
