#!/usr/bin/env python3
"""Rebuild the built-in models, their vectors and the word lists of rules/en, from open data.

usage: build.py CORPORA [--phraser BINARY] [--work FOLDER]

CORPORA is a folder laid out as corpora/README.md describes. The packages in
models/requirements.txt must be installed. Build Phraser again afterwards, to embed the result.
"""

import argparse
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from recipe import classes, container, english_mix, english_sources, lists, vectors

MODELS = Path(__file__).resolve().parent
ROOT = MODELS.parent
LICENCE = "CC BY-SA 4.0"


@dataclass
class Builder:
    phraser: Path
    corpora: Path
    work: Path

    def cached(self, name: str, write: Callable[[Path], None]) -> Path:
        """For what takes a while to make, and depends on nothing that changes."""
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
        """Smaller `sure_leads` make tagging faster. Those given cost about 0.1 of F1 on dev text."""
        values = {
            "licence": LICENCE,
            "tagger/sure-leads/outside": sure_leads[0],
            "tagger/sure-leads/name": sure_leads[1],
        }
        shared = MODELS / "vectors/vectors.phraser"
        container.split(model, values, MODELS / name / f"{name}.phraser", shared)

    def english(self) -> None:
        documents = english_sources.read_all(self.phraser, self.corpora)
        lists.write_rule_lists(documents, ROOT / "rules/en/lists")
        lists.write_gazetteers(self.work / "gazetteers.rules")
        # CrossNER measures how well the model adapts, so the model must not know it.
        kept = [document for document in documents if document.source != "en-crossner"]
        english_mix.write(kept, self.work / "en-mix")
        brown = self.cached("brown.classes", lambda path: classes.write_brown("en", path))
        kmeans = self.cached("kmeans.classes", classes.write_kmeans)
        pos = self.work / "pos.phraser"
        self.run("train", self.corpora / "en-gum", "--tagger", "none", "-o", pos)
        model = self.train(
            *("en", self.work / "en-mix", "--auxiliary", "MISC", "--pos", pos),
            *("--classes", brown, "--classes", kmeans, "--max-features", "130000"),
            *("--early-rules", ROOT / "rules/en/numbers.rules"),
            *("--early-rules", self.work / "gazetteers.rules"),
        )
        self.install("en", model, sure_leads=(1.0, 3.5))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--phraser", type=Path, default=ROOT / "target/release/phraser")
    parser.add_argument("--work", type=Path, default=ROOT / "target/model")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    Builder(args.phraser, args.corpora, args.work).english()


if __name__ == "__main__":
    main()
