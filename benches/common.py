"""What the benchmarks share."""

import json
import subprocess
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SEE_GUIDE = "corpora/README.md says how to set up the corpora and the packages."
Argument = str | Path | int
IEER = ("--map", "PERSON=PER,ORGANIZATION=ORG,LOCATION=LOC")
NEWS = ["en-wikinews/articles.jsonl", "en-ntrex/articles.jsonl", "en-gap/passages.jsonl"]
NAMES = "PER,ORG,LOC"
NUMBERS = "DATE,TIME,MONEY,PERCENT"


def run(*command: Argument) -> str:
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))}\n{done.stderr}")
    return done.stdout


def seconds(*command: Argument, repeats: int = 1) -> float:
    """The least wall time of a whole process."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        subprocess.run([str(part) for part in command], stdout=quiet, stderr=quiet, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def row(*cells: object) -> None:
    shown = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(shown), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|" + "---|" * len(names))


def sentences(path: Path) -> list[list[tuple[str, str]]]:
    """The words and tags of a column file. A document mark is a sentence of its own."""
    found = []
    for block in path.read_text(encoding="utf-8").split("\n\n"):
        lines = [line for line in block.splitlines() if line and not line.startswith("# ")]
        rows = [line.split("\t") if "\t" in line else line.split(" ") for line in lines]
        word, tag = (1, 2) if path.suffix == ".iob2" else (0, -1)
        found.append([(cells[word], cells[tag]) for cells in rows])
    return [sentence for sentence in found if sentence]


def write_columns(path: Path, tagged: Iterable[list[tuple[str, str]]]) -> Path:
    blocks = ("".join(f"{word}\t{tag}\n" for word, tag in sentence) for sentence in tagged)
    path.write_text("\n".join(blocks), encoding="utf-8")
    return path


@dataclass
class Bench:
    phraser: Path
    corpora: Path
    work: Path
    # Another build, such as the last release, to compare speed with.
    against: Path | None = None

    def files(self, corpus: str, *patterns: str) -> list[Path]:
        """The files of a corpus that match any of the patterns. There must be one."""
        folder = self.corpora / corpus
        found = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
        if not found:
            sys.exit(f"There is no {' or '.join(patterns)} in {folder}.\n{SEE_GUIDE}")
        return found

    def split(self, corpus: str, name: str) -> Path:
        return self.files(corpus, f"{name}.*")[0]

    def peer(self, name: str) -> tuple[str, Path]:
        return sys.executable, ROOT / f"benches/peers/{name}_peer.py"

    def scores(self, *arguments: Argument) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(run(self.phraser, "eval", *arguments, "--json"))
        return found

    def f1(self, *arguments: Argument) -> float:
        return 100 * float(self.scores(*arguments)["f1"])

    def train(self, *arguments: Argument) -> Path:
        run(self.phraser, "train", *arguments, "-o", self.work / "model.phraser")
        return self.work / "model.phraser"

    def converted(self, name: str, *files: Path) -> Path:
        """The files as one, in the format that the name's extension stands for."""
        run(self.phraser, "convert", *files, "-o", self.work / name)
        return self.work / name

    def crf_f1(self, train: Path, test: Path, *flags: str) -> float:
        model, found = self.work / "crf", self.work / "crf.conll"
        run(*self.peer("crf"), "train", self.converted("crf-train.conll", train), model, *flags)
        text = self.converted("crf-test.conll", test)
        found.write_text(run(*self.peer("crf"), "tag", model, text, *flags), encoding="utf-8")
        return self.f1(test, "--predicted", found)

    def spacy_f1(self, pipeline: str, gold: list[Path], *scoring: Argument) -> float:
        """As Phraser is, spaCy is given the tokens and sentences of a corpus that has them."""
        is_raw = not {".jsonl", ".sgml"}.isdisjoint(gold[0].suffixes)
        text = self.converted("spacy.jsonl" if is_raw else "spacy.conll", *gold)
        found = text.with_stem("spacy-found")
        tagged = run(*self.peer("spacy"), "tag", text, "--model", pipeline, "--trim")
        found.write_text(tagged, encoding="utf-8")
        return self.f1(*gold, "--predicted", found, *scoring)
