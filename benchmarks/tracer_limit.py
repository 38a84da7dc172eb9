"""Refusing a tracer record that is too long: `python -m benchmarks.tracer_limit [FORMAT ...]`.

Each format is read twice with one reading too many: as Flowlab does it, and with the quick count
turned off, so that every row is read before the refusal. Each reading has a process of its own.
"""

import io
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

HEADER = ["Time (s)", "Upstream", "Downstream"]
MARKS = {"csv": ",", "tabs": "\t", "spaces": "   "}
FORMATS = (*MARKS, "xlsx", "ods")


def simulated(count, form):
    draw = random.Random(count).randint
    rows = [(n / 100, draw(95, 105), draw(95, 105)) for n in range(count)]
    if form in MARKS:
        return "\n".join(MARKS[form].join(map(str, row)) for row in [HEADER, *rows]).encode()
    return (_xlsx if form == "xlsx" else _ods)(rows)


def _with_rows(workbook, part, before, xml):
    """Put rows into a small workbook, as the libraries take long to write so many."""
    source = zipfile.ZipFile(workbook)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            data = source.read(name)
            archive.writestr(name, data.replace(before, xml + before) if name == part else data)
    return file.getvalue()


def _xlsx(rows):
    from flowlab.tables.writer import Block, write

    write([Block("Record", HEADER)], "xlsx", file := io.BytesIO())
    row = '<row r="{0}"><c r="A{0}"><v>{1}</v></c><c r="B{0}"><v>{2}</v></c>'
    row += '<c r="C{0}"><v>{3}</v></c></row>'
    xml = "".join(row.format(number, *cells) for number, cells in enumerate(rows, 2))
    return _with_rows(file, "xl/worksheets/sheet1.xml", b"</sheetData>", xml.encode())


def _ods(rows):
    from odfdo import Document, Table

    document, table = Document("spreadsheet"), Table("Record")
    table.set_values([HEADER])
    document.body.clear()
    document.body.append(table)
    document.save(file := io.BytesIO())
    cell = '<table:table-cell office:value-type="float" office:value="{0}">'
    cell += "<text:p>{0}</text:p></table:table-cell>"
    xml = "".join(
        f"<table:table-row>{''.join(map(cell.format, r))}</table:table-row>" for r in rows
    )
    return _with_rows(file, "content.xml", b"</table:table>", xml.encode())


def measure(path, way):
    from flowlab import boot

    boot.setup()
    from calibrations.tracer.records import BOTH
    from flowlab.tables import examine, limits

    if way == "read":
        limits.refuse_at_once = lambda found, hints: None
    examine(simulated(10, path.name), [BOTH]).checked()
    data = path.read_bytes()
    memory, start = _peak_mb(), time.process_time()
    problems = examine(data, [BOTH]).problems
    print(time.process_time() - start, _peak_mb() - memory)
    assert "which is the limit" in problems[0]


def _peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main(formats):
    command = [sys.executable, "-m", __spec__.name]
    print("        at once         reading first")
    print("format  CPU s  more MB  CPU s  more MB  times as quick")
    for form in formats:
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder, form))
            # Not in this process, as a child starts with the peak memory of its parent.
            subprocess.check_call([*command, "--write", path])
            (quick, small), (slow, large) = (
                map(float, subprocess.check_output([*command, "--measure", path, way]).split())
                for way in ("count", "read")
            )
        figures = f"{quick:5.2f} {small:8.0f} {slow:6.2f} {large:8.0f} {slow / quick:15.0f}"
        print(f"{form:7} {figures}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        from flowlab.metrology.tracer.transit import MOST_READINGS

        target = Path(sys.argv[2])
        target.write_bytes(simulated(MOST_READINGS + 1, target.name))
    elif sys.argv[1:2] == ["--measure"]:
        measure(Path(sys.argv[2]), sys.argv[3])
    else:
        main(sys.argv[1:] or FORMATS)
