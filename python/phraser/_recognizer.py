"""Loading a model, and tagging with it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

from . import _native
from ._options import plain
from ._results import Entities, Explanation

Path = str | PathLike[str]
Span = _native.Entity | Mapping[str, Any] | Sequence[Any]

# A batch of `pipe` ends at this many characters, however few texts that is.
BATCH_CHARACTERS = 2_000_000


def parse_rules(rules: Path | Iterable[Path]) -> list[_native.Rules]:
    """A string that is empty, or starts as a form or a comment does, is rule text and no path."""
    return [
        _native.Rules.from_text(each)
        if isinstance(each, str) and each.lstrip()[:1] in ("", "(", ";")
        else _native.Rules.from_path(each)
        for each in ([rules] if isinstance(rules, str | PathLike) else rules)
    ]


def read_terms(tables: Path | Iterable[Path]) -> list[_native.Rules]:
    paths = [tables] if isinstance(tables, str | PathLike) else tables
    return [_native.Rules.from_terms(path) for path in paths]


def _link(link: _native.Link | Mapping[str, Any]) -> dict[str, str]:
    if isinstance(link, _native.Link):
        return {"id": link.id, "name": link.name}
    return {"id": str(link["id"]), "name": str(link.get("name", link["id"]))}


def entity_of(span: Span) -> _native.Entity:
    """`span` with all its fields. Its text is left empty, since the offsets decide it."""
    if isinstance(span, _native.Entity):
        return span
    if isinstance(span, Mapping):
        own = {name: span[name] for name in span if name not in ("children", "links")}
        # JSON has no NaN, which pandas puts for what is missing.
        fields = json.loads(json.dumps(own, default=plain), parse_constant=lambda _: None)
        fields |= {"text": "", "optional": False}
        if not isinstance(fields.get("confidence"), int | float):
            fields["confidence"] = None
        group = fields.get("group")
        if group is not None and (type(group) is not int or group < 0):
            fields["input_group"] = fields.pop("group")
        fields["children"] = [entity_of(child) for child in span.get("children") or ()]
        fields["links"] = [_link(link) for link in span.get("links") or ()]
        return _native.Entity._from_json(json.dumps(fields, default=plain))
    start, end, label = span
    return _native.Entity("", label, start, end)


class Recognizer:
    """A model with any rules of your own. `load` and `train` make one.

    It never changes, so threads can share it. It can be pickled, and it works after a fork.
    """

    # From `train`: what `evaluate` gives on text that was left out of the training.
    held_out: dict[str, Any] | None = None
    # From `teach`: for each round, the number of `answers`, the `agreement`, and `dev` scores.
    rounds: Sequence[dict[str, Any]] = ()

    def __init__(
        self, native: _native.Recognizer, min_confidence: float | None = None, group: bool = False
    ) -> None:
        self._min_confidence = min_confidence
        self._group = group
        native = native.with_groups() if group else native
        self._native = native if min_confidence is None else native.with_confidence(min_confidence)

    def __call__(self, text: str | _native.Document) -> Entities:
        """The entities in a text. The whole text is evidence for each, so give whole documents."""
        if isinstance(text, _native.Document):
            return Entities(self._native.find_in(text), text.text)
        return Entities(next(self._native.find_all([text])), text)

    def pipe(self, texts: Iterable[str], *, batch_size: int = 1000) -> Iterator[Entities]:
        """The entities of each text, in order. It takes a batch at a time, on all cores."""
        if isinstance(texts, str):
            raise TypeError("pipe takes many texts; call the recognizer itself on one")
        batch: list[str] = []
        characters = 0
        for text in texts:
            batch.append(text)
            characters += len(text)
            if len(batch) >= batch_size or characters >= BATCH_CHARACTERS:
                yield from map(Entities, self._native.find_all(batch), batch)
                batch, characters = [], 0
        yield from map(Entities, self._native.find_all(batch), batch)

    def patch(self, text: str, spans: Iterable[Span]) -> Entities:
        """Runs the rules over another tool's spans, each a start, an end and a label.

        An entity or a dict keeps the children that it still covers, and its links while its
        bounds stand.
        """
        return Entities(self._native.patch(text, [entity_of(span) for span in spans]), text)

    def explain(self, text: str, why: str | Iterable[str] = ()) -> Explanation:
        """Where each phrase came from, and why the words `why` were not tagged."""
        return Explanation(*self._native.explain(text, [why] if isinstance(why, str) else [*why]))

    def with_rules(self, rules: Path | Iterable[Path]) -> Recognizer:
        """A recognizer that also runs these: files, built-in sets such as "en/names", or text."""
        return self._with(parse_rules(rules))

    def with_terms(self, terms: Path | Iterable[Path]) -> Recognizer:
        """A recognizer that also finds and links the names in these tables, as `--terms` does."""
        return self._with(read_terms(terms))

    def _with(self, rules: list[_native.Rules]) -> Recognizer:
        native = self._native
        for each in rules:
            native = native.with_rules(each)
        return Recognizer(native, self._min_confidence, self._group)

    def with_confidence(self, min_confidence: float = 0.0) -> Recognizer:
        """A recognizer that gives each entity a confidence, and leaves out those below this."""
        return Recognizer(self._native, min_confidence, self._group)

    def with_groups(self) -> Recognizer:
        """A recognizer that gives the mentions of one thing in a text the same `group`."""
        return Recognizer(self._native, self._min_confidence, True)

    @property
    def labels(self) -> list[str]:
        """The labels that it can give."""
        return self._native.labels()

    def save(self, path: Path) -> None:
        """Writes a model file with any added rules in it, whole or not at all."""
        self._native.save(path)

    def to_bytes(self) -> bytes:
        """What `save` would write."""
        return self._native.to_bytes()

    @staticmethod
    def from_bytes(data: bytes) -> Recognizer:
        """Loads what `to_bytes` gave."""
        return Recognizer(_native.Recognizer.from_bytes(data))

    def __getstate__(self) -> tuple[bytes, float | None, bool]:
        return self.to_bytes(), self._min_confidence, self._group

    def __setstate__(self, state: tuple[bytes, float | None, bool]) -> None:
        Recognizer.__init__(self, _native.Recognizer.from_bytes(state[0]), *state[1:])

    def __repr__(self) -> str:
        return f"<phraser.Recognizer for {', '.join(self.labels) or 'no labels'}>"


def load(
    model: Path | None = None,
    rules: Path | Iterable[Path] = (),
    *,
    pos: Path | None = None,
    confidence: bool = False,
    min_confidence: float | None = None,
    terms: Path | Iterable[Path] = (),
    group: bool = False,
) -> Recognizer:
    """Loads "auto", "en", "xx", "none" or a model file, as `phraser tag` does with these flags.

    With no model, it is the one that the rules were learned on, or else "auto", which gives English
    text to "en" and any other to "xx".
    """
    native = _native.Recognizer.load(model, read_terms(terms) + parse_rules(rules), pos)
    least = 0.0 if confidence and min_confidence is None else min_confidence
    return Recognizer(native, least, group)
