"""Reads the annotations that a person made."""

import hashlib
import json
import re
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike, fspath
from typing import Any

from .._corpus import Corpus, read
from .._errors import InputError
from .._recognizer import load
from ._tags import Lesson, Span

LANGUAGE_SAMPLES = 200
# An English model reads nothing else, and a multilingual one reads English too.
ENGLISH_SHARE = 0.8


def answers(corpus: Corpus, reading: Mapping[str, Any]) -> Iterator[tuple[str, list[Span]]]:
    """Text that is not wholly annotated is left out, and so are a teacher's answers."""
    for document in read(corpus, **reading):
        record = document.to_dict()
        is_partial = bool(record.get("unannotated"))
        if document.entities is not None and not record.get("teacher") and not is_partial:
            yield document.text, [(one.start, one.end, one.label) for one in document.entities]


def outermost(spans: list[Span]) -> list[Span]:
    """A word has one tag, so of spans that overlap only the first and longest is kept."""
    kept: list[Span] = []
    for span in sorted(spans, key=lambda span: (span[0], -span[1])):
        if not kept or kept[-1][1] <= span[0]:
            kept.append(span)
    return kept


def lessons_in(text: str, spans: list[Span]) -> Iterator[Lesson]:
    """A lesson for each line, unless a name or a sentence runs on from it into the next."""
    waiting = deque(outermost(spans))
    opening = 0
    inside: list[Span] = []
    for line_end in re.finditer(r"\n+|\Z", text):
        close = line_end.end()
        while waiting and waiting[0][0] < close:
            start, end, label = waiting.popleft()
            inside.append((start - opening, end - opening, label))
        is_in_name = inside and opening + inside[-1][1] > line_end.start()
        if close < len(text) and (is_in_name or text[close].islower()):
            continue
        line = text[opening : line_end.start()]
        if line.strip():
            yield Lesson(line, inside)
        opening = close
        inside = []


def read_gold(corpus: Corpus, reading: Mapping[str, Any]) -> list[Lesson]:
    lessons = [lesson for answer in answers(corpus, reading) for lesson in lessons_in(*answer)]
    if not any(lesson.spans for lesson in lessons):
        source = fspath(corpus) if isinstance(corpus, str | PathLike) else "the corpus"
        raise InputError(
            f"{source} has no spans that a person marked; annotate 30 sentences or more first"
        )
    return lessons


def digest(lessons: Sequence[Lesson]) -> str:
    """It is the same for the same lessons in any order."""
    lines = sorted(json.dumps([lesson.text, lesson.spans]) for lesson in lessons)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def spread(lessons: Sequence[Lesson], count: int) -> list[str]:
    """The openings of at most `count` lessons, from all through them."""
    return [lesson.text[:300] for lesson in lessons[:: 1 + len(lessons) // count]]


def is_english(lessons: Sequence[Lesson]) -> bool:
    recognizer = load("auto")._native
    texts = spread(lessons, LANGUAGE_SAMPLES)
    english = [text for text in texts if json.loads(recognizer.explain(text, [])[1])["is_english"]]
    return sum(map(len, english)) >= ENGLISH_SHARE * sum(map(len, texts))
