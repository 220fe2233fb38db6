"""Labels the translations of the English news, the only open news text in several languages.

A first model tags each line. The line is kept if that finds as many names of each label as the
English line has. These labels are model-labelled.
"""

import gzip
import json
import re
import subprocess
from collections import Counter, defaultdict
from pathlib import Path

from .documents import Document, Span, read

LANGUAGES = ("ar", "de", "es", "fr", "hi", "ja", "ko", "pt", "ru", "zh")
LABELS = ("PER", "ORG", "LOC")
# Here "Chinese" is written as "China", so an English adjective may be a place.
WITH_NO_ADJECTIVES = ("ja", "ko", "zh")


def lines_of(document: Document) -> list[Document]:
    lines = []
    for line in re.finditer(r"[^\n]+", document.text):
        start, end = line.span()
        inside = [span for span in document.spans if start <= span[0] and span[1] <= end]
        spans = [(first - start, last - start, label) for first, last, label in inside]
        lines.append(Document(line[0], spans, document.source))
    return lines


def joined(lines: list[Document]) -> Document:
    text = ""
    spans: list[Span] = []
    for line in lines:
        spans += [(len(text) + start, len(text) + end, label) for start, end, label in line.spans]
        text += line.text + "\n\n"
    return Document(text, spans, "raw-ntrex")


def tagged_lines(phraser: Path, model: Path, articles: list[list[str]]) -> list[Document]:
    records = "".join(json.dumps({"text": "\n\n".join(lines)}) + "\n" for lines in articles)
    command = [str(phraser), "tag", "--from", "jsonl", "--model", str(model)]
    output = subprocess.run(command, input=records.encode(), capture_output=True, check=True).stdout
    lines = []
    for record in map(json.loads, output.splitlines()):
        spans = [(span["start"], span["end"], span["label"]) for span in record["spans"]]
        names = [span for span in spans if span[2] in LABELS]
        lines += lines_of(Document(record["text"], names, "raw-ntrex"))
    return lines


def agrees(line: Document, english: Document, language: str) -> bool:
    found = Counter(label for _, _, label in line.spans)
    wanted = Counter(label for _, _, label in english.spans)
    more_places = wanted["MISC"] if language in WITH_NO_ADJECTIVES else 0
    has_places = wanted["LOC"] <= found["LOC"] <= wanted["LOC"] + more_places
    return has_places and all(found[label] == wanted[label] for label in ("PER", "ORG"))


def known_names(lines: list[Document]) -> dict[str, str]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for line in lines:
        for start, end, label in line.spans:
            counts[line.text[start:end]][label] += 1
    return {name: labels.most_common(1)[0][0] for name, labels in counts.items() if len(name) > 1}


def with_known_names(line: Document, names: dict[str, str], language: str) -> Document:
    """Marks the names that other lines vouch for, and those of its own that cut none of them."""
    edge = "" if language in WITH_NO_ADJECTIVES else r"\b"
    present = sorted((name for name in names if name in line.text), key=len, reverse=True)
    pattern = f"{edge}(?:{'|'.join(map(re.escape, present))}){edge}"
    matches = re.finditer(pattern, line.text) if present else ()
    spans = [(*match.span(), names[match[0]]) for match in matches]
    for start, end, label in line.spans:
        inside = [span for span in spans if start < span[1] and span[0] < end]
        if all(start <= span[0] and span[1] <= end and span[:2] != (start, end) for span in inside):
            spans = [span for span in spans if span not in inside] + [(start, end, label)]
    return Document(line.text, sorted(spans), line.source)


def labelled(phraser: Path, corpora: Path, model: Path, language: str) -> list[Document]:
    same = {label: label for label in (*LABELS, "MISC")}
    articles = read(phraser, corpora / "en-ntrex/model-labelled.jsonl", "en-ntrex", same)
    by_article = [lines_of(article) for article in articles]
    english = [line for lines in by_article for line in lines]
    text = gzip.decompress((corpora / f"raw-ntrex/{language}.txt.gz").read_bytes()).decode()
    translated = (line.strip() or "-" for line in text.split("\n"))
    lines = tagged_lines(phraser, model, [[next(translated) for _ in each] for each in by_article])

    kept = {n: line for n, line in enumerate(lines) if agrees(line, english[n], language)}
    names = known_names(list(kept.values()))
    for number, line in enumerate(lines):
        mended = with_known_names(line, names, language)
        if number not in kept and agrees(mended, english[number], language):
            kept[number] = mended
    with_names = sum(bool(line.spans) for line in kept.values())
    print(f"{language}: {len(kept)} of {len(lines)} lines agree, {with_names} of them with names")

    documents = []
    first = 0
    for article in by_article:
        numbers = [n for n in range(first, first + len(article)) if n in kept]
        # A line with no names agrees more easily, so a third of those are left out.
        documents.append(joined([kept[n] for n in numbers if kept[n].spans or n % 3]))
        first += len(article)
    return [document for document in documents if document.text]
