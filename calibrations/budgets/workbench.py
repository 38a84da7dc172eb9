"""The form of a budget: its model, and any number of inputs with their sources of uncertainty."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.budgets.forms import InputForm, ModelForm, OptionsForm, SourceForm
from flowlab.metrology.budget.language import parse_model
from flowlab.metrology.budget.spec import MAX_INPUTS, MAX_SOURCES
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject

_SOURCE = re.compile(r"(i[0-9]{1,6})s[0-9]{1,6}")
_PATH = re.compile(r"inputs\.(\w+)(?:\.components\.(\d+))?(?=:)")
_CHOICES = ("kind", "basis", "shape", "law")


@dataclass
class Card:
    """An input and its sources."""

    form: InputForm
    sources: list[SourceForm]

    @property
    def name(self) -> str:
        return str(self.form["name"].value() or "").strip()

    @property
    def blank(self) -> bool:
        fields = (field for form in (self.form, *self.sources) for field in form)
        return not any(field.value() for field in fields if field.name not in _CHOICES)

    def to_definition(self) -> JsonObject:
        own, sources = (
            self.form.to_definition(),
            [source.to_definition() for source in self.sources],
        )
        has_own_dof = own.keys() & {"dof", "reliability_rel"}
        if len(sources) == 1 and "label" not in sources[0] and not has_own_dof:
            return {"name": ""} | own | sources[0]
        return {"name": ""} | own | {"components": sources}


class Workbench:
    """The hidden field `sources` lists every source's prefix, which also orders the inputs."""

    def __init__(self, model: ModelForm, cards: list[Card], options: OptionsForm):
        self.model, self.cards, self.options = model, cards, options

    @classmethod
    def of(cls, definition: JsonObject) -> "Workbench":
        cards = []
        for i, given in enumerate(definition.get("inputs", [])):
            parts = given.get("components") or [given | {"label": ""}]
            own = given | {"freedom": given if given.get("components") else None}
            sources = [
                SourceForm(prefix=f"i{i}s{s}", initial=SourceForm.initial_of(part))
                for s, part in enumerate(parts)
            ]
            cards.append(Card(InputForm(prefix=f"i{i}", initial=own), sources))
        options = OptionsForm(initial=OptionsForm.initial_of(definition))
        return cls(ModelForm(initial=definition), cards, options)

    @classmethod
    def posted(cls, data: QueryDict, *, checked: bool = True) -> "Workbench":
        """Build the form from posted data. With `checked` off it shows no errors yet."""

        def make(kind: Any, prefix: str | None = None) -> Any:
            if checked:
                return kind(data, prefix=prefix)
            before = f"{prefix}-" if prefix else ""
            return kind(prefix=prefix, initial={n: data.get(before + n) for n in kind.base_fields})

        cards = [
            Card(make(InputForm, card), [make(SourceForm, source) for source in sources])
            for card, sources in _layout(data).items()
        ]
        kept = [card for card in cards if not (checked and card.blank)]
        return cls(make(ModelForm), kept, make(OptionsForm))

    @property
    def parts(self) -> list[forms.Form]:
        inner = [form for card in self.cards for form in (card.form, *card.sources)]
        return [self.model, *inner, self.options]

    def problems(self) -> Iterator[tuple[str, str]]:
        """Yield each error with its place, and the id of its control."""
        places = [("", self.model), ("", self.options)] + [
            (f"{card.name or _('Input %d') % number}, ", form)
            for number, card in enumerate(self.cards, 1)
            for form in (card.form, *card.sources)
        ]
        for place, form in places:
            for field in form:
                yield from ((f"{place}{field.label}: {e}", field.auto_id) for e in field.errors)

    def definition(self) -> JsonObject:
        """Return the input of the method `budget`. Every form must be valid."""
        inputs = [card.to_definition() for card in self.cards]
        for number, given in enumerate(inputs, 1):
            if not given["name"]:
                raise Refusal(_("Input %d needs a symbol.") % number)
        return self.model.to_definition() | {"inputs": inputs} | self.options.to_definition()


def in_page_words(refusal: str) -> str:
    """Name a refusal's place as the page does. The engine names it by its path in the JSON."""
    if not (path := _PATH.match(refusal)):
        return capfirst(refusal)
    place = _("Input %s") % path[1]
    if path[2]:
        place = _("%(input)s, source %(n)d") % {"input": place, "n": int(path[2]) + 1}
    return place + refusal[path.end() :]


def rearranged(data: QueryDict, action: str) -> QueryDict:
    """Return the form's data after a button: `add`, `fill`, `add CARD` or `remove PREFIX`."""
    data, layout = data.copy(), _layout(data)
    verb, _space, target = action.partition(" ")
    free = (f"i{n}" for n in count() if f"i{n}" not in layout)
    if verb == "add" and target in layout:
        sources = (f"{target}s{n}" for n in count())
        layout[target].append(next(source for source in sources if source not in layout[target]))
    elif verb == "add":
        card = next(free)
        layout[card] = [f"{card}s0"]
    elif verb == "fill":
        for name, card in zip(_missing_inputs(data, layout), free, strict=False):
            layout[card], data[f"{card}-name"] = [f"{card}s0"], name
    elif verb == "remove":
        layout.pop(target, None)
    data.setlist("sources", [s for sources in layout.values() for s in sources if s != target])
    return data


def _missing_inputs(data: QueryDict, layout: dict[str, list[str]]) -> list[str]:
    """Return the names that the model uses and no input has. The preview reports a bad model."""
    named = {data.get(f"{card}-name", "").strip() for card in layout}
    with suppress(Refusal):
        return [n for n in parse_model(data.get("model", "")).inputs if n not in named][:MAX_INPUTS]
    return []


def _layout(data: QueryDict) -> dict[str, list[str]]:
    """Return the prefix of each card, with the prefixes of its sources.

    One source over the limit is kept, so that such a budget is refused and not cut short.
    """
    layout: dict[str, list[str]] = {}
    for source in islice(dict.fromkeys(data.getlist("sources")), MAX_SOURCES + 1):
        if match := _SOURCE.fullmatch(source):
            layout.setdefault(match[1], []).append(source)
    return layout
