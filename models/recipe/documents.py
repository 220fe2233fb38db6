"""Annotated documents, read through Phraser and written as JSONL."""

import json
import random
import re
import subprocess
import sys
from bisect import bisect_left
from dataclasses import dataclass, replace
from pathlib import Path

from .inputs import SEE_GUIDE

Span = tuple[int, int, str]
NAMES = ("PER", "ORG", "LOC")
# The space that some corpora put before the stop of an abbreviation.
PARTED_STOP = re.compile(r"(?<=[^\W\d_]) (?=\. \w)")


@dataclass(frozen=True)
class Document:
    text: str
    spans: list[Span]
    source: str
    # Its tokens are parted by spaces, and its sentences by line breaks.
    is_tokenised: bool = False


def read(phraser: Path, path: Path, source: str, label_of: dict[str, str]) -> list[Document]:
    """The spans whose labels `label_of` lacks are left out."""
    # A marked text may well look like JSON.
    format_flags = ["--from", "marked"] if path.suffix == ".marked" else []
    done = subprocess.run([phraser, "convert", path, *format_flags], capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode() + SEE_GUIDE)
    return [
        Document(
            record["text"],
            [
                (span["start"], span["end"], label_of[span["label"]])
                for span in record.get("spans", ())
                if span["label"] in label_of
            ],
            source,
            is_tokenised=".json" not in path.name,
        )
        for record in map(json.loads, done.stdout.splitlines())
    ]


def record(document: Document) -> str:
    spans = [{"start": start, "end": end, "label": label} for start, end, label in document.spans]
    return json.dumps({"text": document.text, "spans": spans}) + "\n"


def parse_record(line: str, source: str) -> Document:
    """What `record` wrote."""
    fields = json.loads(line)
    spans = [(span["start"], span["end"], span["label"]) for span in fields["spans"]]
    return Document(fields["text"], spans, source)


def write(documents: list[Document], path: Path) -> None:
    """The file appears whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".draft")
    draft.write_text("".join(map(record, documents)), encoding="utf-8")
    draft.replace(path)


def lines_of(document: Document) -> list[Document]:
    lines = []
    for line in re.finditer(r"[^\n]+", document.text):
        start, end = line.span()
        inside = [span for span in document.spans if start <= span[0] and span[1] <= end]
        spans = [(first - start, last - start, label) for first, last, label in inside]
        lines.append(Document(line[0], spans, document.source))
    return lines


def joined(lines: list[Document]) -> Document:
    """With blank lines between, which end a sentence for certain."""
    text = ""
    spans: list[Span] = []
    for line in lines:
        spans += [(len(text) + start, len(text) + end, label) for start, end, label in line.spans]
        text += line.text + "\n\n"
    return Document(text, spans, lines[0].source if lines else "")


def as_raw_text(document: Document) -> Document:
    if not document.is_tokenised:
        return document
    cuts = [space.start() for space in PARTED_STOP.finditer(document.text)]
    spans = [
        (start - bisect_left(cuts, start), end - bisect_left(cuts, end), label)
        for start, end, label in document.spans
    ]
    return joined(lines_of(Document(PARTED_STOP.sub("", document.text), spans, document.source)))


def write_columns(lines: list[Document], path: Path) -> None:
    """As CoNLL, so that Phraser keeps each line as a sentence, with the tokens that it has."""
    rows = []
    for line in lines:
        for word in re.finditer(r"\S+", line.text):
            first, last = word.span()
            around = (each for each in line.spans if each[0] < last and first < each[1])
            tags = (f"{'I' if start < first else 'B'}-{label}" for start, _, label in around)
            rows.append(f"{word[0]}\t{next(tags, 'O')}\n")
        rows.append("\n")
    path.write_text("".join(rows), encoding="utf-8")


def with_labels(document: Document, labels: tuple[str, ...]) -> Document:
    return replace(document, spans=[span for span in document.spans if span[2] in labels])


def only_names(document: Document) -> Document:
    """With people, organisations and places alone. A street with a number is a place."""
    spans = [(*span[:2], "LOC") if span[2] == "ADDRESS" else span for span in document.spans]
    return replace(document, spans=[span for span in spans if span[2] in NAMES])


def sample(documents: list[Document], size: int, dice: random.Random) -> list[Document]:
    """At most about `size` bytes of UTF-8."""
    share = size / max(1, sum(len(document.text.encode()) for document in documents))
    return [document for document in documents if dice.random() < share]
