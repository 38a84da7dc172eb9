"""The places in a sentence where Flowlab puts a name or a figure, such as `%(day)s`."""

import re

_PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[sd]|\{[^{}]*\}")
_TOKEN = re.compile(r"%(?:\(\w+\))?[sd]|%")


def of(sentence: str) -> list[str]:
    return sorted(_PLACEHOLDER.findall(sentence))


def has_stray_brace(sentence: str) -> bool:
    return bool({"{", "}"} & set(_PLACEHOLDER.sub("", sentence)))


def ready_to_fill(sentence: str) -> str:
    """Double each per cent sign where Python's `%` will fill the sentence, so that it stays one."""
    if not any(place.startswith("%") for place in of(sentence)):
        return sentence
    return _TOKEN.sub(lambda token: "%%" if token[0] == "%" else token[0], sentence)
