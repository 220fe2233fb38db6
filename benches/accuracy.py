"""Exact-span F1.

A full run prints the published figures, on test splits. A quick run reads no test split: it scores
on dev text, and fails if a figure is below its floor, which is a little under what is measured.
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from built_in import calibration_error, english_messages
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
from redaction import floors as redaction_floors
from transfer import from_samples

ALONE = "--max-rules 0"
PERCEPTRON = "--tagger perceptron --dev"
NETWORK = "--base none --dev"
# The corpus, the flags, and the floor. Those with no floor are too slow for a quick run.
TRAINED: list[tuple[str, str, float | None]] = [
    ("en-conll2003", f"--tagger nymble {ALONE}", 83.5),
    ("en-conll2003", "--tagger nymble", 87.0),
    ("en-conll2003", f"--tagger chunk {ALONE}", 87.4),
    ("en-conll2003", "--tagger none", 84.5),
    ("en-conll2003", "--tagger none --max-rules 100", 84.5),
    ("en-conll2003", "--tagger none --max-rules 100 --score yield", 84.3),
    ("en-conll2003", "--tagger none --max-rules 100 --score log-likelihood", 83.8),
    ("en-conll2003", PERCEPTRON, 89.7),
    ("en-conll2003", f"{PERCEPTRON} --classes en", 91.1),
    ("es-conll2002", f"--tagger nymble {ALONE}", 70.2),
    ("es-conll2002", "--tagger nymble", 72.0),
    ("es-conll2002", f"--tagger chunk {ALONE}", 68.7),
    ("es-conll2002", "--tagger none", 68.8),
    ("es-conll2002", PERCEPTRON, 70.4),
    ("zh-resume", "--tagger none", 83.4),
    ("zh-resume", PERCEPTRON, 91.8),
    ("zh-uner-gsd", PERCEPTRON, 64.5),
    ("ja-gsd", PERCEPTRON, None),
    ("en-conll2003", f"{NETWORK} {ALONE}", 91.7),
    ("es-conll2002", f"--dev {ALONE}", 75.8),
    ("zh-uner-gsd", f"{NETWORK} {ALONE}", 68.0),
    ("en-conll2003", NETWORK, None),
    ("es-conll2002", NETWORK, None),
    ("es-conll2002", "--dev", None),
    ("zh-resume", NETWORK, None),
    ("zh-uner-gsd", NETWORK, None),
    ("ja-gsd", f"{NETWORK} {ALONE}", None),
]
# The floors of the same perceptrons on unsegmented text.
RAW_FLOORS = {"zh-resume": 91.7, "zh-uner-gsd": 58.5}
MULTILINGUAL_FLOORS = {
    "es-conll2002": 79.0,
    "it-kind-wikinews": 74.5,
    "nl-conll2002": 74.6,
    "ru-nerel": 77.8,
    "ja-kyoto-wac": 66.5,
    "he-nemo": 68.5,
    "pl-kpwr": 73.2,
}
FEW_SENTENCE_FLOORS = {"en-ncbi-disease": 37.0, "nl-conll2002": 59.0}
WITH_NO_DEV = ("en-conll2000", "en-sec-filings")
AGAINST_CRF = ["en-conll2003", "es-conll2002", "zh-resume", "zh-uner-gsd", "ja-gsd"]
NOUN_SEEDS = """
(def-seed NP pos PRP WP WDT EX)
(def-seed NP pos DT PDT PRP$ WP$ JJ JJR JJS CD NN NNS NNP NNPS "$" "#")
"""


@dataclass
class Splits:
    train: Path
    # What `--dev` is given. It chooses rules, so it is never the text that is scored.
    tuning: Path | None
    scored: Path


class Table:
    def __init__(self, has_floors: bool) -> None:
        self.has_floors = has_floors
        self.missed: list[str] = []
        if has_floors:
            header("what", "on dev text", "floor")
        else:
            header("what", "measured")

    def add(self, what: str, figure: float, floor: float | None = None) -> None:
        if not self.has_floors or floor is None:
            row(what, figure)
            return
        row(what, figure, floor)
        if figure < floor:
            self.missed.append(what)


def part_of_train(bench: Bench, corpus: str, start: int, end: int) -> Path:
    """The sentences of a train split from `start` to `end`, which are percentages."""
    whole = bench.split(corpus, "train")
    blocks = whole.read_text(encoding="utf-8").strip("\n").split("\n\n")
    kept = blocks[len(blocks) * start // 100 : len(blocks) * end // 100]
    part = bench.work / f"{corpus}-{start}-{end}{whole.suffix}"
    part.write_text("\n\n".join(kept) + "\n", encoding="utf-8")
    return part


def splits_of(bench: Bench, corpus: str, quick: bool) -> Splits:
    dev = None if corpus in WITH_NO_DEV else bench.split(corpus, "dev")
    if not quick:
        return Splits(bench.split(corpus, "train"), dev, bench.split(corpus, "test"))
    return Splits(
        train=part_of_train(bench, corpus, 0, 50),
        tuning=part_of_train(bench, corpus, 50, 70),
        scored=dev or part_of_train(bench, corpus, 70, 100),
    )


def recased(bench: Bench, source: Path, case: str) -> Path:
    tagged = sentences(source)
    changed = (
        [(word if word == "-DOCSTART-" else getattr(word, case)(), tag) for word, tag in sentence]
        for sentence in tagged
    )
    return write_columns(bench.work / f"{source.stem}.{case}.conll", changed)


def trained(bench: Bench, table: Table, quick: bool) -> None:
    for corpus, flags, floor in TRAINED:
        if quick and floor is None:
            continue
        splits = splits_of(bench, corpus, quick)
        arguments = [*flags.split(), "--ignore-pos"]
        if "--dev" in arguments:
            arguments.insert(arguments.index("--dev") + 1, str(splits.tuning))
        model = bench.train(splits.train, *arguments)
        f1 = bench.f1(splits.scored, "-m", model, "--ignore-pos")
        table.add(f"{corpus} `{flags}`", f1, floor)
        if "--dev" in flags and corpus[:2] in ("zh", "ja"):
            raw = bench.work / "raw.jsonl"
            run(bench.phraser, "convert", splits.scored, "-o", raw)
            table.add("the same, on raw text", bench.f1(raw, "-m", model), RAW_FLOORS.get(corpus))
        if flags in (PERCEPTRON, f"{NETWORK} {ALONE}") and corpus == "en-conll2003":
            error = calibration_error(bench, model, splits.scored)
            floor = 95.0 if flags == PERCEPTRON else 97.0
            table.add("the same, 100 less its calibration error in %", 100 * (1 - error), floor)


def upper_cased(bench: Bench, table: Table, quick: bool) -> None:
    splits = splits_of(bench, "en-conll2003", quick)
    train = recased(bench, splits.train, "upper")
    model = bench.train(train, "--tagger", "nymble", *ALONE.split())
    f1 = bench.f1(recased(bench, splits.scored, "upper"), "-m", model)
    table.add("en-conll2003 upper-cased, nymble alone", f1, 81.2)


def with_spanish_classes(bench: Bench, table: Table) -> None:
    classes = bench.work / "es.classes"
    recipe = [sys.executable, "-m", "recipe.classes", "es", str(classes)]
    subprocess.run(recipe, cwd=ROOT / "models", check=True)
    train, dev, test = (bench.split("es-conll2002", split) for split in ("train", "dev", "test"))
    model = bench.train(train, *PERCEPTRON.split(), dev, "--classes", classes, "--ignore-pos")
    table.add("es-conll2002 `--dev` with Brown clusters", bench.f1(test, "-m", model))


def chunks(bench: Bench, table: Table, quick: bool) -> None:
    splits = splits_of(bench, "en-conll2000", quick)
    seed = bench.work / "seed.rules"
    seed.write_text(NOUN_SEEDS)
    for name, rules, floor in [("seeds", seed, 89.6), ("`en/noun-groups`", "en/noun-groups", 90.6)]:
        model = bench.train(splits.train, "--tagger=none", "--labels=NP", f"--rules={rules}")
        f1 = bench.f1(splits.scored, "-m", model, "--labels=NP")
        table.add(f"en-conll2000 noun groups, {name} and learned rules", f1, floor)
    accuracy = bench.scores(splits.scored, "-m", model, "--parts-of-speech")["accuracy"]
    table.add("en-conll2000 parts of speech, % right", 100 * accuracy, 97.4)
    if not quick:
        model = bench.train(splits.train, "--tagger=perceptron")
        table.add("en-conll2000, all chunks", bench.f1(splits.scored, "-m", model))


def built_in(bench: Bench, table: Table, quick: bool) -> None:
    def add_names(name: str, gold: Path, floor: float | None = None) -> None:
        table.add(f"built-in model, {name}", bench.f1(gold, "--labels", NAMES), floor)

    dev = bench.split("en-conll2003", "dev")
    add_names("en-conll2003 dev", dev, 90.2)
    add_names("en-everyday dev", bench.split("en-everyday", "dev"), 81.2)
    add_names("personal-data, its English", english_messages(bench), 90.0)
    add_names("en-conll2003 dev, upper-cased", recased(bench, dev, "upper"), 83.4)
    add_names("en-conll2003 dev, lower-cased", recased(bench, dev, "lower"), 81.2)

    source = "APW" if quick else "NYT"
    files = bench.files("en-ieer", f"{source}*")
    news: list[Argument] = [*files, *IEER, "--labels"]
    seven = f"{NAMES},{NUMBERS}"
    rules = ("--model", "none", "--rules", "en/names")
    table.add(f"built-in model, en-ieer {source}", bench.f1(*news, seven), 90.6)
    table.add(f"`en/names` alone, en-ieer {source}", bench.f1(*news, seven, *rules), 80.2)
    table.add("the same, dates, times and amounts", bench.f1(*news, NUMBERS, *rules), 95.0)


def adapted(bench: Bench, table: Table, quick: bool) -> None:
    rules = bench.work / "learned.rules"
    filings = splits_of(bench, "en-sec-filings", quick)
    run(bench.phraser, "learn", filings.train, "-o", rules)
    scored = (filings.scored, "--labels", f"{NAMES},MISC")
    gain = bench.f1(*scored, "--rules", rules) - bench.f1(*scored)
    table.add("`learn` on en-sec-filings, points gained", gain, 15.5)

    run(bench.phraser, "learn", bench.split("en-crossner", "politics-train"), "-o", rules)
    politics = bench.split("en-crossner", "politics-dev" if quick else "politics-test")
    labels = ",".join(json.loads(run(bench.phraser, "info", politics, "--json"))["labels"])
    f1 = bench.f1(politics, "-r", rules, "--labels", labels)
    table.add("`learn` on crossner politics", f1, 62.0)


def transferred(bench: Bench, table: Table) -> None:
    """The floors of what transfer.py measures on test splits."""
    for corpus, floor in MULTILINGUAL_FLOORS.items():
        f1 = bench.f1(bench.split(corpus, "dev"), "-m", "xx", "--labels", NAMES)
        table.add(f"`xx`, {corpus}", f1, floor)
    for corpus, floor in FEW_SENTENCE_FLOORS.items():
        f1 = from_samples(bench, bench.split(corpus, "train"), 30, bench.split(corpus, "dev"))
        table.add(f"`train` on 30 sentences of {corpus}", f1, floor)


def peers(bench: Bench, table: Table) -> None:
    """CRFsuite, on the splits and with the scorer that Phraser's figures have."""

    def add_crf(name: str, corpus: str, *flags: str, prefix: str = "") -> None:
        train, test = (bench.split(corpus, prefix + split) for split in ("train", "test"))
        table.add(f"CRFsuite, {name}", bench.crf_f1(train, test, *flags))

    for corpus in AGAINST_CRF:
        add_crf(corpus, corpus)
    add_crf("en-conll2000, all chunks", "en-conll2000", "--pos")
    add_crf("crossner politics", "en-crossner", prefix="politics-")


def agrees_with_seqeval(bench: Bench) -> bool:
    from seqeval.metrics import f1_score

    dev = bench.split("en-conll2003", "dev")
    tagged = bench.work / "tagged.conll"
    run(bench.phraser, "tag", dev, "--to", "conll", "-o", tagged)
    gold = [[tag for _, tag in sentence] for sentence in sentences(dev)]
    found = [[tag for _, tag in sentence] for sentence in sentences(tagged)]
    labels = {tag[2:] for tags in gold + found for tag in tags if tag != "O"}
    ours = bench.f1(dev, "--predicted", tagged, "--labels", ",".join(labels))
    return bool(abs(100 * f1_score(gold, found) - ours) < 1e-6)


def main(bench: Bench, quick: bool) -> None:
    table = Table(has_floors=quick)
    built_in(bench, table, quick)
    adapted(bench, table, quick)
    trained(bench, table, quick)
    upper_cased(bench, table, quick)
    if quick:
        transferred(bench, table)
        for what, figure, floor in redaction_floors(bench):
            table.add(what, figure, floor)
    else:
        with_spanish_classes(bench, table)
    chunks(bench, table, quick)
    if not quick:
        peers(bench, table)
    if not agrees_with_seqeval(bench):
        sys.exit("`eval` and seqeval give different scores")
    if table.missed:
        sys.exit(f"below the floor: {'; '.join(table.missed)}")
