"""Annotated documents, read through Phraser and written as JSONL."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .inputs import SEE_GUIDE

Span = tuple[int, int, str]


@dataclass(frozen=True)
class Document:
    text: str
    spans: list[Span]
    source: str
    # Its tokens are parted by spaces, and its sentences by line breaks.
    is_tokenised: bool = False


def read(phraser: Path, path: Path, source: str, label_of: dict[str, str]) -> list[Document]:
    """The spans whose labels `label_of` lacks are left out."""
    done = subprocess.run([phraser, "convert", path], capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode() + SEE_GUIDE)
    return [
        Document(
            record["text"],
            [
                (span["start"], span["end"], label_of[span["label"]])
                for span in record["spans"]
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
