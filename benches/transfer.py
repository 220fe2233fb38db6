"""The multilingual model as it comes, and training from a few sentences on top of a base."""

import gzip
import random
import sys
from pathlib import Path
from statistics import mean

from common import NAMES, ROOT, Argument, Bench, header, row

# None of these is trained on.
UNSEEN = """
de-uner-pud fr-wikineural es-conll2002 pt-uner-pud it-kind-wikinews nl-conll2002 ru-uner-pud
ru-nerel zh-uner-pud zh-msra ja-hironsan-wikinews ar-anercorp he-nemo ur-uner bn-rifat uk-neruk
en-conll2003
"""
# It was trained on WikiNER, which has no Arabic, Chinese or Japanese.
PEER = "xx_ent_wiki_sm"
# The folder, and what its files' names start with.
FIELDS = [("en-crossner", "ai-"), ("en-crossner", "literature-"), ("en-ncbi-disease", "")]
LANGUAGES = [("nl-conll2002", ""), ("it-kind-wikinews", "")]
SIZES = (30, 100)
SAMPLES = 3


def sample_of(bench: Bench, train: Path, count: int, seed: int) -> Path:
    data = train.read_bytes()
    text = (gzip.decompress(data) if train.suffix == ".gz" else data).decode()
    blocks = [block for block in text.strip().split("\n\n") if "-DOCSTART-" not in block]
    sample = bench.work / "sample.conll"
    chosen = random.Random(seed).sample(blocks, min(count, len(blocks)))
    sample.write_text("\n\n".join(chosen) + "\n", encoding="utf-8")
    return sample


def from_samples(bench: Bench, train: Path, count: int, *scoring: Argument) -> float:
    """The mean F1 of `train` with no flags."""
    models = (bench.train(sample_of(bench, train, count, seed)) for seed in range(SAMPLES))
    return mean(bench.f1(*scoring, "-m", model) for model in models)


def unseen_corpora(bench: Bench) -> None:
    header("PER, ORG and LOC in", "`xx`", f"spaCy's `{PEER}`")
    for corpus in UNSEEN.split():
        test = bench.files(corpus, "test.*", "all.*")[0]
        ours = bench.f1(test, "-m", "xx", "--labels", NAMES)
        row(corpus, ours, bench.spacy_f1(PEER, [test], "--labels", NAMES))


def own_corpora(bench: Bench) -> None:
    """The held-out part of each training corpus, under the model's conventions."""
    sys.path.insert(0, str(ROOT / "models"))
    from recipe import documents, world_sources

    header("`xx`, held-out text of", "F1")
    for source in world_sources.CORPORA:
        _, held_out = world_sources.read_splits(bench.phraser, bench.corpora, source)
        records = (documents.record(documents.as_raw_text(each)) for each in held_out)
        (bench.work / "held-out.jsonl").write_text("".join(records), encoding="utf-8")
        row(source, bench.f1(bench.work / "held-out.jsonl", "-m", "xx", "--labels", NAMES))


def few_sentences(bench: Bench) -> None:
    header("`train` with no flags", *(f"{size} sentences" for size in SIZES))
    for corpus, prefix in FIELDS + LANGUAGES:
        train = bench.split(corpus, f"{prefix}train")
        scoring: list[Argument] = [bench.split(corpus, f"{prefix}test")]
        if (corpus, prefix) in LANGUAGES:
            scoring += ["--labels", NAMES]
        row(f"{corpus} {prefix[:-1]}", *(from_samples(bench, train, n, *scoring) for n in SIZES))


def tutorial(bench: Bench) -> None:
    """The steps of docs/languages.md, with its own rules."""
    page = (ROOT / "docs/languages.md").read_text(encoding="utf-8")
    rules = bench.work / "nl.rules"
    rules.write_text(page.split("file=nl.rules\n")[1].split("```")[0], encoding="utf-8")
    scoring = (bench.split("nl-conll2002", "test"), "--labels", NAMES)
    header("nl-conll2002", "F1")
    row("`xx`", bench.f1(*scoring, "-m", "xx"))
    row("with the rules", bench.f1(*scoring, "-m", "xx", "--rules", rules))
    train = bench.split("nl-conll2002", "train")
    samples = (sample_of(bench, train, 100, seed) for seed in range(SAMPLES))
    models = (bench.train(sample, "--rules", rules) for sample in samples)
    row("and 100 sentences", mean(bench.f1(*scoring, "-m", model) for model in models))


def main(bench: Bench) -> None:
    unseen_corpora(bench)
    own_corpora(bench)
    few_sentences(bench)
    tutorial(bench)
