"""The multilingual training mix."""

import random
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from . import invent, substitute
from .documents import Document, record
from .english_mix import recased
from .translations import joined, lines_of
from .world_sources import CORPORA

ENGLISH_CHARACTERS = 3_000_000
# How many copies with other names each of these gets.
COPIES = {"ar-aqmar": 3, "zh-uner-gsdsimp": 2, "pt-harem2": 1}
RECASED_SHARE = 0.015
# These have capitals on names alone. So many of their documents are added again in cipher.
CIPHERED = ("es", "fi", "fr", "hr", "id", "sv")
CIPHERED_SHARE = 0.15


def sample(documents: list[Document], characters: int, dice: random.Random) -> list[Document]:
    share = characters / sum(len(document.text) for document in documents)
    return [document for document in documents if dice.random() < share]


def english_part(documents: list[Document], dice: random.Random) -> list[Document]:
    edited = [document for document in documents if document.source not in ("en-btc", "en-wnut17")]
    chosen = sample(edited, ENGLISH_CHARACTERS, dice) + invent.documents(documents, dice)
    return [replace(each, spans=[s for s in each.spans if s[2] != "MISC"]) for each in chosen]


def corpus_part(source: str, documents: list[Document], dice: random.Random) -> list[Document]:
    corpus = CORPORA[source]
    chosen = sample(documents, corpus.characters, dice)
    if corpus.locale in CIPHERED:
        some = [document for document in chosen if dice.random() < CIPHERED_SHARE]
        return chosen + [substitute.in_cipher(document, dice) for document in some]
    if source not in COPIES:
        return chosen
    names = substitute.Names(documents, corpus.locale, dice)
    return chosen + [substitute.with_other_names(each, names) for each in COPIES[source] * chosen]


def as_raw_text(document: Document) -> Document:
    """A blank line ends a sentence for certain."""
    return joined(lines_of(document)) if document.is_tokenised else document


def write(documents: Iterable[Document], path: Path, dice: random.Random) -> None:
    mix = []
    for document in map(as_raw_text, documents):
        mix.append(document)
        for change in (str.upper, str.lower):
            if dice.random() < RECASED_SHARE:
                mix.append(recased(document, change))
    dice.shuffle(mix)
    path.write_text("".join(map(record, mix)), encoding="utf-8")
