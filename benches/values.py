"""How often a value is right, whether translations agree on it, and what it costs."""

import gzip
import json
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from common import Argument, Bench, header, row, run, seconds

Record = dict[str, Any]

# The least share that is right and the greatest that is wrong, in percent.
FLOOR, CEILING = 70, 2
TRANSLATIONS = "ar cs da de es fi fr hi id it ja ko nl pl pt ru sv tr uk zh"


def lines(path: Path) -> list[str]:
    return gzip.decompress(path.read_bytes()).decode().removesuffix("\n").split("\n")


def tagged(bench: Bench, records: list[Record], *flags: Argument) -> Iterator[Record]:
    path = bench.work / "texts.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in records), encoding="utf-8")
    for line in run(bench.phraser, "tag", path, *flags).removesuffix("\n").split("\n"):
        yield json.loads(line, parse_float=Decimal)


def verdict(case: Record, spans: list[Record]) -> str:
    """A value is judged by the fields that the gold has. Leaving one of them open is not wrong."""
    near = [span for span in spans if span["start"] < case["end"] and case["start"] < span["end"]]
    verdicts = {"not found" if not near else "open"}
    for value in (span["value"] for span in near if "value" in span):
        pairs = [
            (str(value.get(name)), gold) for name, gold in case["value"].items() if name in value
        ]
        pairs = [(own, gold) for own, gold in pairs if "X" not in own[:10] or own.isalpha()]
        if any(not same(own, gold) for own, gold in pairs):
            verdicts.add("wrong")
        elif len(pairs) == len(case["value"]):
            verdicts.add("right")
    return next(name for name in ("wrong", "right", "open", "not found") if name in verdicts)


def same(own: str, gold: object) -> bool:
    return abs(float(own) - gold) <= 1e-9 * abs(gold) if isinstance(gold, float) else own == gold


def judged(bench: Bench) -> Iterator[tuple[Record, list[Record], str]]:
    by_locale = defaultdict(list)
    for line in lines(bench.split("values", "dev")):
        case = json.loads(line)
        by_locale[case["locale"]].append(case)
    for locale, cases in by_locale.items():
        records = [{"text": case["text"], "today": case["today"]} for case in cases]
        found = tagged(bench, records, "--locale", locale, "--today-field", "today")
        for case, record in zip(cases, found, strict=True):
            yield case, record["spans"], verdict(case, record["spans"])


def accuracy(bench: Bench) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for case, _, outcome in judged(bench):
        counts[case["label"]][outcome] += 1
    counts["all"] = sum(counts.values(), Counter())
    outcomes = "right", "wrong", "open", "not found"
    header("values", "cases", *outcomes)
    for label, count in counts.items():
        row(label, count.total(), *(100 * count[name] / count.total() for name in outcomes))
    right, wrong = (100 * counts["all"][name] / counts["all"].total() for name in outcomes[:2])
    if right < FLOOR or wrong > CEILING:
        sys.exit(f"{FLOOR}% of values must be right, and at most {CEILING}% wrong.")


def only_amounts(bench: Bench, language: str) -> list[Record | None]:
    """For each line, its span of money if it has just one and that has an amount."""
    texts = [{"text": text} for text in lines(bench.corpora / f"raw-ntrex/{language}.txt.gz")]
    found: list[Record | None] = []
    for record in tagged(bench, texts, "--values"):
        money = [
            span | {"line": record["text"]} for span in record["spans"] if span["label"] == "MONEY"
        ]
        found.append(
            money[0] if len(money) == 1 and "amount" in money[0].get("value", {}) else None
        )
    return found


def translated(bench: Bench) -> Iterator[tuple[str, Record, Record]]:
    english = only_amounts(bench, "en")
    for language in TRANSLATIONS.split():
        for source, target in zip(english, only_amounts(bench, language), strict=True):
            if source and target:
                yield language, source, target


def agreement(bench: Bench) -> None:
    agrees = [
        one["value"]["amount"] == other["value"]["amount"] for _, one, other in translated(bench)
    ]
    header("lines with one amount on each side", "agree")
    row(len(agrees), 100 * sum(agrees) / len(agrees))


def speed(bench: Bench) -> None:
    import dateparser

    header("text", "`--values`", "`--today`", "dates a second", "times dateparser's")
    for name, files in [
        ("English", bench.files("raw-gmb-voa", "*.gz") + bench.files("raw-wikipedia", "en.*")),
        (
            "six other languages",
            bench.files("raw-am2ico", "de.*", "fi.*", "id.*", "ru.*", "tr.*", "ja.*"),
        ),
    ]:
        command: list[Argument] = [bench.phraser, "tag", *files, "--jobs", 1]
        ways = (), ("--values",), ("--today", "2020-01-01")
        rounds = [[seconds(*command, *flags) for flags in ways] for _ in range(5)]
        plain, valued, dated = map(min, zip(*rounds, strict=True))
        records = map(json.loads, run(*command).removesuffix("\n").split("\n"))
        dates = [
            span["text"]
            for record in records
            for span in record["spans"]
            if span["label"] == "DATE"
        ]
        sample = dates[:: len(dates) // 300]
        dateparser.parse(sample[0])
        start = time.perf_counter()
        for text in sample:
            dateparser.parse(text)
        peer = len(sample) / (time.perf_counter() - start)
        # Each is a record that is tagged and written too, which dateparser is spared.
        alone = bench.work / "dates.txt"
        alone.write_text("".join(" ".join(text.split()) + "\n" for text in dates), encoding="utf-8")
        flags = "--from", "lines", "--jobs", 1, "--values", "-m", "none", "-r", "xx/numbers"
        own = len(dates) / seconds(bench.phraser, "tag", alone, *flags, repeats=3)
        row(name, valued / plain, dated / plain, round(own, -3), round(own / peer))


def main(bench: Bench, quick: bool) -> None:
    accuracy(bench)
    if not quick:
        agreement(bench)
        speed(bench)
