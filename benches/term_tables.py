"""Large tables of terms: what they add to tagging, how fast they load, and their memory."""

import csv
import json
import random
import resource
import sys
from collections import Counter
from pathlib import Path

from common import NEWS, Argument, Bench, header, row, run, seconds
from speed import ONE_CORE, peak_megabytes

OPENINGS = ["The", "First", "New", "National", "United", "American", "General", "Bank", "Royal"]
ENDINGS = ["Inc.", "Ltd", "Corp", "Group", "Holdings", "& Co", "S.A.", "GmbH", "Société", "Trust"]
# Prints the time of reading the table and adding it to a pipeline that has only a tokeniser.
RULER = """
import csv, sys, time, spacy
ruler = spacy.blank("en").add_pipe("entity_ruler", config={"phrase_matcher_attr": "LOWER"})
start = time.process_time()
rows = csv.DictReader(open(sys.argv[1], encoding="utf-8"))
ruler.add_patterns([{"label": "ORG", "pattern": row["name"], "id": row["id"]} for row in rows])
print(time.process_time() - start)
"""


def write_table(path: Path, words: list[str], count: int) -> Path:
    """Names like companies'. One in 50 is a pair of capitalised words that the text has."""
    dice = random.Random(0)
    is_name = [word.isalpha() and word.istitle() for word in words]
    known = list(Counter(word for word, fits in zip(words, is_name, strict=True) if fits))
    pairs = {
        " ".join(words[at : at + 2]) for at in range(len(words)) if sum(is_name[at : at + 2]) == 2
    }
    names = dict.fromkeys(dice.sample(sorted(pairs), min(len(pairs), count // 50)))

    def word() -> str:
        first, second = dice.choices(known, k=2)
        return first if dice.random() < 0.6 else first[:4] + second[-4:].lower()

    while len(names) < count:
        parts = [dice.choice(OPENINGS)] if dice.random() < 0.3 else []
        parts += [dice.choice("     -").join(word() for _ in range(dice.randint(1, 2)))]
        parts += [dice.choice(ENDINGS)] if dice.random() < 0.7 else [word()]
        names[" ".join(parts)] = None
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "name"), *enumerate(names, 1_000_000)])
    return path


def processor_seconds(*command: Argument, repeats: int) -> float:
    """The least user and system time of a whole process, on one core."""
    times = []
    for _ in range(repeats):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        seconds(*ONE_CORE, *command)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def with_typos(table: Path) -> tuple[str, Path]:
    rules = table.with_suffix(".rules")
    folds = "fold smart-case accents punctuation"
    rules.write_text(f'(def-terms TERM file "{table.name}" {folds} typos 1)')
    return "--rules", rules


def main(bench: Bench) -> None:
    text, one = bench.work / "once.jsonl", bench.work / "one.jsonl"
    text.write_bytes(b"".join((bench.corpora / name).read_bytes() for name in NEWS))
    one.write_text('{"text": "Ada Byron left London."}\n')
    words = [w for line in text.read_bytes().splitlines() for w in json.loads(line)["text"].split()]
    table = write_table(bench.work / "terms.csv", words, 100_000)
    tag = (bench.phraser, "tag")
    header("terms", "measured", "ratio")
    plain = processor_seconds(*tag, text, repeats=5)
    row("`en` with none", f"{plain:.2f} s", "")
    for name, flags in [("100,000", ("--terms", table)), ("and `typos 1`", with_typos(table))]:
        took = processor_seconds(*tag, text, *flags, repeats=5)
        row(name, f"{took:.2f} s", f"{took / plain:.2f} × as long")

    theirs = float(run(sys.executable, "-c", RULER, table))
    row("loading 100,000 into spaCy's EntityRuler", f"{theirs:.2f} s", "")
    (bench.work / "tiny.marked").write_text("[Ada](PER) left\n")
    no_tagger = ("--tagger", "none", "--max-rules", 0)
    model = bench.train(bench.work / "tiny.marked", *no_tagger, "--terms", table)
    for name, loading in [("CSV", ("none", "--terms", table)), ("a model", (model,))]:
        took = processor_seconds(*tag, one, "--model", *loading, repeats=10)
        row(f"loading them from {name}", f"{1000 * took:.0f} ms", f"{theirs / took:.0f} × as fast")

    large = write_table(bench.work / "million.csv", words, 1_000_000)
    for name, flags in [("a million", ("--terms", large)), ("and `typos 1`", with_typos(large))]:
        took = processor_seconds(*tag, text, *flags, repeats=1)
        peak = peak_megabytes(*ONE_CORE, *tag, text, *flags)
        row(name, f"{took:.2f} s, {peak:.0f} MB at the peak", f"{took / plain:.2f} × as long")
