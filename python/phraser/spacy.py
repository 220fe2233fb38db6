"""A spaCy component: `nlp.add_pipe("phraser")` sets `doc.ents`."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import filter_spans, minibatch

from ._errors import FileError
from ._native import Entity
from ._recognizer import Recognizer, load
from ._results import Entities, with_depths

__all__ = ["Component"]

MODEL_FILE = "model.phraser"
SPAN_GROUP = "phraser"


def _span(doc: Doc, entity: Entity, earlier_ids: dict[tuple[int, int], str]) -> Span | None:
    start, end = entity.start, entity.end
    kb_id = entity.links[0].id if entity.links else earlier_ids.get((start, end), "")
    return doc.char_span(start, end, entity.label, kb_id, alignment_mode="expand")


class Component:
    """Sets `doc.ents`, and `doc.spans["phraser"]`, which also has the nested entities.

    An entity that ends inside one of spaCy's tokens takes the whole token.
    """

    def __init__(
        self, model: str | None, rules: list[str], keep_spans: bool, terms: Iterable[str] = ()
    ) -> None:
        self._keep_spans = keep_spans
        self._load = partial(load, model or ("none" if keep_spans else "en"), rules, terms=terms)
        # `spacy.load` builds the component before `from_disk`, when these files may be long gone.
        try:
            self.recognizer = self._load()
        except FileError:
            return

    @cached_property
    def recognizer(self) -> Recognizer:
        return self._load()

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
        kept = doc.ents if self._keep_spans else ()
        earlier_ids = {(span.start_char, span.end_char): span.kb_id_ for span in kept}
        spans: list[Span] = []
        top_level, links, parents = [], [], []
        # The place in `spans` of the latest entity at each depth.
        latest: dict[int, int] = {}
        for entity, depth in with_depths(entities):
            span = _span(doc, entity, earlier_ids)
            if span is None:
                continue
            if depth == 0:
                top_level.append(span)
            latest[depth] = len(spans)
            spans.append(span)
            parents.append(latest.get(depth - 1))
            links.append([{"id": link.id, "name": link.name} for link in entity.links])
        doc.set_ents(filter_spans(top_level))
        doc.spans[SPAN_GROUP] = spans
        doc.spans[SPAN_GROUP].attrs.update(parents=parents, links=links)
        return doc

    @property
    def labels(self) -> tuple[str, ...]:
        # spaCy asks for these before `from_disk` too.
        return tuple(self.recognizer.labels) if "recognizer" in vars(self) else ()

    def to_bytes(self, **_: Any) -> bytes:
        return self.recognizer.to_bytes()

    def from_bytes(self, data: bytes, **_: Any) -> "Component":
        self.recognizer = Recognizer.from_bytes(data)
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        Path(path).mkdir(exist_ok=True)
        self.recognizer.save(Path(path) / MODEL_FILE)

    def from_disk(self, path: str | Path, **_: Any) -> "Component":
        self.recognizer = load(Path(path) / MODEL_FILE)
        return self


@Language.factory(
    "phraser",
    assigns=["doc.ents", "token.ent_iob", "token.ent_type", "token.ent_kb_id", "doc.spans"],
    default_config={"model": None, "rules": [], "keep_spans": False, "terms": []},
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    rules: list[str],
    keep_spans: bool,
    terms: list[str],
) -> Component:
    return Component(model, rules, keep_spans, terms)
