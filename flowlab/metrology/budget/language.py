"""Reading a model: lines of `name = expression`, turned into a flat list of steps."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from flowlab.metrology.budget.operations import CONSTANTS, FUNCTIONS, SPELLINGS
from flowlab.metrology.core.refusal import Refusal

MAX_LENGTH = 20_000
MAX_DEPTH = 100
MAX_STEPS = 4000

NAME = re.compile(r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})|(?P<unit>\[[^\[\]]*\])|(?P<sign>\*\*|[-+*/^(),=])|(?P<other>\S)"
)
_SIGNS = str.maketrans("−×·", "-**")


@dataclass(frozen=True)
class Step:
    """`operation` is `input`, `number`, or one of `OPERATIONS` on earlier steps' results."""

    operation: str
    arguments: tuple[int, ...] = ()
    name: str = ""
    number: float = 0.0
    unit: str = ""
    place: str = "model"


@dataclass(frozen=True)
class Program:
    """The steps that the result depends on, in order. The last one gives the result."""

    steps: tuple[Step, ...]
    result: str
    unused_lines: tuple[str, ...] = ()
    redefined: tuple[tuple[str, int], ...] = ()
    """Each name to which a line gives a new meaning, with that line's number."""

    @property
    def inputs(self) -> dict[str, int]:
        return {s.name: index for index, s in enumerate(self.steps) if s.operation == "input"}


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


def parse_model(text: str, inputs: Collection[str] | None = None) -> Program:
    """Read a model. Without `inputs`, every name that no earlier line defines is an input.

    >>> list(parse_model("area = pi*d^2/4\\nq = area*v").inputs)
    ['d', 'v']
    """
    if len(text) > MAX_LENGTH:
        raise Refusal(
            f"model: it has {len(text)} characters, and the limit is {MAX_LENGTH}.", "model"
        )
    parser = _Parser(inputs)
    for number, line in enumerate(text.translate(_SIGNS).splitlines(), 1):
        parser.read_line(number, line.partition("#")[0])
    if not parser.lines:
        raise Refusal("model: write at least one line, such as q = m/t.", "model")
    result, last = list(parser.lines.items())[-1]
    kept = sorted(_needed(parser.steps, last))
    moved = {old: new for new, old in enumerate(kept)}
    steps = tuple(
        replace(step, arguments=tuple(moved[argument] for argument in step.arguments))
        for step in (parser.steps[index] for index in kept)
    )
    unused = tuple(name for name, at in parser.lines.items() if at not in moved)
    return Program(steps, result, unused, tuple(parser.redefined))


def _needed(steps: list[Step], last: int) -> set[int]:
    needed = {last}
    for index in range(last, -1, -1):
        if index in needed:
            needed.update(steps[index].arguments)
    return needed


def _tokens(line: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(line):
        yield _Token(str(match.lastgroup), match[0].replace("**", "^"), match.start() + 1)
    yield _Token("end", "", len(line.rstrip()) + 1)


class _Parser:
    """Recursive descent. A power binds tighter than a sign, and groups from the right."""

    def __init__(self, inputs: Collection[str] | None):
        self.known = inputs
        self.steps: list[Step] = []
        self.lines: dict[str, int] = {}
        self.inputs: dict[str, int] = {}
        self.redefined: list[tuple[str, int]] = []
        self.line = self.depth = 0

    def read_line(self, number: int, line: str) -> None:
        self.line, self.tokens = number, _tokens(line)
        self.next = next(self.tokens)
        if self.next.kind == "end":
            return
        name = self.take()
        if name.kind != "name" or self.take().text != "=":
            raise self.fault(name, "a line must have the form name = expression")
        value = self.sum()
        if self.next.kind != "end":
            raise self.unexpected("an operator")
        if name.text in self.lines or name.text in self.inputs or name.text in (self.known or ()):
            self.redefined.append((name.text, number))
        # The last line is the result, even if its name came earlier.
        self.lines.pop(name.text, None)
        self.lines[name.text] = value

    def sum(self) -> int:
        left = self.product()
        while self.next.text in ("+", "-"):
            sign = self.take()
            left = self.emit(sign, sign.text, left, self.product())
        return left

    def product(self) -> int:
        left = self.signed()
        while self.next.text in ("*", "/"):
            sign = self.take()
            left = self.emit(sign, sign.text, left, self.signed())
        return left

    def signed(self) -> int:
        self.depth += 1
        if self.depth > MAX_DEPTH + 1:
            raise self.fault(self.next, f"this is nested more than {MAX_DEPTH} levels deep")
        if self.next.text in ("+", "-"):
            sign, literal = self.take(), self.next.kind == "number"
            value = self.signed()
            if sign.text == "-" and literal and self.steps[value].operation == "number":
                # In -5[°F] the sign belongs to the number, not to the converted temperature.
                self.steps[value] = replace(self.steps[value], number=-self.steps[value].number)
            elif sign.text == "-":
                value = self.emit(sign, "negate", value)
        else:
            value = self.atom()
            if self.next.text == "^":
                value = self.emit(self.take(), "^", value, self.signed())
        self.depth -= 1
        return value

    def atom(self) -> int:
        if self.next.kind == "number":
            return self.number(self.take())
        if self.next.kind == "name":
            name = self.take()
            return self.call(name) if self.next.text == "(" else self.named(name)
        self.expect("(", "a number, a name or “(”")
        value = self.sum()
        self.expect(")", "an operator or “)”")
        return value

    def number(self, token: _Token) -> int:
        if not math.isfinite(value := float(token.text)):
            raise self.fault(token, f"{token.text:.30} is too large a number")
        unit = self.take().text[1:-1] if self.next.kind == "unit" else ""
        return self.add(Step("number", number=value, unit=unit, place=self.place(token)))

    def named(self, token: _Token) -> int:
        name = token.text
        if name in self.lines:
            return self.lines[name]
        if name in CONSTANTS and name not in (self.known or ()):
            return self.add(Step("number", number=CONSTANTS[name]))
        if self.known is not None and name not in self.known:
            hint = " Euler's number is exp(1)" if name == "e" else ""
            advice = f"Add it as an input, or define it on an earlier line.{hint}".rstrip(".")
            raise self.fault(token, f"{name:.60} has no value. {advice}")
        if name not in self.inputs:
            self.inputs[name] = self.add(Step("input", name=name, place=f"inputs.{name}"))
        return self.inputs[name]

    def call(self, token: _Token) -> int:
        name = SPELLINGS.get(token.text, token.text)
        if name not in FUNCTIONS:
            advice = f"To multiply, write *. The functions are {', '.join(FUNCTIONS)}"
            raise self.fault(token, f"there is no function {name:.60}. {advice}")
        self.take()
        arguments = [self.sum()]
        while self.next.text == ",":
            self.take()
            arguments.append(self.sum())
        self.expect(")", "an operator or “)”")
        if len(arguments) != (wanted := len(FUNCTIONS[name].slopes)):
            count = "one argument" if wanted == 1 else "two arguments"
            raise self.fault(token, f"{name} takes {count}, not {len(arguments)}")
        return self.emit(token, name, *arguments)

    def take(self) -> _Token:
        token, self.next = self.next, next(self.tokens, self.next)
        return token

    def expect(self, sign: str, wanted: str) -> None:
        if self.next.text != sign:
            raise self.unexpected(wanted)
        self.take()

    def emit(self, token: _Token, operation: str, *arguments: int) -> int:
        return self.add(Step(operation, arguments, place=self.place(token)))

    def add(self, step: Step) -> int:
        if len(self.steps) >= MAX_STEPS:
            raise self.fault(self.next, f"the model has more than {MAX_STEPS} terms and operations")
        self.steps.append(step)
        return len(self.steps) - 1

    def place(self, token: _Token) -> str:
        return f"model, line {self.line}, column {token.column}"

    def fault(self, token: _Token, message: str) -> Refusal:
        return Refusal(f"{self.place(token)}: {message}.", "model")

    def unexpected(self, wanted: str) -> Refusal:
        found = f"“{self.next.text:.30}”" if self.next.text else "the end of the line"
        hint = ". A model's numbers take a decimal point" if self.next.text == "," else ""
        return self.fault(self.next, f"expected {wanted}, but found {found}{hint}")
