"""The built-in models as whole processes, from file to file, beside spaCy in the same run."""

import gzip
import json
import random
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from common import Argument, Bench, header, row, run, seconds

ONE_CORE = ("taskset", "-c", "0")
TEXTS = ["en-wikinews/articles.jsonl", "en-ntrex/articles.jsonl", "en-gap/passages.jsonl"]
LANGUAGES = ["de", "es", "fr", "pt", "ru"]
PIPE = """
import json, sys, phraser
for _ in phraser.load().pipe(json.loads(line)["text"] for line in open(sys.argv[1], "rb")): pass
"""
# Prints the time of the last of three passes, so that Spark's own start is left out.
SPARK = """
import os, sys, time
from phraser.spark import add_entities
from pyspark.sql import SparkSession
os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
spark = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false").getOrCreate()
frame = spark.read.schema("text string").json(sys.argv[1])
for _ in range(3):
    start = time.perf_counter()
    add_entities(frame).write.format("noop").mode("overwrite").save()
    print(time.perf_counter() - start)
"""


def peak_megabytes(*command: Argument, feed: bytes = b"", repeats: int = 0) -> float:
    """With `repeats`, that many copies of `feed` are piped in, each with words of its own."""
    arguments = [str(part) for part in command]
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    assert child.stdin
    for copy in range(repeats):
        child.stdin.write(feed.replace(b"@@@", bytes(97 + copy // 26**n % 26 for n in range(3))))
    child.stdin.close()
    # The child's own high-water mark, since `getrusage` would count this process's too.
    peak, status = 0, Path(f"/proc/{child.pid}/status")
    while child.poll() is None:
        marks = [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
        peak = max([peak, *(int(line.split()[1]) for line in marks)])
        time.sleep(0.001)
    return peak / 1024


def many_rules(path: Path, text: Path) -> Path:
    dice = random.Random(0)
    records = map(json.loads, text.read_bytes().splitlines())
    words = (word for record in records for word in record["text"].split())
    plain = sorted({word for word in words if word.isalpha()})
    capitalized = [word for word in plain if word.istitle()]
    names = (" ".join(dice.choices(capitalized, k=dice.randint(2, 3))) for _ in range(100_000))
    path.with_suffix(".txt").write_text("\n".join(names), encoding="utf-8")
    loci = ["left-ctxt-1", "right-ctxt-1", "left-wd-1", "right-wd-1", "wd-any"]
    rules = [
        f"(def-phraser label {dice.choice(['PER', 'ORG', 'LOC'])} {dice.choice(loci)} lexeme"
        f' "{dice.choice(plain)}" label-action X)'
        for _ in range(1000)
    ]
    rules.append(f'(def-list names file "{path.stem}.txt") (def-name X list names)')
    path.write_text("\n".join(rules), encoding="utf-8")
    return path


def word_count(path: Path) -> int:
    return sum(len(json.loads(line)["text"].split()) for line in path.read_bytes().splitlines())


def other_languages(bench: Bench) -> Path:
    """A record for each line of the translations."""
    packed = (bench.corpora / f"raw-ntrex/{language}.txt.gz" for language in LANGUAGES)
    lines = (line for path in packed for line in gzip.decompress(path.read_bytes()).splitlines())
    records = (json.dumps({"text": line.decode()}, ensure_ascii=False) + "\n" for line in lines)
    path = bench.work / "languages.jsonl"
    path.write_text("".join(records), encoding="utf-8")
    return path


def one_core(bench: Bench, once: Path, twenty: Path) -> None:
    tag, spacy = (*ONE_CORE, bench.phraser, "tag"), (*ONE_CORE, *bench.peer("spacy"), "tag")
    theirs = word_count(once) / seconds(*spacy, once)
    header("one core", "million words a second", "× spaCy", "MB at the peak")
    row("spaCy's small model", f"{theirs / 1e6:.4f}", "", "")
    rules = many_rules(bench.work / "many.rules", once)
    cases: list[tuple[str, Path, list[Argument]]] = [
        ("`en`, once through", once, []),
        ("`en`, 20 times over", twenty, []),
        ("`xx`, five languages, once through", other_languages(bench), ["--model", "xx"]),
        ("`en` with 1,000 more rules and 100,000 names, once through", once, ["--rules", rules]),
    ]
    for name, text, flags in cases:
        rate = word_count(text) / seconds(*tag, text, *flags, repeats=7)
        row(name, rate / 1e6, round(rate / theirs), round(peak_megabytes(*tag, text, *flags)))

    one = bench.work / "one.jsonl"
    one.write_text('{"id": 1, "text": "Ada Byron left London on 3 May."}\n')
    their_start = seconds(*spacy, one, repeats=3)
    header("one sentence, from start to exit", "ms", "× as fast as spaCy")
    row("spaCy's small model", round(1000 * their_start), "")
    for model in ("en", "xx"):
        start = seconds(*tag, one, "--model", model, repeats=20)
        row(f"`{model}`", round(1000 * start), round(their_start / start))


def two_cores(bench: Bench, twenty: Path) -> None:
    millions = word_count(twenty) / 1e6
    tag = (bench.phraser, "tag", twenty)
    one, both = seconds(*ONE_CORE, *tag, repeats=5), seconds(*tag, "--jobs", 2, repeats=5)
    header("two cores, 20 times over", "million words a second", "ratio")
    row("the command", millions / both, f"{one / both:.2f} × one core")
    if find_spec("phraser"):
        took = seconds(sys.executable, "-c", PIPE, twenty, repeats=5)
        row("Python's `pipe`", millions / took, f"{both / took:.2f} × the command")
    if find_spec("phraser") and find_spec("pyspark"):
        took = float(run(sys.executable, "-c", SPARK, twenty).split()[-1])
        row("local Spark, once it has started", millions / took, f"{both / took:.2f} × the command")


def scale(bench: Bench) -> None:
    header("input", "measured")
    letters = [
        a + b + c for a in "BcDfGhJk" for b in "aeioulnrst" for c in "abcdefghijklmnopqrstuvwxy"
    ]
    lines = (" ".join(f"{word}@@@{n}" for word in letters) for n in "abcdefghijklmnopqrstuvwxyz")
    feed = "".join(json.dumps({"text": line}) + "\n" for line in lines).encode()
    for size in (100, 1000):
        copies = size * 10**6 // len(feed)
        peak = peak_megabytes(bench.phraser, "tag", "--jobs", 2, feed=feed, repeats=copies)
        row(f"{size} MB in which every word is new, two threads", f"{peak:.0f} MB at the peak")
    for name, piece, count in [("names", "Ada Byron met ", 100_000), ("bytes", "x 1 ", 10**7)]:
        times = []
        for share in (10, 1):
            text = piece * (count // share // (4 if name == "bytes" else 1))
            (bench.work / "long.jsonl").write_text(json.dumps({"text": text}))
            times.append(seconds(bench.phraser, "tag", bench.work / "long.jsonl", repeats=2))
        ratio = f"{times[1] / times[0]:.1f} × as long as a tenth of it"
        row(f"one line of {count:,} {name} with no sentence end", f"{times[1]:.2f} s, {ratio}")


def main(bench: Bench) -> None:
    print(run(bench.phraser, "--version"), end="")
    text = b"".join((bench.corpora / name).read_bytes() for name in TEXTS)
    once, twenty = bench.work / "once.jsonl", bench.work / "twenty.jsonl"
    once.write_bytes(text)
    twenty.write_bytes(20 * text)
    one_core(bench, once, twenty)
    two_cores(bench, twenty)
    scale(bench)
