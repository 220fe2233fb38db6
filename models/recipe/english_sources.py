"""Reads the open English corpora, and brings them to one set of conventions."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from .documents import Document, read

FILES = {
    "en-wikigold": "*.conll",
    "en-docred": "*.conll",
    "en-crossner": "*.conll",
    "en-uner-ewt": "*.iob2",
    "en-btc": "*.conll",
    "en-wnut17": "*.conll",
    "en-wikinews": "model-labelled.jsonl",
    "en-ntrex": "model-labelled.jsonl",
    "en-gap": "model-labelled.jsonl",
}
WITH_MISC = {"en-wikigold", "en-wikinews", "en-ntrex", "en-gap"}
LABELS = {
    "PER": "PER person politician researcher writer",
    "ORG": "ORG corporation group organisation politicalparty university magazine",
    "LOC": "LOC location country",
    "PRODUCT": "product",
    "MISC": "MISC misc creative-work award book poem event election conference programlang",
}
LABEL_OF = {old: new for new, olds in LABELS.items() for old in olds.split()}


def label_counts(documents: list[Document]) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for document in documents:
        for start, end, label in document.spans:
            counts[document.text[start:end]][label] += 1
    return counts


def adjectives_of(documents: list[Document]) -> set[str]:
    """Nationalities, religions and parties: words that are nearly always MISC where that exists."""
    counts = label_counts([document for document in documents if document.source in WITH_MISC])
    ending = re.compile(r"([A-Z][a-z]+ )?[A-Z][a-z]+(an|ish|ese|i|ic|ist|ch|im|ss|eek|rab|at|du)s?")
    return {
        text
        for text, labels in counts.items()
        if ending.fullmatch(text) and labels["MISC"] >= max(2, 0.8 * labels.total())
    }


def without(document: Document, pattern: str) -> Document:
    """Cuts out every match of the pattern, with the spans that touch one."""
    text, spans = document.text, document.spans
    for cut in reversed(list(re.finditer(pattern, text))):
        first, last = cut.span()
        text = text[:first] + text[last:]
        spans = [span for span in spans if span[1] <= first] + [
            (start - len(cut[0]), end - len(cut[0]), label)
            for start, end, label in spans
            if start >= last
        ]
    return replace(document, text=text, spans=spans)


def repair(document: Document, adjectives: set[str]) -> Document:
    if document.source == "en-gap":
        # There `*` stands for any letter outside ASCII.
        document = without(document, r"(?:^|(?<=\. ))[^.*]*\*[^.]*(?:\. ?|$)")
    if document.source == "en-btc":
        document = without(document, r"(?<=[@#]) ")
    text, spans = document.text, []
    for start, end, label in document.spans:
        article = re.match(r"the ", text[start:end])
        start += len(article[0]) if article else 0
        is_address = "@" in text[max(start - 1, 0) : end] or "#" in text[max(start - 1, 0) : end]
        is_term = label == "MISC" and text[start:end].islower()
        if not is_address and not is_term:
            spans.append((start, end, "MISC" if text[start:end] in adjectives else label))
    if document.source not in WITH_MISC:
        for word in re.finditer(r"(?<!\S)[A-Z][a-z]+(?!\S)", text):
            is_free = all(end <= word.start() or word.end() <= start for start, end, _ in spans)
            if word[0] in adjectives and is_free:
                spans.append((*word.span(), "MISC"))
    return replace(document, spans=sorted(spans))


def needed_files() -> list[str]:
    return [f"{source}/{pattern}" for source, pattern in FILES.items()]


def read_all(phraser: Path, corpora: Path) -> list[Document]:
    documents = [
        document
        for source, pattern in FILES.items()
        for path in sorted((corpora / source).glob(pattern))
        for document in read(phraser, path, source, LABEL_OF)
    ]
    adjectives = adjectives_of(documents)
    return [repair(document, adjectives) for document in documents]
