"""The faults that can be planted, and a seeded sample of them."""

import ast
import copy
import hashlib
import re
from collections import Counter
from dataclasses import dataclass

AREAS = {
    "engine": ("flowlab/metrology/**/*.py", "flowlab/calc/*.py", "flowlab/calc/methods/*.py"),
    "signing": (
        "reports/services.py",
        "reports/amendments.py",
        "reports/authorship.py",
        "reports/questions.py",
        "reports/verify.py",
        "reports/signing/*.py",
    ),
    "locks": ("flowlab/history/models.py", "flowlab/history/services.py", "reports/protection.py"),
    "access": (
        "flowlab/access.py",
        "flowlab/accounts/api_access.py",
        "flowlab/accounts/lockout.py",
        "flowlab/accounts/middleware.py",
        "flowlab/accounts/otp.py",
        "flowlab/accounts/services.py",
    ),
}
SHARES = {"engine": 0.45, "signing": 0.25, "locks": 0.15, "access": 0.15}
"""By their size alone, the engine would take nine tenths of a sample."""
PACKAGES = ("flowlab", "installations", "calibrations", "reports")
LEFT_OUT = {"simulation.py", "views.py", "public_views.py", "forms.py", "urls.py", "hooks.py"}
"""Simulated readings, and the layout of pages. What access a page declares is still mutated."""

RESTRICTED = {"SIGN", "RECORD", "READ_OR_RECORD", "ADMINISTER", "READ_OR_ADMINISTER"}
EVERY_MEMBER = "__import__('flowlab.access').access.PERSONAL"
OTHER_OPERATOR = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
OTHER_COMPARISONS = {
    ast.Lt: (ast.GtE, ast.LtE),
    ast.LtE: (ast.Gt, ast.Lt),
    ast.Gt: (ast.LtE, ast.GtE),
    ast.GtE: (ast.Lt, ast.Gt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
OTHER_FUNCTION = {"min": "max", "max": "min", "any": "all", "all": "any", "abs": ""}


@dataclass(frozen=True)
class Mutant:
    area: str
    path: str
    name: str
    """Says where it is and what it changes. It holds no line number, so edits elsewhere keep it."""
    span: tuple[int, int, int, int]
    """The first line and column, and the last, of the code that is replaced."""
    replacement: str
    statement: int | None
    """The first line of the statement that holds it, or None if that runs on import."""

    def planted_in(self, source):
        lines = source.splitlines(keepends=True)
        first, start, last, end = self.span
        changed = lines[first - 1][:start] + self.replacement.encode() + lines[last - 1][end:]
        return b"".join([*lines[: first - 1], changed, *lines[last:]])


def changed(node, **fields):
    other = copy.copy(node)
    vars(other).update(fields)
    return ast.unparse(other)


def is_whole(node):
    """Only with a whole number does `<` differ from `<=` for more than a chance of rounding."""
    match node:
        case ast.Constant(value=int()) | ast.Call(func=ast.Name(id="len")):
            return True
    return False


def faults(node):
    """Yield the source of each wrong version of one node."""
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op):
            if type(op) in OTHER_OPERATOR:
                yield changed(node, op=OTHER_OPERATOR[type(op)]())
        case ast.Compare(ops=ops):
            for index, op in enumerate(ops):
                opposite, *off_by_one = OTHER_COMPARISONS[type(op)]
                sides = [node.left, *node.comparators][index : index + 2]
                for other in [opposite, *(off_by_one if any(map(is_whole, sides)) else [])]:
                    yield changed(node, ops=[*ops[:index], other(), *ops[index + 1 :]])
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert(), operand=operand):
            yield ast.unparse(operand)
        case ast.Constant(value=bool(value)):
            yield repr(not value)
        case ast.Constant(value=int(value)):
            yield repr(value + 1)
        case ast.Constant(value=float(value)):
            yield repr(float(f"{value * 1.1:.9g}") or 1.0)
        case ast.Call(func=ast.Name(id=name)) if name in OTHER_FUNCTION:
            yield changed(node, func=ast.Name(OTHER_FUNCTION[name]))
        case ast.List(elts=[_, _, *_], ctx=ast.Load()) | ast.Set(elts=[_, _, *_]):
            yield changed(node, elts=node.elts[:-1])
        case ast.Raise() | ast.Expr(value=ast.Call()):
            yield "pass"


def wider_access(node):
    """Yield an access that lets every member write, in place of one that is restricted."""
    name = getattr(node, "id", None) or getattr(node, "attr", None)
    if name in RESTRICTED and isinstance(node.ctx, ast.Load):
        yield EVERY_MEMBER


def walk(node, scope=(), statement=None, in_function=False):
    """Yield each node with its scope and its statement's line, but no types or message texts."""
    if isinstance(node, ast.stmt) and in_function:
        statement = node.lineno
    yield node, scope, statement
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        scope = (*scope, node.name)
    for field, value in ast.iter_fields(node):
        inside = in_function or (isinstance(node, ast.FunctionDef) and field == "body")
        for child in value if isinstance(value, list) else [value]:
            is_code = isinstance(child, ast.AST) and not isinstance(child, ast.JoinedStr)
            if is_code and field not in ("annotation", "returns"):
                yield from walk(child, scope, statement, inside)


def brief(text):
    text = " ".join(text.split())
    return text if len(text) <= 70 else f"{text[:40]} ... {text[-25:]}"


def mutants_of(root, file, area, faults_of):
    path, seen = file.relative_to(root).as_posix(), Counter()
    for node, scope, statement in walk(ast.parse(file.read_bytes())):
        for fault in faults_of(node):
            shown = "PERSONAL" if fault == EVERY_MEMBER else brief(fault)
            name = f"{path} {'.'.join(scope) or 'module'}: {brief(ast.unparse(node))} -> {shown}"
            seen[name] += 1
            yield Mutant(
                area=area,
                path=path,
                name=name if seen[name] == 1 else f"{name} #{seen[name]}",
                span=(node.lineno, node.col_offset, node.end_lineno, node.end_col_offset),
                replacement=fault if isinstance(node, ast.stmt) else f"({fault})",
                statement=statement,
            )


def every_mutant(root):
    for area, patterns in AREAS.items():
        for file in sorted({file for pattern in patterns for file in root.glob(pattern)}):
            if file.name not in LEFT_OUT:
                yield from mutants_of(root, file, area, faults)
    for package in PACKAGES:
        for file in sorted((root / package).rglob("*.py")):
            if re.search(r"flowlab\.access|from flowlab import .*\baccess", file.read_text()):
                yield from mutants_of(root, file, "access", wider_access)


def sample(mutants, size, seed):
    """Rank by a hash of the seed and the name, so that an edit changes little of the sample."""
    ranked = sorted(mutants, key=lambda m: hashlib.sha256(f"{seed} {m.name}".encode()).digest())
    return [
        mutant
        for area, share in SHARES.items()
        for mutant in [m for m in ranked if m.area == area][: round(share * size)]
    ]
