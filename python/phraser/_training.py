"""Training, learning and scoring, from files or from lists of examples."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from . import _native
from ._errors import InputError
from ._recognizer import Path, Recognizer, load, parse_rules, read_terms, triple

Example = Mapping[str, Any] | tuple[str, Any] | list[Any]
Corpus = Path | Iterable[Path | Example]

READING: dict[str, Any] = {
    "encoding": None,
    "field": None,
    "ignore_pos": False,
    "label_names": [],
    "map": {},
    "offsets": [],
    "skip_bad": False,
    "tag_column": None,
}


def documents(corpus: Corpus, reading: Mapping[str, Any]) -> _native.Documents:
    for name in reading.keys() - READING.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    options = {**READING, **reading}
    renamed: dict[str, str] = dict(options["map"])
    options["map"] = list(renamed.items())
    options["tag_column"] = options["tag_column"] and str(options["tag_column"])
    if isinstance(options["offsets"], str):
        options["offsets"] = options["offsets"].split(",")
    found = _native.Documents()
    for number, item in enumerate([corpus] if isinstance(corpus, str | PathLike) else corpus):
        if isinstance(item, str | PathLike):
            for warning in found.add_path(item, options):
                warnings.warn(warning, stacklevel=3)
            continue
        try:
            text, spans = (item["text"], item["spans"]) if isinstance(item, Mapping) else item
            triples = map(triple, spans["entities"] if isinstance(spans, Mapping) else spans)
            mapped = [(start, end, renamed.get(label, label)) for start, end, label in triples]
            found.add_example(text, [span for span in mapped if span[2] != "NONE"])
        except (KeyError, OverflowError, TypeError, ValueError) as error:
            shape = "(text, [(start, end, label), …])"
            raise InputError(f"example {number} is not a sound {shape}: {error}") from error
    return found


def listed(one_or_many: Path | Iterable[Path]) -> list[Path]:
    return [one_or_many] if isinstance(one_or_many, str | PathLike) else [*one_or_many]


def train(
    corpus: Corpus,
    *,
    tagger: str = "network",
    dev: Corpus = (),
    rules: Path | Iterable[Path] = (),
    early_rules: Path | Iterable[Path] = (),
    classes: Path | Iterable[Path] = (),
    score: str = "f-beta",
    beta: float = 0.8,
    max_rules: int = 2000,
    min_gain: float = 4.0,
    jobs: int = 0,
    boundary_credit: float | None = None,
    lists: bool = True,
    test_confidence: bool = False,
    pos: Path | None = None,
    epochs: int | None = None,
    without: str | Iterable[str] = (),
    auxiliary: str | Iterable[str] = (),
    base: Path | None = None,
    vectors: Path | None = None,
    hidden_units: int | None = None,
    max_features: int | None = None,
    terms: Path | Iterable[Path] = (),
    keep: str | Iterable[str] | None = None,
    **reading: Any,
) -> Recognizer:
    """Trains a model, as `phraser train` does with the flags of these names. Ctrl-C stops it.

    A corpus is a path, or a list of paths and examples. An example is `(text, spans)`, spaCy's
    `(text, {"entities": spans})`, or `{"text": text, "spans": spans}`. `reading` takes `encoding`,
    `field`, `ignore_pos`, `label_names`, `map`, `offsets`, `skip_bad` and `tag_column`.
    """
    learning: dict[str, object] = {
        "score": score,
        "beta": beta,
        "max_rules": max_rules,
        "min_gain": min_gain,
        "boundary_credit": boundary_credit,
        "lists": lists,
        "test_confidence": test_confidence,
        "test_pos": False,
        "jobs": jobs,
    }
    training: dict[str, object] = {
        "tagger": tagger,
        "base": base,
        "keep": keep.split(",") if isinstance(keep, str) else None if keep is None else [*keep],
        "vectors": vectors,
        "hidden_units": hidden_units,
        "max_features": max_features,
        "rules": read_terms(terms) + parse_rules(rules),
        "early_rules": parse_rules(early_rules),
        "classes": listed(classes),
        "pos": None if pos is None else _native.Recognizer.load(pos),
        "epochs": epochs,
        "without": listed(without),
        "auxiliary": listed(auxiliary),
    }
    learner = _native.Learner(documents(dev, reading), learning)
    return Recognizer(learner.train(documents(corpus, reading), training))


def learn(
    corpus: Corpus,
    recognizer: Recognizer | None = None,
    *,
    dev: Corpus = (),
    predicted: Corpus | None = None,
    score: str = "f-beta",
    beta: float = 0.8,
    max_rules: int = 2000,
    min_gain: float = 4.0,
    jobs: int = 0,
    boundary_credit: float | None = None,
    lists: bool = True,
    test_confidence: bool = False,
    test_pos: bool = False,
    **reading: Any,
) -> str:
    """The text of the rules to add after a recognizer, as `phraser learn` writes it.

    That is the built-in model for their language unless one is given; or, with `predicted`, no
    model. With `test_pos` the rules may test the parts of speech that the recognizer gives.
    """
    recognizer = recognizer or load("auto" if predicted is None else "none")
    learning: dict[str, object] = {
        "score": score,
        "beta": beta,
        "max_rules": max_rules,
        "min_gain": min_gain,
        "boundary_credit": boundary_credit,
        "lists": lists,
        "test_confidence": test_confidence,
        "test_pos": test_pos,
        "jobs": jobs,
    }
    learner = _native.Learner(documents(dev, reading), learning)
    given = documents(predicted or (), reading)
    return learner.learn(recognizer._native, documents(corpus, reading), given)


def evaluate(
    gold: Corpus,
    recognizer: Recognizer | None = None,
    *,
    scoring: str = "exact",
    labels: Sequence[str] = (),
    **reading: Any,
) -> dict[str, Any]:
    """What `phraser eval --json` gives, for the built-in models unless a recognizer is given."""
    native = (recognizer or load())._native
    scores: dict[str, Any] = json.loads(documents(gold, reading).evaluate(native, scoring, labels))
    return scores
