"""The weights by which `--model auto` tells English from other languages: a logistic regression.

Its features are those of `src/text/language.rs`, whose tests fail if the two come apart.
"""

import random
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from scipy import optimize, sparse, special

from . import own_data, raw_sources
from .inputs import ROOT

WEIGHTS = ROOT / "src/text/language.weights"
SIZE = 1 << 16
STEPS_IN_A_NAT = 8
PENALTY = 0.8
WORD = re.compile(r"[A-Za-zÀ-ÖØ-öø-\u02af\u1e00-\u1eff]+")
# These count for more, since more of the text that people tag is in them.
COMMON = ("de", "es", "fr", "id", "it", "nl", "pl", "pt", "sv", "tr", "da", "ro")
ENGLISH = ("masc", "stackexchange", "ubuntu-irc", "sgd-dialogues", "cuad", "wikipedia", "gmb-voa")
ENGLISH_SENTENCES = 14_000
CASINGS: list[Callable[[str], str]] = [str, str.lower, str.upper, str.title]


@cache
def features_of(word: str) -> list[int]:
    has_capital = word[0].isupper()
    whole = 1 + (has_capital and word[-1].islower())
    last_three = 0
    hashes = []
    for letter in [*(ord(c.lower() if c.isascii() else c) for c in word), 0]:
        whole = (whole ^ letter) * 0x0100_0193 & 0xFFFF_FFFF
        last_three = (last_three << 10 | letter & 0x3FF) & 0x3FFF_FFFF
        hashes.append(last_three | has_capital << 30)
    return [(each * 0x9E37_79B1 & 0xFFFF_FFFF) >> 16 for each in (*hashes, whole)]


def sentences_of(text: str) -> list[str]:
    return [each for each in re.split(r"[.?]\s|\n", text) if WORD.search(each)]


def snippet(sentence: str, dice: random.Random) -> list[int]:
    """The features of a few words, since the hard texts are the short ones."""
    chunks = [chunk for chunk in sentence.split() if not re.search(r"[0-9@#/_=]", chunk)]
    words = WORD.findall(" ".join(chunks))
    length = dice.choice([2, 3, 4, 5, 7, 10])
    start = dice.randrange(max(1, len(words) - length + 1)) * (dice.random() < 0.7)
    change = dice.choices(CASINGS, [75, 20, 3, 2])[0]
    return [each for word in words[start : start + length] for each in features_of(change(word))]


def english_sentences(phraser: Path, corpora: Path, dice: random.Random) -> list[str]:
    sentences = []
    for name in ENGLISH:
        texts = own_data.raw_texts(corpora / f"raw-{name}/en.jsonl.gz").values()
        sentences += dice.choices(sentences_of("\n".join(texts)), k=ENGLISH_SENTENCES)
    written = "\n".join(document.text for document in own_data.written(phraser, "en"))
    # Names alone are left to `en`, wherever they come from.
    names = own_data.names("en")
    for kinds in 12_000 * [("given", "family"), ("family", "given", "family"), ("org", "place")]:
        sentences.append(" ".join(dice.choice(names[kind]) for kind in kinds))
    # The translations have the names that the English news has, and those say nothing.
    return sentences + 4 * sentences_of(written) + 8 * raw_sources.news_lines(corpora, "en")


def foreign_sentences(phraser: Path, corpora: Path, dice: random.Random) -> list[str]:
    sentences = []
    for path in sorted((corpora / "raw-ntrex").glob("*.txt.gz")):
        language = path.name.split(".")[0]
        if language.split("-")[0] not in ("en", "documents"):
            count = 5000 if language in COMMON else 700
            sentences += dice.choices(raw_sources.news_lines(corpora, language), k=count)
    for language in set(own_data.languages()) - {"en"}:
        for document in own_data.written(phraser, language):
            is_short = document.source.endswith(("messages", "greetings"))
            sentences += (20 if is_short else 2) * sentences_of(document.text)
    return sorted(each for each in sentences if 2 * len("".join(WORD.findall(each))) > len(each))


def write(phraser: Path, corpora: Path) -> None:
    dice = random.Random(1)
    english = english_sentences(phraser, corpora, dice)
    rows = [snippet(each, dice) for each in english + foreign_sentences(phraser, corpora, dice)]
    ends = np.cumsum([0, *map(len, rows)])
    columns = np.fromiter((column for row in rows for column in row), np.int32)
    counts = sparse.csr_matrix((np.ones(len(columns)), columns, ends), (len(rows), SIZE))
    signs = np.where(np.arange(len(rows)) < len(english), 1.0, -1.0)

    def loss_and_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
        margins = signs * (counts @ weights)
        loss = np.logaddexp(0, -margins).sum() + PENALTY * weights @ weights
        return loss, 2 * PENALTY * weights - counts.T @ (signs * special.expit(-margins))

    options = {"maxiter": 120}
    fitted = optimize.minimize(
        loss_and_gradient, np.zeros(SIZE), jac=True, method="L-BFGS-B", options=options
    )
    WEIGHTS.write_bytes(
        np.rint(STEPS_IN_A_NAT * fitted.x).clip(-127, 127).astype(np.int8).tobytes()
    )
