"""Simulated sheets in random layouts, with random labels, give their runs or a question."""

import csv
import io
import random
from statistics import fmean, stdev

import pytest

from calibrations.imports.layouts import TO_READ
from flowlab.tables import Hints, examine
from tests.tables.support import workbook

NAMES = ["Tare (kg)", "Gross (kg)", "Time (s)", "Temp (°C)"]
PLACES = [1, 1, 2, 1]
LETTERS = ["bdfjkpqvxz", "бджлпфцшщю", "甲乙丙丁戊己庚辛", "ζξψφλγ"]


def word(rng):
    return "".join(rng.choices(rng.choice(LETTERS), k=rng.randint(3, 7)))


def block(rng):
    flow, seconds = rng.uniform(2, 30), rng.uniform(65, 300)
    rows = []
    for _ in range(rng.randint(3, 6)):
        tare, time = rng.gauss(160, 1), rng.gauss(seconds, 1)
        values = tare, tare + flow * time * rng.gauss(1, 0.001), time, rng.gauss(20, 0.3)
        rows.append([round(value, places) for value, places in zip(values, PLACES, strict=True)])
    return rows


def summaries(rng, rows):
    extra = rng.randint(0, 2)
    statistics = rng.choice([[], [fmean], [sum], [fmean, stdev], [min, max, fmean], [stdev]])
    columns = list(zip(zip(*rows, strict=True), PLACES, strict=True))
    return [
        [round(each(cells), places + extra) for cells, places in columns] for each in statistics
    ]


def sheet(rng):
    """Return the rows of a sheet, and its runs."""
    shape = rng.choice(["plain", "captions", "turned", "side by side", "neighbour"])
    labels = rng.choice(["none", "numbers", "words"])
    above, gap = rng.random() < 0.25, rng.random() < 0.4
    blocks = [block(rng) for _ in range(2 if shape == "side by side" else rng.randint(1, 3))]
    header = ([] if labels == "none" else [word(rng)]) + NAMES

    def lines(rows):
        def label(text):
            return [] if labels == "none" else [text]

        runs = [label(n if labels == "numbers" else word(rng)) + r for n, r in enumerate(rows, 1)]
        extra = [label(rng.choice([word(rng), ""])) + row for row in summaries(rng, rows)]
        blank = [[""] * len(header)] if gap and extra else []
        return extra + blank + runs if above else runs + blank + extra

    rows = [header]
    if shape == "side by side":
        left, right = ([header, *lines(each)] for each in blocks)
        empty = [[""] * len(header)] * 9
        pairs = zip(left + empty, right + empty, strict=False)
        rows = [[*a, "", *b] for a, b in pairs]
    else:
        for number, each in enumerate(blocks, 1):
            if shape == "captions":
                rows += [[], [f"{word(rng)} {number}"], header] if number > 1 else []
            rows += lines(each)
    if shape == "turned":
        rows = [list(column) for column in zip(*rows, strict=True)]
    if shape == "neighbour":
        beside = [[word(rng), word(rng)], [1, 0.2], ["Average", 0.2]] + [["", ""]] * len(rows)
        rows = [[*other, "", *row] for other, row in zip(beside, rows, strict=False)]
    return rows, [row for each in blocks for row in each]


def saved(rng, rows):
    separator = rng.choice([",", ";", "\t", "xlsx"])
    if separator == "xlsx":
        return workbook(Data=[[None if cell == "" else cell for cell in row] for row in rows])
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return (text.getvalue().replace(".", ",") if separator == ";" else text.getvalue()).encode()


@pytest.mark.parametrize("seed", [*range(150), 1312, 1441])
def test_the_runs_or_a_question_but_never_another_table(seed):
    rng = random.Random(seed)
    rows, runs = sheet(rng)
    data = saved(rng, rows)
    reading = examine(data, TO_READ)
    assert all(len(set(each.choices)) == len(each.choices) > 1 for each in reading.questions)
    if not reading.questions:
        assert [list(row.values()) for row in reading.checked().rows] == runs
    elif all(question.hint == "doubtful_rows" for question in reading.questions):
        kept = examine(data, TO_READ, Hints(doubtful_rows="keep")).checked().rows
        assert all(run in [list(row.values()) for row in kept] for run in runs)
