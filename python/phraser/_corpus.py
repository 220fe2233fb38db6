"""Reading and writing corpora, and the examples that may stand for them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, cast

from . import _native
from ._errors import InputError
from ._native import Document
from ._options import ReadOptions, options_of, plain
from ._recognizer import Path, entity_of
from ._results import Entities

if TYPE_CHECKING:
    from typing_extensions import Unpack

Example = Document | Entities | Mapping[str, Any] | tuple[str, Any] | list[Any]
Corpus = Path | Iterable[Path | Example]


def _plain_document(text: str, spans: Any, key: object = None) -> Document:
    spans = spans["entities"] if isinstance(spans, Mapping) else spans
    entities = [entity for entity in map(entity_of, spans) if entity.label != "NONE"]
    return Document(text, entities, None if key is None else str(key))


def _record(record: dict[str, Any], options: _native.Options, is_whole: bool) -> Iterable[Document]:
    """The reader of JSONL takes it if it is wanted `whole`, or has more than plain offsets."""
    spans = record.get("spans")
    if spans is not None:
        spans = record["spans"] = list(spans["entities"] if isinstance(spans, Mapping) else spans)
    dicts = [span for span in spans or () if isinstance(span, Mapping)]
    has_offsets = bool(spans) and all(span.get("start") is not None for span in dicts)
    is_plain = (spans == [] or has_offsets) and not any(span.get("optional") for span in dicts)
    if is_plain and not is_whole and "unannotated" not in record:
        return [_plain_document(record["text"], spans, record.get("id"))._mapped(options)]
    return [*_native.Reader.of_record(json.dumps(record, default=plain), has_offsets, options)]


def _example(example: Example, options: _native.Options, is_whole: bool) -> Iterable[Document]:
    if isinstance(example, Mapping):
        return _record(dict(example), options, is_whole)
    if isinstance(example, Entities):
        return [_plain_document(example.text, example)._mapped(options)]
    if isinstance(example, Document):
        return [example._mapped(options)]
    text, spans = cast("tuple[str, Any]", example)
    return [_plain_document(text, spans)._mapped(options)]


def documents(
    corpus: Corpus, options: _native.Options, purpose: str = "annotations", is_whole: bool = False
) -> Iterator[Document]:
    for number, item in enumerate([corpus] if isinstance(corpus, str | PathLike) else corpus):
        if isinstance(item, str | PathLike):
            yield from _native.Reader(item, purpose, options)
            continue
        try:
            found = _example(item, options, is_whole)
        except (KeyError, OverflowError, TypeError, ValueError) as error:
            shape = "(text, [(start, end, label), …])"
            raise InputError(f"example {number} is not a sound {shape}: {error}") from error
        yield from found


def read(
    corpus: Corpus, *, annotations: bool = True, **options: Unpack[ReadOptions]
) -> Iterator[Document]:
    """The documents of a file or a folder, one at a time. The format is found unless it is named.

    With `annotations=False` only the texts are read, so no fault in their annotations matters.
    """
    purpose = "annotations" if annotations else "texts"
    return documents(corpus, options_of(options, "read"), purpose, is_whole=True)


def write(corpus: Corpus, path: Path, format: str | None = None) -> None:
    """Writes documents, examples or a recognizer's results, whole or not at all.

    The path's extension chooses the format unless it is named.
    """
    writer = _native.Writer(path, format)
    try:
        for document in read(corpus):
            writer.write(document)
        writer.close(True)
    finally:
        writer.close(False)
