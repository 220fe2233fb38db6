#!/usr/bin/env python3
"""Rebuild the built-in models, their vectors and the word lists of rules/, from open data.

usage: build.py CORPORA [--phraser BINARY] [--work FOLDER] [--only en|xx]

CORPORA is a folder laid out as corpora/README.md describes, and models/README.md says which
packages to install. Build Phraser again afterwards, to embed the result.
"""

import argparse
import random
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from recipe.documents import Document
from recipe.inputs import SEE_GUIDE, require_files, require_modules

try:
    from recipe import (
        classes,
        cldr,
        container,
        english_mix,
        english_sources,
        lists,
        places,
        translations,
        vectors,
        world_mix,
        world_sources,
    )
except ModuleNotFoundError as error:
    sys.exit(f"Python cannot import {error.name}.\n{SEE_GUIDE}")

MODELS = Path(__file__).resolve().parent
ROOT = MODELS.parent
LICENCE = "CC BY-SA 4.0"


@dataclass
class Builder:
    phraser: Path
    corpora: Path
    work: Path

    def cached(self, name: str, write: Callable[[Path], object]) -> Path:
        """For what takes a while to make. Empty the work folder to have it made again."""
        path = self.work / name
        if not path.exists():
            write(path)
        return path

    def run(self, *arguments: str | Path) -> None:
        subprocess.run([self.phraser, *arguments], check=True)

    def train(self, name: str, *arguments: str | Path) -> Path:
        """A network that owes nothing to the built-in models of the binary that trains it."""
        model = self.work / f"{name}.phraser"
        table = self.cached("table.vec", vectors.write)
        self.run(
            *("train", *arguments, "-o", model, "--base", "none", "--vectors", table),
            *("--rules", MODELS / "patches.rules", "--no-lists", "--max-rules", "0"),
        )
        return model

    def install(self, name: str, model: Path, sure_leads: tuple[float, float]) -> None:
        """Smaller `sure_leads` make tagging faster. Ours cost about 0.1 of F1 on dev text."""
        values = {
            "licence": LICENCE,
            "tagger/sure-leads/outside": sure_leads[0],
            "tagger/sure-leads/name": sure_leads[1],
        }
        shared = MODELS / "vectors/vectors.phraser"
        container.split(model, values, MODELS / name / f"{name}.phraser", shared)

    def english(self, documents: list[Document]) -> None:
        lists.write_gazetteers(self.work / "gazetteers.rules")
        english_mix.write(documents, self.work / "en-mix")
        brown = self.cached("brown.classes", lambda path: classes.write_brown("en", path))
        kmeans = self.cached("kmeans.classes", classes.write_kmeans)
        pos = self.work / "pos.phraser"
        self.run("train", self.corpora / "en-gum", "--tagger", "none", "-o", pos)
        model = self.train(
            *("en", self.work / "en-mix", "--auxiliary", "MISC", "--pos", pos),
            *("--classes", brown, "--classes", kmeans, "--max-features", "110000"),
            *("--early-rules", ROOT / "rules/en/numbers.rules"),
            *("--early-rules", self.work / "gazetteers.rules"),
        )
        self.install("en", model, sure_leads=(0.5, 3.0))

    def multilingual(self, english: list[Document]) -> None:
        cldr.write(ROOT / "rules/xx/lists")
        places.write_gazetteers(self.work / "places.rules")
        dice = random.Random(2016)
        documents = world_mix.english_part(english, dice)
        for source in world_sources.CORPORA:
            training, _ = world_sources.read_splits(self.phraser, self.corpora, source)
            documents += world_mix.corpus_part(source, training, dice)
        # These only calibrate its confidences.
        dev = self.work / "xx-dev.jsonl"
        world_mix.write(world_sources.read_dev(self.phraser, self.corpora), dev, random.Random(1))

        def train(name: str, *arguments: str) -> Path:
            mix = self.work / "xx-mix.jsonl"
            world_mix.write(documents, mix, random.Random(2))
            return self.train(
                name,
                mix,
                *arguments,
                *("--dev", dev, "--max-features", "190000"),
                *("--early-rules", ROOT / "rules/xx/numbers.rules"),
                *("--early-rules", self.work / "places.rules"),
            )

        first = self.cached("xx-first.phraser", lambda path: train(path.stem, "--epochs", "3"))
        for language in translations.LANGUAGES:
            documents += translations.labelled(self.phraser, self.corpora, first, language)
        model = train("xx", "--hidden-units", "128", "--epochs", "4")
        self.install("xx", model, sure_leads=(1.5, 4.0))


def check_setup(phraser: Path, corpora: Path, only: str | None) -> None:
    """Stops before anything is overwritten, if something is missing."""
    if not shutil.which(phraser):
        sys.exit(f"There is no program {phraser}. Run `cargo build --release`, or give --phraser.")
    files = english_sources.needed_files()
    if only != "xx":
        files.append("en-gum/*.conllu")
    if only != "en":
        for source in world_sources.CORPORA:
            files += world_sources.needed_files(source)
        files += [f"raw-ntrex/{language}.txt.gz" for language in translations.LANGUAGES]
    require_files(corpora, files)
    if only != "xx":
        require_modules("spacy", "spacy_lookups_data", classes.SPACY_MODEL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--phraser", type=Path, default=ROOT / "target/release/phraser")
    parser.add_argument("--work", type=Path, default=ROOT / "target/model")
    parser.add_argument("--only", choices=["en", "xx"])
    args = parser.parse_args()
    check_setup(args.phraser, args.corpora, args.only)
    args.work.mkdir(parents=True, exist_ok=True)
    builder = Builder(args.phraser, args.corpora, args.work)
    documents = english_sources.read_all(args.phraser, args.corpora)
    lists.write_rule_lists(documents, ROOT / "rules/en/lists")
    # CrossNER measures how well a model adapts, so neither model may know it.
    documents = [document for document in documents if document.source != "en-crossner"]
    if args.only != "xx":
        builder.english(documents)
    if args.only != "en":
        builder.multilingual(documents)


if __name__ == "__main__":
    main()
