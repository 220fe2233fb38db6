"""How the time of `learn` grows with the corpus. Each text is three times the one before."""

import json
import resource
import sys
import zlib
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from common import Bench, header, row, run, sentences, write_columns

Sentences = list[list[tuple[str, str]]]
# The most that three times the text may cost.
LIMIT = 4.5
SHARES = (27, 9, 3, 1)


def as_columns(bench: Bench, tagged: Sentences) -> Path:
    return write_columns(bench.work / "growth.conll", tagged)


def as_one_document(bench: Bench, tagged: Sentences) -> Path:
    """As JSONL, since the reader of columns cuts a long document up."""
    texts = []
    spans = []
    offset = 0
    for line in run(bench.phraser, "convert", as_columns(bench, tagged)).splitlines():
        document = json.loads(line)
        for span in document["spans"]:
            start, end = offset + span["start"], offset + span["end"]
            spans.append({"start": start, "end": end, "label": span["label"]})
        texts.append(document["text"] + "\n\n")
        offset += len(texts[-1])
    path = bench.work / "growth.jsonl"
    path.write_text(json.dumps({"text": "".join(texts), "spans": spans}) + "\n", encoding="utf-8")
    return path


def with_100_labels(bench: Bench, tagged: Sentences) -> Path:
    """Splits each of four labels in 25, by the first word of the name."""
    relabelled = []
    for sentence in tagged:
        words = []
        kind = 0
        previous = "O"
        for word, tag in sentence:
            if tag.startswith("B-") or tag[2:] != previous[2:]:
                kind = zlib.crc32(word.encode()) % 25
            words.append((word, tag if tag == "O" else f"{tag}{kind}"))
            previous = tag
        relabelled.append(words)
    return as_columns(bench, relabelled)


# The name of the row, the corpus, the flags, and how the text is written.
CASES: list[tuple[str, str, str, Callable[[Bench, Sentences], Path]]] = [
    ("English", "en-conll2003", "-m none", as_columns),
    ("Japanese", "ja-gsd", "-m none", as_columns),
    ("English, after `en`", "en-conll2003", "-m en", as_columns),
    ("English, by log-likelihood", "en-conll2003", "-m none --score log-likelihood", as_columns),
    ("Japanese, by log-likelihood", "ja-gsd", "-m none --score log-likelihood", as_columns),
    ("English, as one document", "en-conll2003", "-m none", as_one_document),
    ("English, with 100 labels", "en-conll2003", "-m none", with_100_labels),
]


def cpu_seconds(bench: Bench, corpus: Path, flags: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(bench.phraser, "learn", "-j1", corpus, *flags.split(), "-o", bench.work / "growth.rules")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(bench: Bench) -> None:
    header("`learn`, CPU seconds", "1/27", "1/9", "1/3", "the whole", "greatest ratio")
    missed = []
    for name, corpus, flags, write in CASES:
        tagged = sentences(bench.split(corpus, "train"))
        times = []
        for share in SHARES:
            path = write(bench, tagged[: len(tagged) // share])
            times.append(cpu_seconds(bench, path, flags))
        ratio = max(larger / smaller for smaller, larger in pairwise(times))
        row(name, *times, ratio)
        if ratio > LIMIT:
            missed.append(name)
    if missed:
        sys.exit(f"three times the text took over {LIMIT} times as long: {'; '.join(missed)}")
