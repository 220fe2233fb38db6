"""Loading a model, and tagging with it."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

from . import _native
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


def triple(span: Span) -> tuple[int, int, str]:
    if isinstance(span, _native.Entity):
        return span.start, span.end, span.label
    if isinstance(span, Mapping):
        return span["start"], span["end"], span["label"]
    start, end, label = span
    return start, end, label


def _link(link: _native.Link | Mapping[str, Any]) -> _native.Link:
    if isinstance(link, _native.Link):
        return link
    return _native.Link(str(link["id"]), str(link.get("name", link["id"])))


def _entity(span: Span) -> _native.Entity:
    """`span` with any children and links. Its text is left empty, since the offsets decide it."""
    if isinstance(span, _native.Entity):
        return span
    start, end, label = triple(span)
    fields = span if isinstance(span, Mapping) else {}
    children = [_entity(child) for child in fields.get("children") or ()]
    links = [_link(link) for link in fields.get("links") or ()]
    return _native.Entity("", label, start, end, None, children, links)


class Recognizer:
    """A model with any rules of your own. `load` and `train` make one.

    It never changes, so threads can share it. It can be pickled, and it works after a fork.
    """

    def __init__(self, native: _native.Recognizer, min_confidence: float | None = None) -> None:
        self._min_confidence = min_confidence
        self._native = native if min_confidence is None else native.with_confidence(min_confidence)

    def __call__(self, text: str) -> Entities:
        """The entities in a text. The whole text is evidence for each, so give whole documents."""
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
        return Entities(self._native.patch(text, [_entity(span) for span in spans]), text)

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
        for warning in native.warnings()[len(self._native.warnings()) :]:
            warnings.warn(warning, stacklevel=3)
        return Recognizer(native, self._min_confidence)

    def with_confidence(self, min_confidence: float = 0.0) -> Recognizer:
        """A recognizer that gives each entity a confidence, and leaves out those below this."""
        return Recognizer(self._native, min_confidence)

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

    def __getstate__(self) -> tuple[bytes, float | None]:
        return self.to_bytes(), self._min_confidence

    def __setstate__(self, state: tuple[bytes, float | None]) -> None:
        Recognizer.__init__(self, _native.Recognizer.from_bytes(state[0]), state[1])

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
) -> Recognizer:
    """Loads "auto", "en", "xx", "none" or a model file, as `phraser tag` does with these flags.

    With no model, it is the one that the rules were learned on, or else "auto", which gives English
    text to "en" and any other to "xx".
    """
    sets = read_terms(terms) + parse_rules(rules)
    native = _native.Recognizer.load_for(sets) if model is None else _native.Recognizer.load(model)
    if pos is not None:
        native = native.with_pos(_native.Recognizer.load(pos))
    least = 0.0 if confidence and min_confidence is None else min_confidence
    return Recognizer(native, least)._with(sets)
