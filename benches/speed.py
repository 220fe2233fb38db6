"""The built-in models as whole processes, from file to file, beside spaCy in the same run."""

import gzip
import json
import random
import re
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from common import Argument, Bench, header, row, run, seconds

ONE_CORE = ("taskset", "-c", "0")
ENGLISH = [
    f"raw-{name}/en"
    for name in (
        "wikipedia",
        "gmb-voa",
        "cuad",
        "masc",
        "sgd-dialogues",
        "stackexchange",
        "us-court-opinions",
        "us-government-reports",
    )
]
OTHER_LANGUAGES = [
    *(f"raw-wikipedia/{language}" for language in ("ar", "ko", "vi", "bn", "el", "uk")),
    *(f"raw-am2ico/{language}" for language in ("de", "fi", "id", "tr", "ru")),
    "raw-poquad/pl",
]
# spaCy would take twenty minutes on a whole text, so it gets one record in so many.
SPACY_SAMPLE = 50
ROUNDS = 5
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


def joined(bench: Bench, name: str, parts: list[str]) -> Path:
    packed = ((bench.corpora / f"{part}.jsonl.gz").read_bytes() for part in parts)
    path = bench.work / f"{name}.jsonl"
    path.write_bytes(b"".join(map(gzip.decompress, packed)))
    return path


def one_sentence(bench: Bench) -> Path:
    path = bench.work / "one.jsonl"
    path.write_text('{"id": 1, "text": "Ada Byron left London on 3 May."}\n')
    return path


def spacy_rate(bench: Bench, text: Path, pipeline: str) -> float:
    """Words a second, less the time that it takes to start."""
    sample = bench.work / "sample.jsonl"
    sample.write_bytes(b"".join(text.read_bytes().splitlines(keepends=True)[::SPACY_SAMPLE]))
    tag = (*ONE_CORE, *bench.peer("spacy"), "tag", "--model", pipeline)
    start = seconds(*tag, one_sentence(bench), repeats=2)
    return word_count(sample) / (seconds(*tag, sample) - start)


def one_core(bench: Bench, english: Path, others: Path) -> None:
    header("one core", "million words a second", "× spaCy", "× the other build", "MB at the peak")
    theirs = {}
    for text, pipeline in (english, "en_core_web_sm"), (others, "xx_ent_wiki_sm"):
        theirs[text] = spacy_rate(bench, text, pipeline)
        row(f"spaCy's `{pipeline}`", f"{theirs[text] / 1e6:.4f}", "", "", "")
    rules = many_rules(bench.work / "many.rules", english)
    cases: list[tuple[str, Path, list[Argument]]] = [
        ("the default model, English", english, []),
        ("`en`, English", english, ["--model", "en"]),
        ("`xx`, twelve languages", others, ["--model", "xx"]),
        ("`en` with 1,000 more rules and 100,000 names", english, ["--model", "en", "-r", rules]),
    ]
    for name, text, flags in cases:
        builds = [bench.phraser, *filter(None, [bench.against])]
        commands = [(*ONE_CORE, build, "tag", text, *flags) for build in builds]
        # They take turns, so that a slow spell of the machine falls on both.
        rounds = [[seconds(*command) for command in commands] for _ in range(ROUNDS)]
        own, *other = map(min, zip(*rounds, strict=True))
        rate = word_count(text) / own
        ratio = other[0] / own if other else ""
        row(
            name, rate / 1e6, round(rate / theirs[text]), ratio, round(peak_megabytes(*commands[0]))
        )


def start_up(bench: Bench) -> None:
    one = one_sentence(bench)
    theirs = seconds(*ONE_CORE, *bench.peer("spacy"), "tag", one, repeats=3)
    header("one sentence, from start to exit", "ms", "× as fast as spaCy")
    row("spaCy's small model", round(1000 * theirs), "")
    for model in ("en", "xx"):
        own = seconds(*ONE_CORE, bench.phraser, "tag", one, "--model", model, repeats=20)
        row(f"`{model}`", round(1000 * own), round(theirs / own))


def two_cores(bench: Bench, text: Path) -> None:
    millions = word_count(text) / 1e6
    tag = (bench.phraser, "tag", text)
    one, both = seconds(*ONE_CORE, *tag, repeats=5), seconds(*tag, "--jobs", 2, repeats=5)
    header("two cores, English", "million words a second", "ratio")
    row("the command", millions / both, f"{one / both:.2f} × one core")
    if find_spec("phraser"):
        took = seconds(sys.executable, "-c", PIPE, text, repeats=5)
        row("Python's `pipe`", millions / took, f"{both / took:.2f} × the command")
    if find_spec("phraser") and find_spec("pyspark"):
        took = float(run(sys.executable, "-c", SPARK, text).split()[-1])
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
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(run(bench.phraser, "--version").strip(), *processor[:1], sep=", on ")
    english = joined(bench, "english", ENGLISH)
    one_core(bench, english, joined(bench, "others", OTHER_LANGUAGES))
    start_up(bench)
    two_cores(bench, english)
    scale(bench)
