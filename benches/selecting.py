"""Annotation simulated from gold labels: `select` against a random choice of as many words."""

import random
from pathlib import Path
from statistics import mean, stdev

from common import Argument, Bench, header, row, run, sentences, write_columns

Sentence = list[tuple[str, str]]

STEP = 30
ROUNDS = 4
SEEDS = 5
# The folder, the splits that make the pool, and the split that is scored.
CORPORA = [
    ("en-ncbi-disease", ["train"], "test"),
    ("nl-conll2002", ["train"], "test"),
    ("en-crossner", ["politics-train", "politics-dev"], "politics-test"),
]


def words_of(sentence: Sentence) -> tuple[str, ...]:
    return tuple(word for word, _ in sentence)


def size(tagged: list[Sentence]) -> int:
    return sum(map(len, tagged))


def as_columns(bench: Bench, files: list[Path]) -> Path:
    pool = bench.work / "pool.conll"
    run(bench.phraser, "convert", *files, "--ignore-pos", "-o", pool)
    return pool


def shuffled(pool: Path, seed: int) -> list[Sentence]:
    gold = [sentence for sentence in sentences(pool) if sentence[0][0] != "-DOCSTART-"]
    random.Random(seed).shuffle(gold)
    return gold


def train_on(bench: Bench, annotated: list[Sentence]) -> Path:
    return bench.train(write_columns(bench.work / "annotated.conll", annotated), "--jobs", 1)


def by_selection(bench: Bench, pool: Path, gold: list[Sentence]) -> list[Sentence]:
    """The first sentences of `gold`, and those that `select` adds without seeing tags."""
    by_words = {words_of(sentence): sentence for sentence in gold}
    annotated = gold[:STEP]
    chosen = bench.work / "chosen.conll"
    for _ in range(ROUNDS):
        model = train_on(bench, annotated)
        flags: list[Argument] = ["-m", model, "--exclude", bench.work / "annotated.conll"]
        run(bench.phraser, "select", pool, *flags, "-n", STEP, "--jobs", 1, "-o", chosen)
        found = (words_of(sentence) for sentence in sentences(chosen))
        annotated += [by_words[words] for words in found if words != ("-DOCSTART-",)]
    return annotated


def at_random(gold: list[Sentence], words: int) -> list[Sentence]:
    """The fewest opening sentences of `gold` that have at least so many words."""
    count = STEP
    while size(gold[:count]) < words:
        count += 1
    return gold[:count]


def spread(values: list[float]) -> str:
    return f"{mean(values):.1f} ± {stdev(values):.1f}"


def main(bench: Bench) -> None:
    header("corpus", "words", "random", "`select`", "gain", "least gain")
    gains_by_corpus = []
    for corpus, splits, test_split in CORPORA:
        pool = as_columns(bench, [bench.split(corpus, split) for split in splits])
        test = bench.split(corpus, test_split)
        words = []
        random_scores = []
        scores = []
        for seed in range(SEEDS):
            gold = shuffled(pool, seed)
            annotated = by_selection(bench, pool, gold)
            words.append(size(annotated))
            scores.append(bench.f1(test, "-m", train_on(bench, annotated)))
            random_scores.append(bench.f1(test, "-m", train_on(bench, at_random(gold, words[-1]))))
        gains = [ours - other for ours, other in zip(scores, random_scores, strict=True)]
        gains_by_corpus.append(gains)
        cells = map(spread, (random_scores, scores, gains))
        row(corpus, round(mean(words)), *cells, f"{min(gains):.1f}")
    by_seed = [mean(gains) for gains in zip(*gains_by_corpus, strict=True)]
    row("mean", "", "", "", spread(by_seed), f"{min(by_seed):.1f}")
