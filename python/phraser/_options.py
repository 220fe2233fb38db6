"""The keyword arguments of each job.

The library holds their defaults and their meanings, and `phraser help COMMAND` prints those. These
classes only tell editors and type checkers of them, and a test keeps them complete.
"""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from . import _native

# One name, several with commas, or a list.
Names = str | Iterable[str]


class ReadOptions(TypedDict, total=False):
    encoding: str | None
    field: str | None
    format: str | None
    ignore_pos: bool
    include: Names
    label_names: Names
    labels: Names
    map: Mapping[str, str]
    offsets: Names
    skip_bad: bool
    tag_column: str | int | None


class EvaluateOptions(ReadOptions, total=False):
    beta: float | None
    scoring: str


class LearnOptions(ReadOptions, total=False):
    beta: float
    boundary_credit: float | None
    jobs: int
    lists: bool
    max_rules: int
    min_gain: float
    score: str
    test_confidence: bool
    test_pos: bool


class TrainOptions(LearnOptions, total=False):
    auxiliary: Names
    epochs: int | None
    hidden_units: int | None
    keep: Names | None
    max_features: int | None
    partial: bool
    tagger: str
    without: Names


class ImportOptions(TypedDict, total=False):
    any_case: bool
    skip_bad: bool
    stop_words: str | os.PathLike[str] | None


class RedactOptions(TypedDict, total=False):
    encoding: str | None
    field: Names
    format: str | None
    include: Names
    jobs: int
    key_file: str | os.PathLike[str] | None
    labels: Names
    min_confidence: float | None
    skip_bad: bool
    with_: Names | Mapping[str, str]


def plain(value: Any) -> Any:
    """What `json.dumps` is to write for a path, an entity, a NumPy number, a set and so on."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, _native.Entity):
        return value.to_dict()
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, Iterable) else str(value)


def options_of(keywords: Mapping[str, Any], *jobs: str) -> _native.Options:
    given = dict(keywords)
    if given.get("map") is not None:
        given["map"] = list(dict(given["map"]).items())
    if isinstance(given.get("with_"), Mapping):
        given["with_"] = [f"{label}={way}" for label, way in given["with_"].items()]
    # A pattern may hold a comma.
    if isinstance(given.get("include"), str):
        given["include"] = [given["include"]]
    return _native.Options(jobs, json.dumps(given, default=plain))
