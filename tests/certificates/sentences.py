"""Finds every sentence that a certificate can print, by reading the source.

`python -m tests.certificates.sentences` lists those that lack a translation, and then the
translations that nothing uses.
"""

import ast
import pkgutil
import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCES = (
    "reports/certificates/*wording.py",
    "reports/certificates/accreditation.py",
    "reports/certificates/conformity.py",
    "reports/certificates/page.py",
    "reports/certificates/stages.py",
    "reports/certificates/short.py",
    "reports/certificates/statements.py",
    "reports/documents/certificate.py",
    "reports/sending/letters.py",
    "reports/templatetags/documents.py",
    "calibrations/procedures/changes.py",
    *(
        f"calibrations/meters/{name}.py"
        for name in (
            "curve",
            "display",
            "finding_text",
            "point_sheets",
            "ranges",
            "reading_text",
            "review",
            "run_sheets",
            "turbine",
        )
    ),
)
PARTS = {
    "installations/display.py": (
        "_FIGURES",
        "specification",
        "_points_in_brief",
        "instruments_sheet",
    ),
    "calibrations/procedures/changes.py": ("SENTENCES",),
    "calibrations/procedures/repeating.py": ("NOT_RECORDED",),
    "reports/snapshot.py": ("MEANING",),
}
"""Files of which certificates use only these names."""
ONLY_ON_PAGES = ("_export", "budgets")
TEMPLATES = ("base.html", "closing.html", "margins.html", "certificate*.html", "certificate/*.html")
RIGS_OWN = re.compile(r"flowlab\.metrology\.(checks|tracer|rigs\.(verification|drift))")
"""The findings of these modules are on verification reports, but for those named below."""
ALSO_OF_A_RUN = (
    "assumed",
    "bursts-standard-runs",
    "bursts-total",
    "diverter-random",
    "diverter-systematic",
    "max-air-pressure",
    "max-air-temperature",
    "min-air-pressure",
    "min-air-temperature",
    "record-mark",
    "scale-random",
    "scale-systematic",
    "timing-flows",
    "timing-uncertainty",
)
TITLES_OF_0_1_0 = (
    "Preliminary operations and inspection",
    "Weighing-device calibration",
    "Weighing-device calibration by substitution",
    "Weighing-device calibration by volumetric tanks",
    "Weighing-device calibration by an outside laboratory",
    "Stability within a diversion",
    "Stability between diversions",
    "Flow characteristics",
    "The laboratory's own budget components",
)
"""The runs that 0.1.0 stored name their overdue checks by these titles."""
CITATION = re.compile(r"(ISO|ILAC|CIPM|OIML|API)\b")


def in_source():
    files = {path: None for pattern in SOURCES for path in ROOT.glob(pattern)}
    for path, names in (files | {ROOT / name: only for name, only in PARTS.items()}).items():
        for top in ast.parse(path.read_text("utf-8")).body:
            name = getattr(top, "name", "") or ast.unparse(top).split(" ")[0]
            if name in ONLY_ON_PAGES or (names and name not in names):
                continue
            for call in ast.walk(top):
                function = isinstance(call, ast.Call) and getattr(call.func, "id", "")
                if function and (function == "_" or "gettext" in function):
                    yield from (each.value for each in call.args if isinstance(each, ast.Constant))


def in_templates():
    for pattern in TEMPLATES:
        for path in (ROOT / "templates" / "documents").glob(pattern):
            found = re.finditer(r"""{% say (["'])(.+?)\1""", path.read_text("utf-8"))
            yield from (each[2] for each in found)


def in_findings():
    from flowlab import metrology
    from flowlab.calc.registry import methods
    from flowlab.metrology.core import criteria

    methods()
    found = [criteria._BY_CODE[code] for code in ALSO_OF_A_RUN]
    # The loaded modules would include old names, once another test has imported them.
    for each_module in pkgutil.walk_packages(metrology.__path__, "flowlab.metrology."):
        if not RIGS_OWN.match(each_module.name):
            module = import_module(each_module.name)
            found += [
                each for each in vars(module).values() if isinstance(each, criteria.Criterion)
            ]
    for criterion in found:
        yield criterion.template
        yield from criterion.words.values()
        if not CITATION.match(criterion.clause):
            yield criterion.clause


def in_names():
    from calibrations.meters.models.calibrations import Stage
    from calibrations.meters.outputs import OUTPUTS
    from calibrations.meters.services import BEFORE_LAST_ADJUSTMENT
    from flowlab.metrology.meters.verdicts import BEST_TO_WORST
    from installations import kinds
    from installations.models import Instrument

    titles = [each.title for each in (*OUTPUTS.values(), *kinds.by_slug().values())]
    verdicts = [verdict.replace("-", " ") for verdict in (*BEST_TO_WORST, "not-assessed")]
    return map(
        str,
        [
            BEFORE_LAST_ADJUSTMENT,
            *Stage.labels,
            *Instrument.Kind.labels,
            *titles,
            *TITLES_OF_0_1_0,
            *verdicts,
        ],
    )


def every():
    return list(dict.fromkeys([*in_templates(), *in_source(), *in_names(), *in_findings()]))


def unused():
    from reports.languages import catalogue

    used = set(every())
    return [sentence for sentence in catalogue() if sentence not in used]


if __name__ == "__main__":
    import json

    from flowlab import boot

    boot.setup()
    from reports.languages import catalogue

    for sentence in every():
        if sentence not in catalogue():
            print(f"[{json.dumps(sentence, ensure_ascii=False)}]")
    for sentence in unused():
        print(f"Unused: {sentence}")
