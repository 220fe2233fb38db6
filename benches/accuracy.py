"""Exact-span F1 on test splits. Each figure has a floor, a little under what is measured."""

import json
import subprocess
import sys
from pathlib import Path

from common import (
    IEER,
    NAMES,
    NUMBERS,
    ROOT,
    Argument,
    Bench,
    header,
    row,
    run,
    sentences,
    write_columns,
)

ALONE = "--max-rules 0"
# The corpus, the flags, and the floor. Those marked slow are left out of a quick run.
TRAINED = [
    ("en-conll2003", f"--tagger nymble {ALONE}", 81.0),
    ("en-conll2003", "--tagger nymble", 85.0),
    ("en-conll2003", f"--tagger chunk {ALONE}", 85.5),
    ("en-conll2003", "--tagger none", 82.0),
    ("en-conll2003", "--tagger none --max-rules 100", 82.0),
    ("en-conll2003", "--tagger none --max-rules 100 --score yield", 81.0),
    ("en-conll2003", "--tagger none --max-rules 100 --score log-likelihood", 82.0),
    ("en-conll2003", "--dev", 87.5),
    ("en-conll2003", "--dev --classes en", 89.5),
    ("es-conll2002", f"--tagger nymble {ALONE}", 77.0),
    ("es-conll2002", "--tagger nymble", 78.5),
    ("es-conll2002", f"--tagger chunk {ALONE}", 80.0),
    ("es-conll2002", "--tagger none", 76.0),
    ("es-conll2002", "--dev", 81.0),
    ("zh-resume", "--tagger none", 87.0),
    ("zh-resume", "--dev", 93.5),
    ("zh-uner-gsd", "--dev", 70.0),
    ("ja-gsd", "--dev", 73.8),
]
SLOW = {"ja-gsd"}
NOUN_SEEDS = """
(def-seed NP pos PRP WP WDT EX)
(def-seed NP pos DT PDT PRP$ WP$ JJ JJR JJS CD NN NNS NNP NNPS "$" "#")
"""


class Table:
    def __init__(self) -> None:
        self.missed: list[str] = []
        header("what", "measured", "floor")

    def add(self, what: str, figure: float, floor: float) -> None:
        row(what, figure, floor)
        if figure < floor:
            self.missed.append(what)


def recased(bench: Bench, split: str, case: str) -> Path:
    tagged = sentences(bench.split("en-conll2003", split))
    changed = (
        [(word if word == "-DOCSTART-" else getattr(word, case)(), tag) for word, tag in sentence]
        for sentence in tagged
    )
    return write_columns(bench.work / f"{split}.{case}.conll", changed)


def calibration_error(bench: Bench, model: Path, test: Path) -> float:
    """Over ten bins of confidence, the mean distance between confidence and the share right."""
    tag = run(bench.phraser, "tag", test, "--model", model, "--confidence", "--ignore-pos")
    gaps, count = [0.0] * 11, 0
    golds = run(bench.phraser, "convert", test).splitlines()
    for gold, found in zip(golds, tag.splitlines(), strict=False):
        right = {(span["start"], span["end"], span["label"]) for span in json.loads(gold)["spans"]}
        for span in json.loads(found)["spans"]:
            is_right = (span["start"], span["end"], span["label"]) in right
            gaps[min(9, int(10 * span["confidence"]))] += span["confidence"] - is_right
            count += 1
    return sum(map(abs, gaps)) / count


def trained(bench: Bench, table: Table, quick: bool) -> None:
    for corpus, flags, floor in TRAINED:
        if quick and corpus in SLOW:
            continue
        arguments = [*flags.split(), "--ignore-pos"]
        if "--dev" in arguments:
            arguments.insert(1, str(bench.split(corpus, "dev")))
        model = bench.train(bench.split(corpus, "train"), *arguments)
        test = bench.split(corpus, "test")
        table.add(f"{corpus} `{flags}`", bench.f1(test, "-m", model, "--ignore-pos"), floor)
        if flags == "--dev" and corpus[:2] in ("zh", "ja"):
            raw = bench.work / "raw.jsonl"
            run(bench.phraser, "convert", test, "-o", raw)
            table.add("the same, on raw text", bench.f1(raw, "-m", model), floor - 3)
        if flags == "--dev" and corpus == "en-conll2003":
            error = calibration_error(bench, model, test)
            table.add("the same, 100 less its calibration error in %", 100 * (1 - error), 95.0)
    model = bench.train(recased(bench, "train", "upper"), "--tagger", "nymble", *ALONE.split())
    upper = bench.f1(recased(bench, "test", "upper"), "-m", model)
    table.add("en-conll2003 upper-cased, nymble alone", upper, 78.0)


def with_spanish_classes(bench: Bench, table: Table) -> None:
    classes = bench.work / "es.classes"
    recipe = [sys.executable, "-m", "recipe.classes", "es", str(classes)]
    subprocess.run(recipe, cwd=ROOT / "models", check=True)
    train, dev, test = (bench.split("es-conll2002", split) for split in ("train", "dev", "test"))
    model = bench.train(train, "--dev", dev, "--classes", classes, "--ignore-pos")
    table.add("es-conll2002 `--dev` with Brown clusters", bench.f1(test, "-m", model), 82.5)


def chunks(bench: Bench, table: Table, quick: bool) -> None:
    train, test = (bench.split("en-conll2000", split) for split in ("train", "test"))
    seed = bench.work / "seed.rules"
    seed.write_text(NOUN_SEEDS)
    for name, rules, floor in [("seeds", seed, 90.0), ("`en/noun-groups`", "en/noun-groups", 91.5)]:
        model = bench.train(train, "--tagger=none", "--labels=NP", f"--rules={rules}")
        f1 = bench.f1(test, "-m", model, "--labels=NP")
        table.add(f"en-conll2000 noun groups, {name} and learned rules", f1, floor)
    accuracy = bench.scores(test, "-m", model, "--parts-of-speech")["accuracy"]
    table.add("en-conll2000 parts of speech, % right", 100 * accuracy, 96.0)
    if not quick:
        table.add("en-conll2000, all chunks", bench.f1(test, "-m", bench.train(train)), 93.8)


def built_in(bench: Bench, table: Table) -> None:
    for name, gold, floor in [
        ("en-conll2003", bench.split("en-conll2003", "test"), 83.0),
        ("en-uner-pud", bench.split("en-uner-pud", "test"), 76.5),
        ("en-conll2003 dev, upper-cased", recased(bench, "dev", "upper"), 79.0),
        ("en-conll2003 dev, lower-cased", recased(bench, "dev", "lower"), 75.5),
    ]:
        table.add(f"built-in model, {name}", bench.f1(gold, "--labels", NAMES), floor)
    nyt: list[Argument] = [*sorted((bench.corpora / "en-ieer").glob("NYT*")), *IEER, "--labels"]
    seven, rules = f"{NAMES},{NUMBERS}", ("--model", "none", "--rules", "en/names")
    table.add("built-in model, en-ieer NYT", bench.f1(*nyt, seven), 84.5)
    table.add("`en/names` alone, en-ieer NYT", bench.f1(*nyt, seven, *rules), 79.0)
    table.add("the same, dates, times and amounts", bench.f1(*nyt, NUMBERS, *rules), 90.0)


def adapted(bench: Bench, table: Table) -> None:
    rules = bench.work / "learned.rules"
    run(bench.phraser, "learn", bench.split("en-sec-filings", "train"), "-o", rules)
    test = (bench.split("en-sec-filings", "test"), "--labels", f"{NAMES},MISC")
    gain = bench.f1(*test, "--rules", rules) - bench.f1(*test)
    table.add("`learn` on en-sec-filings, points gained", gain, 15.0)
    run(bench.phraser, "learn", bench.split("en-crossner", "politics-train"), "-o", rules)
    politics = bench.split("en-crossner", "politics-test")
    labels = ",".join(json.loads(run(bench.phraser, "info", politics, "--json"))["labels"])
    table.add(
        "`learn` on crossner politics", bench.f1(politics, "-r", rules, "--labels", labels), 54.3
    )


def agrees_with_seqeval(bench: Bench) -> bool:
    from seqeval.metrics import f1_score

    test, tagged = bench.split("en-conll2003", "test"), bench.work / "tagged.conll"
    run(bench.phraser, "tag", test, "--to", "conll", "-o", tagged)
    gold, found = (
        [[tag for _, tag in each] for each in sentences(path)] for path in (test, tagged)
    )
    return bool(abs(100 * f1_score(gold, found) - bench.f1(test, "--predicted", tagged)) < 1e-6)


def main(bench: Bench, quick: bool) -> None:
    table = Table()
    built_in(bench, table)
    adapted(bench, table)
    trained(bench, table, quick)
    if not quick:
        with_spanish_classes(bench, table)
    chunks(bench, table, quick)
    table.add("`eval` agrees with seqeval", float(agrees_with_seqeval(bench)), 1.0)
    if table.missed:
        sys.exit(f"below the floor: {'; '.join(table.missed)}")
