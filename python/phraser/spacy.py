"""A spaCy component: `nlp.add_pipe("phraser")` sets `doc.ents`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.scorer import get_ner_prf
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import filter_spans, minibatch

from ._errors import FileError
from ._native import Entity
from ._recognizer import Recognizer, load
from ._results import Entities, with_depths
from ._values import from_json

__all__ = ["Component"]

MODEL_FILE = "model.phraser"
SPAN_GROUP = "phraser"

Scorer = Callable[..., dict[str, Any]]


def _value_key(span: Span) -> str:
    return f"{SPAN_GROUP}:{span.start_char}:{span.end_char}"


def _value(span: Span) -> Any:
    """Kept as JSON, since spaCy cannot save a date or a decimal."""
    return from_json(span.doc.user_data.get(_value_key(span), "null"))


if not Span.has_extension("value"):
    Span.set_extension("value", getter=_value)


def _span(doc: Doc, entity: Entity, earlier: dict[tuple[int, int], Span]) -> Span | None:
    """The entity as a span, with the ids of any `earlier` span that has its bounds."""
    span = doc.char_span(entity.start, entity.end, entity.label, alignment_mode="expand")
    if span is None:
        return None
    if (same := earlier.get((entity.start, entity.end))) is not None:
        span.kb_id_ = same.kb_id_
        span.id_ = same.id_
    if entity.links:
        span.kb_id_ = entity.links[0].id
    if value := entity._value_as_json():
        doc.user_data[_value_key(span)] = value
    return span


def _beside(kept: Iterable[Span], found: list[Span]) -> list[Span]:
    """All of `kept`, and those of `found` that overlap neither those nor a longer one."""
    spans = list(kept)
    taken = {index for span in spans for index in range(span.start, span.end)}
    free = [span for span in found if taken.isdisjoint(range(span.start, span.end))]
    return spans + filter_spans(free)


class Component:
    """Sets `doc.ents`, and `doc.spans["phraser"]`, which also has the nested entities.

    An entity that ends inside one of spaCy's tokens takes the whole token. An earlier component's
    entities stay as they are; with `overwrite_ents=True`, those that overlap ours give way. With
    values on, each has its `span._.value`.
    """

    def __init__(
        self,
        model: str | None,
        rules: list[str],
        keep_spans: bool,
        terms: Iterable[str] = (),
        *,
        overwrite_ents: bool = False,
        scorer: Scorer | None = get_ner_prf,
        values: Mapping[str, str | None] | None = None,
    ) -> None:
        self.scorer = scorer
        self._values = values
        self._overwrite_ents = overwrite_ents
        self._keep_spans = keep_spans
        self._load = partial(load, model or ("none" if keep_spans else None), rules, terms=terms)
        # `spacy.load` builds the component before `from_disk`, when these files may be long gone.
        try:
            self.recognizer = self._valuing(self._load())
        except FileError:
            return

    @cached_property
    def recognizer(self) -> Recognizer:
        return self._valuing(self._load())

    def _valuing(self, recognizer: Recognizer) -> Recognizer:
        return recognizer if self._values is None else recognizer.with_values(**self._values)

    def __call__(self, doc: Doc) -> Doc:
        if not self._keep_spans:
            return self._set(doc, self.recognizer(doc.text))
        spans = [(span.start_char, span.end_char, span.label_) for span in doc.ents]
        return self._set(doc, self.recognizer.patch(doc.text, spans))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 1000) -> Iterator[Doc]:
        if self._keep_spans:
            yield from map(self, docs)
            return
        for batch in minibatch(docs, batch_size):  # type: ignore[no-untyped-call]
            yield from map(self._set, batch, self.recognizer.pipe(doc.text for doc in batch))

    def _set(self, doc: Doc, entities: Entities) -> Doc:
        patched = doc.ents if self._keep_spans else ()
        earlier = {(span.start_char, span.end_char): span for span in patched}
        spans: list[Span] = []
        top_level, links, parents = [], [], []
        # The place in `spans` of the latest entity at each depth.
        latest: dict[int, int] = {}
        for entity, depth in with_depths(entities):
            span = _span(doc, entity, earlier)
            if span is None:
                continue
            if depth == 0:
                top_level.append(span)
            latest[depth] = len(spans)
            spans.append(span)
            parents.append(latest.get(depth - 1))
            links.append([{"id": link.id, "name": link.name} for link in entity.links])
        # Spans that were patched are among those found, unless a rule dropped them.
        others = [] if self._keep_spans else list(doc.ents)
        if self._overwrite_ents:
            doc.set_ents(_beside(filter_spans(top_level), others))
        else:
            doc.set_ents(_beside(others, top_level))
        doc.spans[SPAN_GROUP] = spans
        doc.spans[SPAN_GROUP].attrs.update(parents=parents, links=links)
        return doc

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """What `nlp.evaluate` reports: `ents_p`, `ents_r`, `ents_f` and `ents_per_type`."""
        return self.scorer(examples, **settings) if self.scorer else {}

    @property
    def labels(self) -> tuple[str, ...]:
        # spaCy asks for these before `from_disk` too.
        return tuple(self.recognizer.labels) if "recognizer" in vars(self) else ()

    def to_bytes(self, **_: Any) -> bytes:
        return self.recognizer.to_bytes()

    def from_bytes(self, data: bytes, **_: Any) -> "Component":
        self.recognizer = self._valuing(Recognizer.from_bytes(data))
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        Path(path).mkdir(exist_ok=True)
        self.recognizer.save(Path(path) / MODEL_FILE)

    def from_disk(self, path: str | Path, **_: Any) -> "Component":
        self.recognizer = self._valuing(load(Path(path) / MODEL_FILE))
        return self


@Language.factory(
    "phraser",
    assigns=["doc.ents", "token.ent_iob", "token.ent_type", "token.ent_kb_id", "doc.spans"],
    default_config={
        "model": None,
        "rules": [],
        "keep_spans": False,
        "terms": [],
        "overwrite_ents": False,
        "values": False,
        "today": None,
        "locale": None,
        "scorer": {"@scorers": "spacy.ner_scorer.v1"},
    },
    default_score_weights={"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None},
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    rules: list[str],
    keep_spans: bool,
    terms: list[str],
    overwrite_ents: bool = False,
    scorer: Scorer | None = get_ner_prf,
    values: bool = False,
    today: str | None = None,
    locale: str | None = None,
) -> Component:
    asked = {"today": today, "locale": locale} if values or today or locale else None
    return Component(
        model, rules, keep_spans, terms, overwrite_ents=overwrite_ents, scorer=scorer, values=asked
    )
