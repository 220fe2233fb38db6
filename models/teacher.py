#!/usr/bin/env python3
"""Tune a transformer on the open gold, and have it label raw text for a built-in model.

Both steps keep what they have done in the work folder, so a run that is stopped goes on.
models/README.md says which packages to install.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from recipe.documents import lines_of, read, sample, write
from recipe.inputs import SEE_GUIDE, add_common_arguments, run

try:
    import torch
    from recipe import lessons, own_data, raw_sources
    from recipe.transformer import Teacher
except ModuleNotFoundError as error:
    sys.exit(f"Python cannot import {error.name}.\n{SEE_GUIDE}")

SAMPLE_LANGUAGES = {"en": ("en",) * 4, "xx": ("en", "ar", "hi", "ru", "zh")}
# A teacher is slow, so it is scored on a sample of a corpus.
SCORED_BYTES = 100_000


def tuned(name: str, phraser: Path, corpora: Path, work: Path) -> Teacher:
    lines = []
    for number, language in enumerate(SAMPLE_LANGUAGES[name]):
        lines += raw_sources.news_lines(corpora, language)[number::150]
    teacher = Teacher(lessons.SHAPES[name], "\n".join(lines))
    weights = work / f"{name}-teacher.pt"
    if not weights.exists():
        chosen = lessons.english if name == "en" else lessons.multilingual
        teacher.tune(chosen(phraser, corpora), weights)
    teacher.load(weights)
    return teacher


def score(teacher: Teacher, phraser: Path, gold: Path) -> None:
    documents = read(phraser, gold, gold.name, own_data.SAME)
    if documents[0].is_tokenised:
        documents = [line for document in documents for line in lines_of(document)]
    documents = sample(documents, SCORED_BYTES, random.Random(1))
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("gold.jsonl", "found.jsonl")]
        write(documents, files[0])
        write(teacher.label(documents), files[1])
        print(gold, flush=True)
        run(phraser, "eval", files[0], "--predicted", files[1], "--labels", "PER,ORG,LOC")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_common_arguments(parser)
    parser.add_argument("model", choices=["en", "xx"])
    parser.add_argument("--score", type=Path, nargs="+", help="score on these, and label nothing")
    parser.add_argument("--threads", type=int, default=torch.get_num_threads())
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(args.threads)
    teacher = tuned(args.model, args.phraser, args.corpora, args.work)
    for gold in args.score or ():
        score(teacher, args.phraser, gold)
    for source in () if args.score else raw_sources.SOURCES[args.model]:
        path = source.labels(args.work)
        if not path.exists():
            write(teacher.label(source.documents(args.corpora)), path)
            print(f"labelled {path.stem}", flush=True)


if __name__ == "__main__":
    main()
