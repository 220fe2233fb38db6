"""The English training mix: the corpora, with some documents again in other cases, shuffled."""

import random
import re
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from . import invent
from .documents import Document, record

RECASED_SHARE = 0.1
FILES = 25
SMALL_WORDS = {"a", "an", "the", "of", "in", "on", "to", "for", "and", "at", "by", "with", "as"}


def recased(document: Document, change: Callable[[str], str]) -> Document:
    text = "".join(change(c) if len(change(c)) == 1 else c for c in document.text)
    return replace(document, text=text)


def headlines(document: Document) -> list[Document]:
    """The document's first line, if it is short, in title case."""
    line = document.text.split("\n")[0].rstrip(".")
    if document.is_tokenised or not 20 < len(line) < 110:
        return []

    def capital(word: re.Match[str]) -> str:
        return word[0] if word[0] in SMALL_WORDS else word[0].capitalize()

    spans = [span for span in document.spans if span[1] <= len(line)]
    return [replace(document, text=re.sub(r"(?<!\S)[a-z]+", capital, line), spans=spans)]


def columns(document: Document) -> str:
    rows = ["-DOCSTART-\tO\n\n"]
    for token in re.finditer(r"\S+|\n", document.text):
        around = [span for span in document.spans if span[0] <= token.start() < span[1]]
        tag = "O" if not around else f"{'BI'[around[0][0] < token.start()]}-{around[0][2]}"
        rows.append("\n" if token[0] == "\n" else f"{token[0]}\t{tag}\n")
    return "".join(rows) + "\n"


def write(documents: list[Document], folder: Path) -> None:
    """A document's copies stay in its file, so that no fold learns from another's text."""
    dice = random.Random(1996)
    files: list[list[Document]] = [[] for _ in range(FILES)]
    for document in documents + invent.documents(documents, dice):
        file = dice.choice(files)
        file += [document, *headlines(document)]
        for change in (str.upper, str.lower):
            if dice.random() < RECASED_SHARE:
                file.append(recased(document, change))
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for number, file in enumerate(files):
        tokenised = "".join(columns(each) for each in file if each.is_tokenised)
        raw = "".join(record(each) for each in file if not each.is_tokenised)
        (folder / f"{number:02}.conll").write_text(tokenised, encoding="utf-8")
        (folder / f"{number:02}.jsonl").write_text(raw, encoding="utf-8")
