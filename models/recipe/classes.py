"""Word classes, in the file format that `phraser train --classes` reads.

usage: python -m recipe.classes LANGUAGE FILE    writes the Brown clusters of en, es or de
"""

import gzip
import json
import sys
from importlib import resources
from pathlib import Path

import numpy as np

from .matrices import Matrix, unit_rows

SPACY_MODEL = "en_core_web_lg"
CLUSTERED_WORDS = 130_000
# The finest first. Each level clusters the centres of the one before, so that a word's finest class
# settles the others, and a model stores only that one.
CLUSTER_COUNTS = (3000, 1000, 256, 64)
COMPONENTS = 160
ROUNDS = 8


def write_brown(language: str, path: Path) -> None:
    """spaCy stores a cluster's path as a number whose lowest bit is the first step."""
    table = resources.files("spacy_lookups_data") / f"data/{language}_lexeme_cluster.json.gz"
    clusters: dict[str, int] = json.loads(gzip.decompress(table.read_bytes()))
    lines = (
        f"{cluster:020b}"[::-1] + f"\t{word}\n"
        for word, cluster in clusters.items()
        if cluster and word.split() == [word]
    )
    path.write_text("".join(lines), encoding="utf-8")


def cluster(vectors: Matrix, count: int) -> tuple[Matrix, list[int]]:
    """K-means by cosine. Returns the centres, and each vector's."""
    centres = vectors[np.random.default_rng(count).choice(len(vectors), count, replace=False)]
    for _ in range(ROUNDS):
        parts = np.array_split(vectors, 16)
        nearest = np.concatenate([(part @ centres.T).argmax(axis=1) for part in parts])
        sums = np.zeros_like(centres)
        np.add.at(sums, nearest, vectors)
        centres = unit_rows(sums)
    return centres, [int(centre) for centre in nearest]


def write_kmeans(path: Path) -> None:
    """Clusters the commonest of spaCy's English word vectors, at several sizes."""
    import spacy

    vocabulary = spacy.load(SPACY_MODEL).vocab
    spelt = ((vocabulary.strings[key], row) for key, row in vocabulary.vectors.key2row.items())
    usable = [(word, row) for word, row in spelt if word.isalpha() and not word[1:].isupper()]
    words, rows = zip(*usable[:CLUSTERED_WORDS], strict=True)
    vectors = np.asarray(vocabulary.vectors.data)[list(rows)]
    vectors = unit_rows(vectors - vectors.mean(axis=0))
    _, axes = np.linalg.eigh(vectors.T @ vectors)
    vectors = unit_rows(vectors @ axes[:, -COMPONENTS:])
    paths = [[number] for number in range(len(words))]
    for count in CLUSTER_COUNTS:
        vectors, parents = cluster(vectors, count)
        paths = [[parents[classes[0]], *classes] for classes in paths]
    lines = (
        "/".join(map(str, classes[:-1])) + f"\t{word}\n"
        for word, classes in zip(words, paths, strict=True)
    )
    path.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    write_brown(sys.argv[1], Path(sys.argv[2]))
