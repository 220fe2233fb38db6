"""The English training mix: gold, model-labelled text, and copies with other names and cases."""

import random
import re
from dataclasses import replace

from . import invent, own_data
from .documents import Document, as_raw_text, with_labels
from .english_sources import WITH_MISC, label_counts
from .substitute import Names, recased, with_other_names

LABELS = ("PER", "ORG", "LOC", "PRODUCT")
RECASED_SHARES = {str.upper: 0.06, str.lower: 0.14}
# Of the project's own text, this share is kept out, to calibrate the confidences.
DEV_SHARE = 0.03
WRITTEN_COPIES = 4
SMALL_WORDS = {"a", "an", "the", "of", "in", "on", "to", "for", "and", "at", "by", "with", "as"}


def headlines(document: Document) -> list[Document]:
    """The document's first line, if it is short, in title case."""
    line = document.text.split("\n")[0].rstrip(".")
    if document.source not in WITH_MISC or document.is_tokenised or not 20 < len(line) < 110:
        return []

    def capital(word: re.Match[str]) -> str:
        return word[0] if word[0] in SMALL_WORDS else word[0].capitalize()

    spans = [span for span in document.spans if span[1] <= len(line)]
    return [replace(document, text=re.sub(r"(?<!\S)[a-z]+", capital, line), spans=spans)]


def products_of(documents: list[Document]) -> set[str]:
    """The names that are mostly products in `documents`, or are listed as such and never met."""
    counts = label_counts(documents)
    marked = {name for name, labels in counts.items() if 2 * labels["PRODUCT"] > labels.total()}
    return marked | (set(own_data.names("en")["product"]) - counts.keys())


def with_products(document: Document, products: set[str]) -> Document:
    """Most corpora do not tell a product from other names."""
    spans = []
    for start, end, label in document.spans:
        is_product = label == "MISC" and document.text[start:end] in products
        spans.append((start, end, "PRODUCT" if is_product else label))
    return replace(document, spans=spans)


def mix(
    gold: list[Document], own: list[Document], taught: list[Document]
) -> tuple[list[Document], list[Document]]:
    """The text to train on, and the text to calibrate by."""
    dice = random.Random(1996)
    own = dice.sample(own, len(own))
    cut = int(DEV_SHARE * len(own))
    dev, own = own[:cut], own[cut:]
    products = products_of(own + taught)
    documents = [with_products(each, products) for each in gold + invent.documents(gold, dice)]
    documents += [headline for each in documents for headline in headlines(each)]
    documents += 2 * own + taught
    names = Names(own + taught, "en", dice)
    for document in own:
        copies = 1 if document.source == "passages" else WRITTEN_COPIES
        documents += [with_other_names(document, names) for _ in range(copies)]
    for change, share in RECASED_SHARES.items():
        some = dice.sample(documents, int(share * len(documents)))
        documents += [recased(document, change) for document in some]
    dice.shuffle(documents)
    train = [with_labels(as_raw_text(document), LABELS) for document in documents]
    return train, [with_labels(document, LABELS) for document in dev]
