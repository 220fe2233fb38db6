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
Argument = str | Path | int
IEER = ("--map", "PERSON=PER,ORGANIZATION=ORG,LOCATION=LOC")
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
    # The folder with crf_peer.py and spacy_peer.py.
    peers: Path
    work: Path

    def split(self, corpus: str, name: str) -> Path:
        return next((self.corpora / corpus).glob(f"{name}.*"))

    def peer(self, name: str) -> tuple[str, Path]:
        return sys.executable, self.peers / f"{name}_peer.py"

    def scores(self, *arguments: Argument) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(run(self.phraser, "eval", *arguments, "--json"))
        return found

    def f1(self, *arguments: Argument) -> float:
        return 100 * float(self.scores(*arguments)["f1"])

    def train(self, *arguments: Argument) -> Path:
        run(self.phraser, "train", *arguments, "-o", self.work / "model.phraser")
        return self.work / "model.phraser"

    def crf_f1(self, train: Path, test: Path) -> float:
        run(*self.peer("crf"), "train", train, self.work / "crf")
        (self.work / "crf.conll").write_text(run(*self.peer("crf"), "tag", self.work / "crf", test))
        return self.f1(test, "--predicted", self.work / "crf.conll")
