"""Rules learned from a few dozen sentences: their score, their number, and the estimate."""

import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from common import NAMES, Argument, Bench, header, row, run
from transfer import SAMPLES, SIZES, sample_of

# The folder, and what its files' names start with.
MAIN = [
    ("en-crossner", "ai-"),
    ("en-crossner", "literature-"),
    ("en-crossner", "politics-"),
    ("en-conll2003", ""),
    ("es-conll2002", ""),
]
OTHERS = [("en-sec-filings", ""), ("en-ncbi-disease", ""), ("nl-conll2002", ""), ("ru-nerel", "")]
AFTER_XX = ["es-conll2002", "nl-conll2002", "it-kind-wikinews", "ru-nerel", "de-germeval2014"]
AGAINST_TRAIN = ["nl-conll2002", "it-kind-wikinews", "ru-nerel"]
ODD_TEST = re.compile(r"\bnot\b|ctxt-2|wd-2|\bshape\b|\blength\b")


@dataclass
class Run:
    f1: float
    own_f1: float
    is_in_interval: bool
    # Each rule's text without its strings. A `def-name` is a list, and is left out.
    rules: list[str]


def labels_of(bench: Bench, corpus: Path) -> str:
    return ",".join(json.loads(run(bench.phraser, "info", corpus, "--json"))["labels"])


def learn_from_samples(bench: Bench, train: Path, size: int, scored: Path, model: str) -> list[Run]:
    runs = []
    rules = bench.work / "few.rules"
    labels = labels_of(bench, scored)
    for seed in range(SAMPLES):
        sample = sample_of(bench, train, size, seed)
        command: list[Argument] = [bench.phraser, "learn", sample, "-m", model, "-o", rules]
        arguments = [*map(str, command), "--ignore-pos"]
        report = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
        # A model that has learned from the sample gets no estimate.
        intervals = re.findall(r"interval: (\S+) to (\S+)\)", report) or [("nan", "nan")]
        low, high = map(float, intervals[-1])
        f1 = bench.f1(scored, "-m", model, "-r", rules, "--labels", labels)
        own_f1 = bench.f1(sample, "-m", model, "-r", rules, "--labels", labels)
        bare = re.sub(r'"(?:[^"\\]|\\.)*"|;.*', "", rules.read_text(encoding="utf-8"))
        forms = [form for form in bare.split("(def-")[1:] if not form.startswith(("name", "list"))]
        runs.append(Run(f1, own_f1, low <= f1 <= high, forms))
    return runs


def from_nothing(bench: Bench, split: str) -> None:
    header("`learn --model none`", *(f"{size} sentences" for size in SIZES))
    runs: dict[tuple[str, str], list[list[Run]]] = {}
    for corpus, prefix in MAIN + OTHERS:
        train, scored = (bench.split(corpus, prefix + name) for name in ("train", split))
        by_size = [learn_from_samples(bench, train, size, scored, "none") for size in SIZES]
        runs[corpus, prefix] = by_size
        row(f"{corpus} {prefix[:-1]}", *(mean(one.f1 for one in each) for each in by_size))
    by_size = [[one for key in MAIN for one in runs[key][index]] for index in range(len(SIZES))]
    row("the mean of the first five", *(mean(one.f1 for one in each) for each in by_size))
    every = [one for by_size in runs.values() for each in by_size for one in each]
    rules = [rule for one in every for rule in one.rules]
    header(f"in all {len(every)} runs", "measured")
    row("the most rules, lists aside", max(len(one.rules) for one in every))
    odd = sum(bool(ODD_TEST.search(rule)) for rule in rules)
    row("rules with a negated, distant or shape test", f"{odd} of {len(rules)}")
    row("the least F1 on the text that was learned from", min(one.own_f1 for one in every))
    row("the estimate's interval holds the score", sum(one.is_in_interval for one in every))


def after_multilingual(bench: Bench, split: str) -> None:
    header("`learn --model xx`", "before", *(f"{size}: mean, worst" for size in SIZES))
    for corpus in AFTER_XX:
        train, scored = (bench.split(corpus, name) for name in ("train", split))
        before = bench.f1(scored, "-m", "xx", "--labels", labels_of(bench, scored))
        cells = []
        for size in SIZES:
            scores = [one.f1 for one in learn_from_samples(bench, train, size, scored, "xx")]
            cells.append(f"{mean(scores):.1f}, {min(scores):.1f}")
        row(corpus, before, *cells)


def against_training(bench: Bench, split: str) -> None:
    """Rules after `xx` and `train` from it, on the same thousand sentences."""
    header("1,000 sentences", "`xx`", "`learn`", "`train`", "a label's least gain with `learn`")
    rules = bench.work / "few.rules"
    for corpus in AGAINST_TRAIN:
        scoring: list[Argument] = [bench.split(corpus, split), "--labels", NAMES, "--ignore-pos"]
        before = bench.scores(*scoring, "-m", "xx")
        learned, trained = [], []
        for seed in range(SAMPLES):
            sample = sample_of(bench, bench.split(corpus, "train"), 1000, seed)
            run(bench.phraser, "learn", sample, "-m", "xx", "--ignore-pos", "-o", rules)
            learned.append(bench.scores(*scoring, "-m", "xx", "-r", rules))
            trained.append(bench.f1(*scoring, "-m", bench.train(sample, "--ignore-pos")))
        gains = [
            after["labels"][label]["f1"] - before["labels"][label]["f1"]
            for after in learned
            for label in NAMES.split(",")
        ]
        f1 = mean(after["f1"] for after in learned)
        row(corpus, 100 * before["f1"], 100 * f1, mean(trained), 100 * min(gains))


def main(bench: Bench) -> None:
    from_nothing(bench, "test")
    after_multilingual(bench, "test")
    against_training(bench, "test")
