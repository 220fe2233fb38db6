"""The multilingual training mix."""

import random
from collections import defaultdict
from pathlib import Path

from . import own_data, raw_sources, world_sources
from .documents import NAMES, PARTED_STOP, Document, as_raw_text, lines_of, sample, with_labels
from .substitute import Names, in_cipher, recased, with_other_names

# Sizes are in bytes of UTF-8.
ENGLISH_BYTES = 3_500_000
# Of a language that has lists of names, so much of the other text is added again with those names.
SUBSTITUTED_BYTES = 350_000
WRITTEN_COPIES = 3
RECASED_SHARE = 0.015
# These have capitals on names alone. So many of their documents are added again in cipher.
CIPHERED = ("es", "fi", "fr", "hr", "id", "it", "nl", "sv")
CIPHERED_SHARE = 0.1
MOST_PARTED_LINES = 400


def by_language(
    phraser: Path, corpora: Path, work: Path, dice: random.Random
) -> dict[str, list[Document]]:
    """The gold, the project's own labels, and the teacher's."""
    documents: dict[str, list[Document]] = defaultdict(list)
    for source, corpus in world_sources.CORPORA.items():
        training, _ = world_sources.read_splits(phraser, corpora, source)
        share = corpus.characters / sum(len(document.text) for document in training)
        chosen = [as_raw_text(document) for document in training if dice.random() < share]
        documents[corpus.locale[:2]] += chosen
    for language in own_data.languages():
        if language != "en":
            documents[language] += own_data.labelled_passages(corpora, language)
    for raw in raw_sources.SOURCES["xx"]:
        documents[raw.language[:2]] += raw.labelled(work)
    return documents


def with_copies(
    language: str, documents: list[Document], written: list[Document], dice: random.Random
) -> list[Document]:
    copies = list(written)
    if own_data.names(language):
        names = Names(documents + written, language, dice)
        originals = WRITTEN_COPIES * written + sample(documents, SUBSTITUTED_BYTES, dice)
        copies += [with_other_names(document, names) for document in originals]
    if language in CIPHERED:
        copies += [in_cipher(each, dice) for each in documents if dice.random() < CIPHERED_SHARE]
    return documents + written + copies


def mix(phraser: Path, corpora: Path, work: Path, english: list[Document]) -> list[Document]:
    """`english` is the English model's own mix."""
    dice = random.Random(2016)
    documents = []
    for language, own in sorted(by_language(phraser, corpora, work, dice).items()):
        documents += with_copies(language, own, own_data.written(phraser, language), dice)
    for change in (str.upper, str.lower):
        some = dice.sample(documents, int(RECASED_SHARE * len(documents)))
        documents += [
            recased(document, change) for document in some if document.text.lower() != document.text
        ]
    documents += sample(english, ENGLISH_BYTES, dice)
    dice.shuffle(documents)
    return [with_labels(document, NAMES) for document in documents]


def lines_with_parted_stops(phraser: Path, corpora: Path) -> list[Document]:
    """No raw text has "Dr . Kay" inside a sentence, but a user's tokenised text may."""
    lines = []
    for source in world_sources.CORPORA:
        training, _ = world_sources.read_splits(phraser, corpora, source)
        own = (line for each in training if each.is_tokenised for line in lines_of(each))
        lines += [line for line in own if PARTED_STOP.search(line.text)][:MOST_PARTED_LINES]
    return lines
