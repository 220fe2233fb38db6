"""The raw text that the teachers label: the passages of each corpus that are richest in names."""

import gzip
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from . import own_data
from .documents import Document, parse_record

NEWS = "raw-ntrex"
PASSAGE_CHARACTERS = 350
# So many of a document's passages at most, since others bring new names.
MOST_OF_A_DOCUMENT = 30
PASSAGE_END = re.compile(r"\n\s*|(?<=[^\W\d_]{3}[.?!؟۔।։]) +|(?<=。)")
CAPITALISED = re.compile(r"(?<=[^\W_][ ,:] |\w\w )[^\W\d_]+")


def news_lines(corpora: Path, language: str) -> list[str]:
    packed = (corpora / f"{NEWS}/{language}.txt.gz").read_bytes()
    return gzip.decompress(packed).decode().rstrip("\n").split("\n")


def capitalised_words(text: str) -> set[str]:
    """Those that do not open a sentence."""
    return {word for word in CAPITALISED.findall(text) if word[0].isupper() and len(word) > 1}


def news_articles(corpora: Path, language: str) -> list[str]:
    """With only the lines whose English has a name."""
    columns = (news_lines(corpora, each) for each in ("documents", "en", language))
    rows = (row for row in zip(*columns, strict=False) if capitalised_words(row[1]))
    articles = groupby(rows, key=lambda row: row[0])
    return ["\n\n".join(row[2].strip() for row in lines) for _, lines in articles]


def passages_of(text: str) -> Iterator[str]:
    start = 0
    for end in PASSAGE_END.finditer(text + "\n"):
        if end.start() - start >= PASSAGE_CHARACTERS or end.end() > len(text):
            yield text[start : end.start()]
            start = end.end()


def best_passages(texts: list[str], dice: random.Random) -> Iterator[str]:
    """Where there are capitals they show the names. Elsewhere a document's opening has the most."""
    ranked = []
    for text in texts:
        own = []
        for place, passage in enumerate(passages_of(text)):
            if 30 < len(passage) < 4 * PASSAGE_CHARACTERS:
                density = min(len(capitalised_words(passage)) / len(passage), 0.025)
                own.append(((density + 0.002 / (1 + place)) * dice.uniform(0.5, 1), passage))
        ranked += sorted(own, reverse=True)[: max(MOST_OF_A_DOCUMENT, len(own) // 3)]
    met: set[str] = set()
    for _, passage in sorted(ranked, reverse=True):
        words = capitalised_words(passage)
        if len(words) < 2 or not words <= met:
            yield passage
        met |= words


@dataclass(frozen=True)
class Source:
    folder: str
    language: str
    # How much of it is labelled, in thousands of characters.
    size: int

    def file(self) -> str:
        return f"{self.folder}/{self.language}.{'txt' if self.folder == NEWS else 'jsonl'}.gz"

    def labels(self, work: Path) -> Path:
        return work / f"labels/{self.folder}-{self.language}-{self.size}.jsonl"

    def documents(self, corpora: Path) -> list[Document]:
        dice = random.Random(self.file())
        if self.folder == NEWS:
            articles = news_articles(corpora, self.language)
            texts = iter(dice.sample(articles, len(articles)))
        else:
            texts = best_passages(list(own_data.raw_texts(corpora / self.file()).values()), dice)
        # What has better labels already is left out.
        labelled = "".join(each.text for each in own_data.labelled_passages(corpora, self.language))
        documents = []
        room = 1000 * self.size
        for text in texts:
            if room > 0 and text[len(text) // 2 :][:60] not in labelled:
                documents.append(Document(text, [], self.folder))
                room -= len(text)
        return documents

    def labelled(self, work: Path) -> list[Document]:
        lines = self.labels(work).read_text(encoding="utf-8").splitlines()
        return [parse_record(line, self.folder) for line in lines]


def listed(table: str) -> list[Source]:
    """From lines of a folder, and then languages with their sizes, as in `he:200`."""
    sources = []
    for line in table.strip().splitlines():
        folder, *entries = line.split()
        for language, size in (entry.split(":") for entry in entries):
            sources.append(Source(f"raw-{folder}", language, int(size)))
    return sources


# A core labels about 3,000 characters a second. The most useful come first.
SOURCES = {
    "en": listed("""
        masc en:400
        gmb-voa en:600
        wikipedia en:600
        cuad en:300
        stackexchange en:200
        us-court-opinions en:200
        us-government-reports en:200
        sgd-dialogues en:100
    """),
    "xx": listed("""
        wikipedia ar:200 uk:150 bn:150
        ntrex fa:120 el:120 ko:60 tr:80 vi:80 hi:80 th:70 cs:100
        ntrex bg:70 ta:70 te:60 mr:70 gu:60 kn:60 ml:60 pa:60 ne:50 hy:70 ka:70 am:40 sw:60
        ntrex da:60 lt:60 sr:60 ca:50 tl:50 ms:50 az:50 sq:50 my:40 km:40 si:40
        pquad fa:100
        wikipedia el:100 vi:80 hy:60 mr:60 ko:50
    """),
}
