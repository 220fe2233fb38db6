"""Column files, for the peers: a token a line, and a blank line after each sentence."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

DOCUMENT_MARK = "-DOCSTART-"
Row = list[str]


def read(path: Path) -> Iterator[list[Row]]:
    """The rows of each sentence. A document mark is a sentence of its own."""
    sentence: list[Row] = []
    with path.open(encoding="utf-8") as file:
        for line in file:
            row = line.rstrip("\r\n").split("\t" if "\t" in line else " ")
            if any(row):
                sentence.append(row)
            if sentence and (not any(row) or row[0] == DOCUMENT_MARK):
                yield sentence
                sentence = []
    if sentence:
        yield sentence


def write(words: Iterable[str], tags: Iterable[str]) -> None:
    """Prints one sentence."""
    lines = [f"{word}\t{tag}\n" for word, tag in zip(words, tags, strict=True)]
    sys.stdout.write("".join(lines) + "\n")
