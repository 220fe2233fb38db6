"""What tagging, explaining and the other jobs give back."""

import json
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from ._native import Entity

HUES = {"PER": 195, "ORG": 42, "LOC": 130, "DATE": 285, "MONEY": 5}


def with_depths(entities: Iterable[Entity], depth: int = 0) -> Iterator[tuple[Entity, int]]:
    """The entities and all that is nested in them, each parent first, with how deep each lies."""
    for entity in entities:
        yield entity, depth
        yield from with_depths(entity.children, depth + 1)


class Entities(list[Entity]):
    """The entities of one text, in order. A notebook shows them highlighted in that text."""

    __slots__ = ("text",)

    def __init__(self, entities: Iterable[Entity] = (), text: str = "") -> None:
        super().__init__(entities)
        self.text = text

    def _repr_html_(self) -> str:
        body = self._highlighted(self, 0, len(self.text))
        return f'<div dir="auto" style="white-space:pre-wrap;line-height:2">{body}</div>'

    def _highlighted(self, entities: list[Entity], start: int, end: int) -> str:
        html = ""
        for entity in entities:
            if entity.start < start:
                continue
            colour = f"hsl({HUES.get(entity.label, 235)} 75% 88%)"
            caption = entity.label + "".join(f" #{link.id}" for link in entity.links)
            html += (
                f"{escape(self.text[start : entity.start])}"
                f'<mark style="background:{colour};color:#000;border-radius:4px;padding:1px 4px">'
                f"{self._highlighted(entity.children, entity.start, entity.end)}"
                f' <b style="font-size:.7em">{escape(caption)}</b></mark>'
            )
            start = entity.end
        return html + escape(self.text[start:end])


class Explanation:
    """Prints as `phraser explain` does. `phrases` and `why` are the fields of its JSON."""

    def __init__(self, text: str, data: str) -> None:
        fields = json.loads(data)
        self._text = text
        self.phrases: list[dict[str, Any]] = fields["phrases"]
        self.why: list[dict[str, Any]] = fields["why"]

    def __repr__(self) -> str:
        return self._text


class LearnedRules(str):
    """The text of a rule file, with what `evaluate` gives on held-out text."""

    held_out_before: dict[str, Any] | None = None
    held_out: dict[str, Any] | None = None


class Diff:
    """Prints as `phraser diff` does. Its attributes are the fields of that command's JSON."""

    def __init__(self, text: str, data: str) -> None:
        fields = json.loads(data)
        self._text = text
        self.changes: list[dict[str, Any]] = fields["changes"]
        self.rules: list[dict[str, Any]] = fields["rules"]
        self.changed: int = fields["changed"]
        self.fixed: int = fields["fixed"]
        self.broke: int = fields["broke"]
        self.still_wrong: int = fields["still_wrong"]
        self.f1: list[float] | None = fields["f1"]
        self.labels: list[str] = fields["labels"]

    def __repr__(self) -> str:
        return self._text


class Suggestions:
    """Prints as `phraser suggest` does. `best` is the most harmless rule for each correction."""

    def __init__(self, text: str, data: str, best: str) -> None:
        self._text = text
        self.corrections: list[dict[str, Any]] = json.loads(data)
        self.best = best

    def __repr__(self) -> str:
        return self._text
