#!/usr/bin/env python3
"""Rebuild the built-in English model, and the word lists of rules/en, from open corpora.

usage: build.py CORPORA [--phraser BINARY] [--work FOLDER]

CORPORA is a folder laid out as corpora/README.md describes. The packages in
models/requirements.txt must be installed. Build Phraser again afterwards, to embed the result.
"""

import argparse
import subprocess
from pathlib import Path

from recipe import classes, lists, mix, sources

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--phraser", type=Path, default=ROOT / "target/release/phraser")
    parser.add_argument("--work", type=Path, default=ROOT / "target/model")
    parser.add_argument("--output", type=Path, default=ROOT / "models/en.phraser")
    args = parser.parse_args()
    work: Path = args.work
    work.mkdir(parents=True, exist_ok=True)

    documents = sources.read_all(args.phraser, args.corpora)
    lists.write_rule_lists(documents, ROOT / "rules/en/lists")
    lists.write_gazetteers(work / "gazetteers.rules")
    mix.write(documents, work / "mix")
    # Clustering takes a while, and depends on nothing that changes.
    if not (work / "brown.classes").exists():
        classes.write_brown("en", work / "brown.classes")
    if not (work / "bert.classes").exists():
        classes.write_kmeans(work / "bert.classes")

    def train(*flags: str | Path) -> None:
        subprocess.run([args.phraser, "train", *flags], check=True)

    train(args.corpora / "en-gum", "--tagger", "none", "-o", work / "pos.phraser")
    train(
        *(work / "mix", "-o", args.output, "--epochs", "6", "--auxiliary", "MISC"),
        *("--classes", work / "brown.classes", "--classes", work / "bert.classes"),
        *("--early-rules", ROOT / "rules/en/numbers.rules"),
        *("--early-rules", work / "gazetteers.rules"),
        *("--rules", ROOT / "models/patches.rules", "--pos", work / "pos.phraser"),
        # With recall favoured, no rule is learned that takes a label off for a small gain.
        *("--no-lists", "--beta", "1.5", "--min-gain", "40", "--max-rules", "100"),
    )


if __name__ == "__main__":
    main()
