"""Reads the model-labelled data of `models/data`, which was made for this project."""

import gzip
import json
import sys
import zlib
from collections import defaultdict
from functools import cache
from pathlib import Path

from .documents import Document, read

DATA = Path(__file__).resolve().parent.parent / "data"
LABELS = ("PER", "ORG", "LOC", "PRODUCT", "MISC", "ADDRESS")
SAME = {label: label for label in LABELS}


@cache
def raw_texts(path: Path) -> dict[str, str]:
    """The documents of a file of raw text, by id. A plain text is one document with no id."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    if ".txt" in path.suffixes:
        return {"": data.decode()}
    return {record["id"]: record["text"] for record in map(json.loads, data.splitlines())}


@cache
def labelled_passages(corpora: Path, language: str) -> list[Document]:
    """Only the offsets are kept here, so each passage is cut from its corpus and checked."""
    documents = []
    for path in sorted((DATA / "offsets").glob(f"{language}-*.jsonl")):
        for record in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
            whole = raw_texts(corpora / record["file"]).get(record["id"], "")
            text = whole[record["start"] : record["end"]]
            if zlib.crc32(text.encode()) != record["crc32"]:
                sys.exit(f"{record['file']}: {record['id']} is not the text that {path} labels.")
            spans = [(start, end, label) for start, end, label in record["spans"]]
            documents.append(Document(text, spans, "passages"))
    return documents


def languages() -> list[str]:
    return sorted({path.name.split("-")[0] for path in (DATA / "text").glob("*.marked")})


def written(phraser: Path, language: str) -> list[Document]:
    paths = sorted((DATA / "text").glob(f"{language}-*.marked"))
    return [document for path in paths for document in read(phraser, path, path.stem, SAME)]


def everyday_english(phraser: Path, corpora: Path) -> list[Document]:
    """All the English that has all six labels."""
    shared = read(phraser, corpora / "en-everyday/train.jsonl.gz", "passages", SAME)
    return shared + labelled_passages(corpora, "en") + written(phraser, "en")


@cache
def names(language: str) -> dict[str, list[str]]:
    """By kind: `given`, `family`, `org`, `place` and `product`."""
    path = DATA / f"names/{language}.tsv"
    by_kind = defaultdict(list)
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
        kind, name = line.split("\t")
        by_kind[kind].append(name)
    # With little text, a club that has its town's name would make the town an organisation.
    places = set(by_kind["place"]) if language != "en" else set()
    by_kind["org"] = [name for name in by_kind["org"] if name not in places]
    return by_kind
