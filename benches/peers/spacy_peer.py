#!/usr/bin/env python3
"""The entity recogniser of a spaCy pipeline, with nothing else of it loaded.

JSONL with a `text` in each record is printed with `spans` added. A `.conll` file keeps its tokens
and sentences, and is printed as words and IOB2 tags. The labels are spelt as Phraser's are, and
those that its models lack are left out.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import columns
import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span

# In the pipelines that are compared, the recogniser does not listen to the shared `tok2vec`.
NOT_LOADED = "attribute_ruler lemmatizer morphologizer parser senter tagger tok2vec"
RESPELT = {"PERSON": "PER", "GPE": "LOC", "FAC": "LOC"}
KEPT = {"PER", "ORG", "LOC", "DATE", "TIME", "MONEY", "PERCENT"}
# Larger batches of whole documents are no faster, and take much more memory.
DOCUMENTS_AT_ONCE = 8


def trimmed(entity: Span) -> Span:
    """OntoNotes puts "the" and "'s" inside a name, and the corpora that we score on do not."""
    words = [token for token in entity if not token.is_space]
    if words[1:] and words[0].text.lower() == "the":
        del words[0]
    if words[1:] and words[-1].text.lower() in {"'s", "’s"}:
        del words[-1]
    return entity.doc[words[0].i : words[-1].i + 1] if words else entity


def entities(doc: Doc, trims: bool) -> Iterator[tuple[Span, str]]:
    for entity in doc.ents:
        label = RESPELT.get(entity.label_, entity.label_)
        if label in KEPT:
            yield trimmed(entity) if trims else entity, label


def tag_records(nlp: Language, path: Path, trims: bool) -> None:
    with path.open("rb") as file:
        texts = ((record["text"], record) for record in map(json.loads, filter(bytes.strip, file)))
        for doc, record in nlp.pipe(texts, batch_size=DOCUMENTS_AT_ONCE, as_tuples=True):
            record["spans"] = [
                {"start": span.start_char, "end": span.end_char, "label": label}
                for span, label in entities(doc, trims)
            ]
            sys.stdout.write(json.dumps(record) + "\n")


def tag_columns(nlp: Language, path: Path, trims: bool) -> None:
    untagged = (Doc(nlp.vocab, [row[0] for row in rows]) for rows in columns.read(path))
    for doc in nlp.pipe(untagged):
        tags = ["O"] * len(doc)
        if doc[0].text != columns.DOCUMENT_MARK:
            for span, label in entities(doc, trims):
                tags[span.start : span.end] = [f"B-{label}"] + [f"I-{label}"] * (len(span) - 1)
        columns.write((token.text for token in doc), tags)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("verb", choices=["tag"])
    parser.add_argument("path", type=Path, metavar="INPUT")
    parser.add_argument("--model", default="en_core_web_sm", metavar="NAME", help="the pipeline")
    parser.add_argument("--trim", action="store_true", help='cut "the" and "\'s" from names')
    args = parser.parse_args()
    nlp = spacy.load(args.model, exclude=NOT_LOADED.split())
    if args.path.suffix == ".conll":
        tag_columns(nlp, args.path, args.trim)
    else:
        tag_records(nlp, args.path, args.trim)


if __name__ == "__main__":
    main()
