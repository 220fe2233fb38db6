"""Whole processes, from file to file, beside spaCy and CRFsuite in the same run."""

import json
import random
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from common import Argument, Bench, header, row, run, seconds, sentences, write_columns

ONE_CORE = ("taskset", "-c", "0")
TEXTS = ["en-wikinews/articles.jsonl", "en-ntrex/articles.jsonl", "en-gap/passages.jsonl"]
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


def many_rules(path: Path, words: list[str]) -> Path:
    dice = random.Random(0)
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


def against_spacy(bench: Bench) -> None:
    text = b"".join((bench.corpora / name).read_bytes() for name in TEXTS)
    once, twenty, one = (bench.work / f"{name}.jsonl" for name in ("once", "twenty", "one"))
    once.write_bytes(text)
    twenty.write_bytes(20 * text)
    one.write_text('{"id": 1, "text": "Ada Byron left London on 3 May."}\n')
    words = [word for line in text.splitlines() for word in json.loads(line)["text"].split()]
    tag, spacy = (bench.phraser, "tag"), (*ONE_CORE, *bench.peer("spacy"), "tag")
    theirs = len(words) / seconds(*spacy, once)
    cold, warm = (seconds(*ONE_CORE, *tag, path, repeats=5) for path in (once, twenty))
    both = seconds(*tag, twenty, "--jobs", 2, repeats=5)
    rules = ("--rules", many_rules(bench.work / "many.rules", words))
    header("built-in model", "million words a second", "ratio")
    row("spaCy, one core", f"{theirs / 1e6:.4f}", "")
    for name, rate in [("once through", len(words) / cold), ("20 times", 20 * len(words) / warm)]:
        row(f"one core, {name}", rate / 1e6, f"{rate / theirs:.0f} × spaCy")
    row("two cores, 20 times", 20e-6 * len(words) / both, f"{warm / both:.2f} × one core")
    for name, path, copies, plain in [("once", once, 1, cold), ("20 times", twenty, 20, warm)]:
        took = seconds(*ONE_CORE, *tag, path, *rules, repeats=3)
        what = f"with 1,000 more rules and 100,000 names, {name}"
        row(what, copies * len(words) / took / 1e6, f"{took / plain:.2f} × as long")
    start, their_start = seconds(*tag, one, repeats=10), seconds(*spacy, one, repeats=2)
    row("one sentence", f"{1000 * start:.0f} ms", f"1/{their_start / start:.0f} of spaCy's time")
    if find_spec("phraser"):
        took = seconds(sys.executable, "-c", PIPE, twenty, repeats=3)
        row("Python's `pipe`, two cores", 20e-6 * len(words) / took, f"{both / took:.2f} × the CLI")
    if find_spec("phraser") and find_spec("pyspark"):
        took = float(run(sys.executable, "-c", SPARK, twenty).split()[-1])
        row("Spark, per core of two", 10e-6 * len(words) / took, f"{both / took:.2f} × the CLI")


def against_crf(bench: Bench) -> None:
    train, test = (bench.split("en-conll2003", split) for split in ("train", "test"))
    model, crf = bench.work / "model.phraser", bench.work / "crf"
    theirs = seconds(*bench.peer("crf"), "train", train, crf)
    header("en-conll2003", "seconds", "ratio")
    row("CRFsuite, training", theirs, "")
    ours = (bench.phraser, "train", train, "-o", model)
    rules = ("--tagger", "none", "--max-rules", 200, "--ignore-pos")
    for name, flags in [("no options", ()), ("200 rules alone", rules)]:
        took = seconds(*ours, *flags)
        row(f"`train`, {name}", took, f"{took / theirs:.2f} × CRFsuite's time")
    tenth = write_columns(bench.work / "tenth.conll", sentences(train)[:1500])
    small = seconds(bench.phraser, "train", tenth, "-o", model, *rules)
    row("the same, on a tenth of the text", small, f"all of it takes {took / small:.1f} × as long")
    row("the same, on all of it", "", f"{peak_megabytes(*ours, *rules):.0f} MB")
    tenfold = write_columns(bench.work / "tenfold.conll", 10 * sentences(train))
    large = seconds(bench.phraser, "train", tenfold, "-o", model, *rules)
    row("the same, on ten copies of it", large, f"{large / took:.1f} × as long")
    tagged = sentences(train) + sentences(test)
    texts = [write_columns(bench.work / f"{n}.conll", n * tagged) for n in (1, 10)]
    crf_times = [seconds(*ONE_CORE, *bench.peer("crf"), "tag", crf, text) for text in texts]
    row("CRFsuite, tagging once; ten times", "; ".join(f"{each:.2f}" for each in crf_times), "")
    for tagger in (
        "nymble --max-rules 0",
        "nymble",
        "chunk",
        "perceptron",
        "network --max-rules 0",
    ):
        took = seconds(*ours, "--tagger", *tagger.split(), "--ignore-pos")
        row(f"`{tagger}`, training", took, f"{took / theirs:.2f} × CRFsuite's time")
        for name, text, tagging in zip(("once", "ten times"), texts, crf_times, strict=True):
            took = seconds(
                *ONE_CORE, bench.phraser, "tag", text, "-m", model, "--to=conll", repeats=3
            )
            row(f"`{tagger}`, tagging {name}", took, f"{tagging / took:.1f} × CRFsuite's speed")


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
    against_spacy(bench)
    against_crf(bench)
    scale(bench)
