"""How much personal data `redact` hides, how much else, and how fast, beside Presidio.

An item counts only if all its letters and digits are hidden. Other text is the letters and digits
that lie in no gold span of any label.
"""

import gzip
import json
import re
import resource
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from built_in import write_records
from common import Argument, Bench, header, row, run

Record = dict[str, Any]
IsItem = Callable[[Record], bool]

NOT_PERSONAL = {"ORG", "LOC", "GPE", "PRODUCT"}
# en-presidio-synth marks these too, and `redact` does not look for them unless it is asked to.
NOT_IDENTIFYING = {"DATE_TIME", "TITLE", "AGE", "NRP"}
THRESHOLDS = [0.5, 0.2, 0.15, 0.1, 0.05]
THRESHOLD_CORPORA = ["personal-data", "en-everyday", "en-conll2003", "es-conll2002", "ru-nerel"]
TITLE = re.compile(r"(Mr|Mrs|Ms|Miss|Dr)\.?\s+")
TIMED_WORDS = 500_000


def is_personal(span: Record) -> bool:
    return span["label"] not in NOT_PERSONAL


def is_identifier(span: Record) -> bool:
    return span["label"] not in NOT_PERSONAL | NOT_IDENTIFYING


def is_direct(span: Record) -> bool:
    return bool(span["identifier"] == "DIRECT")


def is_bare_name(span: Record) -> bool:
    return bool(span["identifier"] == "BARE")


def is_person(span: Record) -> bool:
    return bool(span["label"] == "PER")


def records_of(bench: Bench, corpus: str, split: str) -> list[Record]:
    path = bench.split(corpus, split)
    if path.name.endswith(".jsonl.gz"):
        return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    return [json.loads(line) for line in run(bench.phraser, "convert", path).split("\n")[:-1]]


def personal_data(bench: Bench) -> tuple[list[Record], list[Record]]:
    """The English records, and the others."""
    records = records_of(bench, "personal-data", "dev")
    english = [record for record in records if record["language"] == "en"]
    return english, [record for record in records if record["language"] != "en"]


def court_cases(bench: Bench) -> list[Record]:
    """en-tab counts a title as part of a name, so each direct name gets a span without it too."""
    records = records_of(bench, "en-tab", "test")
    for record in records:
        for span in [span for span in record["spans"] if is_direct(span) and is_person(span)]:
            title = TITLE.match(record["text"], span["start"], span["end"])
            start = title.end() if title else span["start"]
            record["spans"].append({**span, "start": start, "identifier": "BARE"})
    return records


def texts_file(bench: Bench, records: list[Record]) -> Path:
    return write_records(bench.work / "texts.jsonl", [{"text": one["text"]} for one in records])


def masked(bench: Bench, records: list[Record], *flags: Argument) -> list[str]:
    lines = run(bench.phraser, "redact", texts_file(bench, records), "--with", "mask", *flags)
    return [json.loads(line)["text"] for line in lines.split("\n")[:-1]]


def shares(records: list[Record], outputs: list[str], is_item: IsItem) -> tuple[float, float]:
    """The percentages of the items and of the other text that are hidden."""
    items: list[bool] = []
    other: list[bool] = []
    for record, output in zip(records, outputs, strict=True):
        letters = {at for at, character in enumerate(record["text"]) if character.isalnum()}
        marked: set[int] = set()
        for span in record["spans"]:
            own = letters.intersection(range(span["start"], span["end"]))
            marked |= own
            if is_item(span):
                items.append(all(output[at] == "*" for at in own))
        other += [output[at] == "*" for at in letters - marked]
    return 100 * sum(items) / len(items), 100 * sum(other) / len(other)


def count_words(records: list[Record]) -> int:
    return sum(len(record["text"].split()) for record in records)


def words_a_second(bench: Bench, records: list[Record]) -> int:
    """By the processor time of a whole process, on enough copies of the records."""
    copies = records * (1 + TIMED_WORDS // count_words(records))
    path = texts_file(bench, copies)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(bench.phraser, "redact", path, "--jobs", 1, "-o", bench.work / "safe.jsonl")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return round(count_words(copies) / seconds)


def beside_presidio(bench: Bench, records: list[Record], items: dict[str, IsItem]) -> None:
    *lines, seconds = run(*bench.peer("presidio"), texts_file(bench, records)).splitlines()
    theirs = [json.loads(line)["text"] for line in lines]
    their_speed = round(count_words(records) / float(seconds))
    ours = masked(bench, records)
    our_speed = words_a_second(bench, records)
    for name, is_item in items.items():
        row(name, "Phraser", *shares(records, ours, is_item), our_speed)
        row(name, "Presidio", *shares(records, theirs, is_item), their_speed)


def thresholds(bench: Bench) -> None:
    header("dev text: people hidden, other text hidden", *map(str, THRESHOLDS))
    for corpus in THRESHOLD_CORPORA:
        records = records_of(bench, corpus, "dev")
        cells = []
        for threshold in THRESHOLDS:
            outputs = masked(bench, records, "--min-confidence", str(threshold))
            cells.append("{:.1f}, {:.2f}".format(*shares(records, outputs, is_person)))
        row(corpus, *cells)


def floors(bench: Bench) -> Iterator[tuple[str, float, float]]:
    """Each figure of a quick run, with its floor."""
    english, others = personal_data(bench)
    everyday = records_of(bench, "en-everyday", "dev")
    for name, records, is_item, least_hidden, least_left in [
        ("personal-data, English", english, is_personal, 97.0, 98.0),
        ("personal-data, other languages", others, is_personal, 92.0, 97.0),
        ("en-everyday, people", everyday, is_person, 96.0, 96.3),
    ]:
        hidden, other = shares(records, masked(bench, records), is_item)
        yield f"`redact`, {name}, % of items hidden", hidden, least_hidden
        yield f"`redact`, {name}, % of other text left", 100 - other, least_left


def main(bench: Bench) -> None:
    english, others = personal_data(bench)
    header("items", "tool", "items hidden, %", "other text hidden, %", "words a second")
    beside_presidio(bench, english, {"personal-data, English": is_personal})
    figures = shares(others, masked(bench, others), is_personal)
    row("personal-data, other languages", "Phraser", *figures, "")
    synthetic: dict[str, IsItem] = {
        "en-presidio-synth, identifiers": is_identifier,
        "the same with dates, ages, titles and nationalities": is_personal,
    }
    beside_presidio(bench, records_of(bench, "en-presidio-synth", "test"), synthetic)
    direct: dict[str, IsItem] = {
        "en-tab, direct identifiers": is_direct,
        "their people, less titles": is_bare_name,
    }
    beside_presidio(bench, court_cases(bench), direct)
    thresholds(bench)
