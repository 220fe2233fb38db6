"""A spaCy component: `nlp.add_pipe("phraser")` sets `doc.ents`."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import filter_spans, minibatch

from ._errors import FileError
from ._recognizer import Recognizer, load
from ._results import Entities

__all__ = ["Component"]

MODEL_FILE = "model.phraser"


class Component:
    """Sets `doc.ents`. An entity that ends inside one of spaCy's tokens takes the whole token."""

    def __init__(self, model: str | None, rules: list[str], keep_spans: bool) -> None:
        self._keep_spans = keep_spans
        self._load = partial(load, model or ("none" if keep_spans else "en"), rules)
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

    @staticmethod
    def _set(doc: Doc, entities: Entities) -> Doc:
        spans = (doc.char_span(e.start, e.end, e.label, alignment_mode="expand") for e in entities)
        doc.set_ents(filter_spans(span for span in spans if span is not None))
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
    assigns=["doc.ents", "token.ent_iob", "token.ent_type"],
    default_config={"model": None, "rules": [], "keep_spans": False},
)
def make_component(
    nlp: Language, name: str, model: str | None, rules: list[str], keep_spans: bool
) -> Component:
    return Component(model, rules, keep_spans)
