#!/usr/bin/env python3
"""Rebuild the built-in models, or the word lists of rules/, from open and model-labelled data.

CORPORA is a folder laid out as corpora/README.md describes, and models/README.md says which
packages to install. Build Phraser again afterwards, to embed the result.
"""

import argparse
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from recipe.documents import Document, as_raw_text, write, write_columns
from recipe.inputs import ROOT, SEE_GUIDE, add_common_arguments, require_files, require_modules, run

try:
    from recipe import (
        classes,
        cldr,
        english_mix,
        english_sources,
        language,
        lists,
        own_data,
        places,
        raw_sources,
        tuning,
        values,
        world_mix,
        world_sources,
    )
except ModuleNotFoundError as error:
    sys.exit(f"Python cannot import {error.name}.\n{SEE_GUIDE}")

MODELS = ROOT / "models"
LICENCE = "CC BY-SA 4.0"
# These were chosen on dev text. Smaller leads make tagging faster, and a little less accurate.
SURE_LEADS = {"en": ("0", "3"), "xx": ("0.5", "3")}
TEMPERATURES = {"en": "1.8", "xx": "2.15"}


@dataclass
class Builder:
    phraser: Path
    corpora: Path
    work: Path

    def cached(self, name: str, make: Callable[[Path], object]) -> Path:
        """For what takes a while to make. Delete the file to have it made again."""
        path = self.work / name
        if not path.exists():
            make(path)
        return path

    def pack(self, name: str, model: str | Path) -> None:
        run(
            self.phraser,
            *("pack", model, "-o", MODELS / name / f"{name}.phraser"),
            *("--vectors", MODELS / "tuned/tuned.phraser", "--licence", LICENCE),
            *("--early-rules", ROOT / "rules" / name / "numbers.rules"),
            *("--rules", MODELS / "patches.rules"),
            *("--sure-leads", *SURE_LEADS[name], "--temperature", TEMPERATURES[name]),
        )

    def train(self, name: str, table: Path, *arguments: str | Path) -> None:
        """A network that owes nothing to the built-in models of the binary that trains it."""
        model = self.work / f"{name}.phraser"
        run(
            self.phraser,
            *("train", self.work / f"{name}-mix.jsonl", *arguments, "-o", model),
            # With dev text, no second tagger is trained for an estimate.
            *("--dev", self.work / f"{name}-dev.jsonl", "--base", "none", "--vectors", table),
            *("--no-lists", "--max-rules", "0"),
        )
        self.pack(name, model)

    def english(self, table: Path) -> None:
        lists.write_gazetteers(self.work / "gazetteers.rules")
        brown = self.cached("brown.classes", lambda path: classes.write_brown("en", path))
        kmeans = self.cached("kmeans.classes", classes.write_kmeans)
        gum = ("train", self.corpora / "en-gum", "--tagger", "none", "-o")
        pos = self.cached("pos.phraser", lambda path: run(self.phraser, *gum, path))
        self.train(
            *("en", table, "--pos", pos, "--classes", brown, "--classes", kmeans),
            *("--early-rules", self.work / "gazetteers.rules"),
            *("--max-features", "110000", "--epochs", "4"),
        )

    def multilingual(self, table: Path) -> None:
        places.write_gazetteers(self.work / "places.rules")
        columns = self.work / "xx-tokens.conll"
        write_columns(world_mix.lines_with_parted_stops(self.phraser, self.corpora), columns)
        self.train(
            *("xx", table, columns, "--early-rules", self.work / "places.rules"),
            *("--max-features", "350000", "--hidden-units", "128", "--epochs", "3"),
        )

    def write_mixes(self, gold: list[Document]) -> list[Document]:
        """Returns the text of both."""
        own = own_data.everyday_english(self.phraser, self.corpora)
        taught = [each for raw in raw_sources.SOURCES["en"] for each in raw.labelled(self.work)]
        english, english_dev = english_mix.mix(gold, own, taught)
        world = world_mix.mix(self.phraser, self.corpora, self.work, english)
        world_dev = [
            as_raw_text(each) for each in world_sources.read_dev(self.phraser, self.corpora)
        ]
        write(english, self.work / "en-mix.jsonl")
        write(english_dev, self.work / "en-dev.jsonl")
        write(world, self.work / "xx-mix.jsonl")
        write(world_dev[::10], self.work / "xx-dev.jsonl")
        return english + world

    def build(self, names: list[str]) -> None:
        documents = english_sources.read_all(self.phraser, self.corpora)
        language.write(self.phraser, self.corpora)
        # CrossNER measures how well a model adapts, so neither model may know it.
        mixes = self.write_mixes([each for each in documents if each.source != "en-crossner"])
        table = self.cached("tuned.vec", lambda path: tuning.write(path, mixes))
        if "en" in names:
            self.english(table)
        if "xx" in names:
            self.multilingual(table)

    def write_lists(self) -> None:
        documents = english_sources.read_all(self.phraser, self.corpora)
        lists.write_rule_lists(documents, ROOT / "rules/en/lists")
        cldr.write(ROOT / "rules/xx/lists")
        values.write(ROOT)


def check_setup(corpora: Path, work: Path) -> None:
    """Stops before anything is overwritten, if something is missing."""
    files = [*english_sources.needed_files(), "en-gum/*.conllu", "en-everyday/train.*"]
    for source in world_sources.CORPORA:
        files += world_sources.needed_files(source)
    require_files(corpora, files)
    require_modules("spacy", "spacy_lookups_data", classes.SPACY_MODEL)
    for name, sources in raw_sources.SOURCES.items():
        if not all(source.labels(work).exists() for source in sources):
            sys.exit(f"The teacher has not finished. Run `models/teacher.py {corpora} {name}`.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_common_arguments(parser)
    parser.add_argument("--only", choices=["en", "xx", "rules", "lists"])
    args = parser.parse_args()
    if not shutil.which(args.phraser):
        sys.exit(f"There is no {args.phraser}. Run `cargo build --release`, or give --phraser.")
    builder = Builder(args.phraser, args.corpora, args.work)
    if args.only == "rules":
        for name in ("en", "xx"):
            builder.pack(name, name)
    elif args.only == "lists":
        require_files(args.corpora, english_sources.needed_files())
        builder.write_lists()
    else:
        check_setup(args.corpora, args.work)
        builder.build([args.only] if args.only else ["en", "xx"])


if __name__ == "__main__":
    main()
