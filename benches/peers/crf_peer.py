#!/usr/bin/env python3
"""CRFsuite (Okazaki 2007) as a Python user would set it up, on column files.

A token's features are its spelling, its affixes, and the words and shapes near it. Training is
L-BFGS with an elastic net, and is not tuned for any corpus.
"""

import argparse
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from operator import add
from pathlib import Path
from typing import NamedTuple

import columns
from pycrfsuite import Tagger, Trainer

PENALTY = 0.1
ITERATIONS = 100
AFFIX_LENGTHS = (1, 2, 3, 4)
# How many tokens on each side are seen.
REACH = 2
EDGE = [""] * REACH
SYMBOL_OF_CATEGORY = {"Lu": "A", "Ll": "a", "Nd": "0"}


class WordType(NamedTuple):
    folded: str
    # The shape, with each run of one symbol cut to one.
    outline: str
    features: tuple[str, ...]


@cache
def symbol(character: str) -> str:
    """A letter with no case gives the initial of its script, which tells kana from kanji."""
    category = unicodedata.category(character)
    if category == "Lo":
        return unicodedata.name(character, "?")[0]
    return SYMBOL_OF_CATEGORY.get(category, character)


@cache
def word_type(word: str) -> WordType:
    shape = "".join(map(symbol, word))
    features = ["any", "=" + word, "~" + shape[:8]]
    for length in AFFIX_LENGTHS[: len(word)]:
        features.append("^" + word[:length])
        features.append("$" + word[-length:])
    outline = "".join([first for first, _ in groupby(shape)])
    return WordType(word.lower(), outline, tuple(features))


def context(kind: str, values: list[str]) -> Iterator[list[str]]:
    """A feature of every token at a time: the values within reach, then the pairs it is in."""
    line = EDGE + values + EDGE
    for offset in range(2 * REACH + 1):
        name = f"{kind}{offset - REACH} "
        yield [name + value for value in line[offset : offset + len(values)]]
    pairs = list(pairwise(["", *values, ""]))
    yield [f"{kind}< {left} {right}" for left, right in pairs[:-1]]
    yield [f"{kind}> {left} {right}" for left, right in pairs[1:]]


def observations(sentence: list[columns.Row], has_pos: bool) -> list[tuple[str, ...]]:
    folded, outlines, own = zip(*[word_type(row[0]) for row in sentence], strict=True)
    around = [*context("w", list(folded)), *context("s", list(outlines))]
    if has_pos:
        around += context("p", [row[1] for row in sentence])
    return list(map(add, own, zip(*around, strict=True)))


def gold_tags(sentence: list[columns.Row]) -> list[str]:
    """IOB2, whether the file has that, IOB1 or BMES."""
    tags = []
    before = "O"
    for *_, tag in sentence:
        if tag == "O":
            tags.append(tag)
        elif tag[0] in "BS" or before[0] in "OES" or before[2:] != tag[2:]:
            tags.append("B" + tag[1:])
        else:
            tags.append("I" + tag[1:])
        before = tag
    return tags


def train(corpus: Path, model: Path, has_pos: bool) -> None:
    crf = Trainer(verbose=False)
    crf.set("c1", PENALTY)
    crf.set("c2", PENALTY)
    crf.set("max_iterations", ITERATIONS)
    crf.set("feature.possible_transitions", True)
    for sentence in columns.read(corpus):
        if sentence[0][0] != columns.DOCUMENT_MARK:
            crf.append(observations(sentence, has_pos), gold_tags(sentence))
    crf.train(str(model))


def tag(model: Path, corpus: Path, has_pos: bool) -> None:
    crf = Tagger()
    crf.open(str(model))
    for sentence in columns.read(corpus):
        words = [row[0] for row in sentence]
        if words == [columns.DOCUMENT_MARK]:
            columns.write(words, ["O"])
        else:
            columns.write(words, crf.tag(observations(sentence, has_pos)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    verbs = parser.add_subparsers(dest="verb", required=True)
    training = verbs.add_parser("train", help="learn the last column from the first")
    training.add_argument("corpus", type=Path, metavar="TRAIN")
    training.add_argument("model", type=Path, metavar="MODEL")
    tagging = verbs.add_parser("tag", help="print each word with its tag")
    tagging.add_argument("model", type=Path, metavar="MODEL")
    tagging.add_argument("corpus", type=Path, metavar="INPUT")
    for verb in (training, tagging):
        verb.add_argument("--pos", action="store_true", help="see the second column too")
    args = parser.parse_args()
    if args.verb == "train":
        train(args.corpus, args.model, args.pos)
    else:
        tag(args.model, args.corpus, args.pos)


if __name__ == "__main__":
    main()
