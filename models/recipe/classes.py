"""Word classes, in the file format that `phraser train --classes` reads.

usage: python -m recipe.classes LANGUAGE FILE    writes the Brown clusters of en, es or de
"""

import gzip
import json
import sys
from importlib import resources
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from safetensors import safe_open

Matrix = NDArray[np.float32]

BERT = "google-bert/bert-base-cased"
CLUSTER_COUNTS = (64, 256, 512, 1024, 2048)
COMPONENTS = 192
ROUNDS = 12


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


def unit_rows(matrix: Matrix) -> Matrix:
    scaled: Matrix = matrix / np.maximum(np.linalg.norm(matrix, axis=1, keepdims=True), 1e-9)
    return scaled


def cluster(vectors: Matrix, count: int) -> list[int]:
    """K-means by cosine."""
    centres = vectors[np.random.default_rng(count).choice(len(vectors), count, replace=False)]
    for _ in range(ROUNDS):
        nearest = (vectors @ centres.T).argmax(axis=1)
        sums = np.zeros_like(centres)
        np.add.at(sums, nearest, vectors)
        centres = unit_rows(sums)
    return [int(centre) for centre in nearest]


def write_kmeans(path: Path) -> None:
    """Cluster BERT's input embeddings at several sizes."""
    vocabulary = Path(hf_hub_download(BERT, "vocab.txt")).read_text(encoding="utf-8").split("\n")
    with safe_open(hf_hub_download(BERT, "model.safetensors"), "np") as tensors:
        embeddings = tensors.get_tensor("bert.embeddings.word_embeddings.weight")
    kept = [
        index
        for index, word in enumerate(vocabulary)
        if word.split() == [word] and not (word.startswith("[") and len(word) > 1)
    ]
    vectors = unit_rows(embeddings[kept] - embeddings[kept].mean(axis=0))
    _, axes = np.linalg.eigh(vectors.T @ vectors)
    vectors = unit_rows(vectors @ axes[:, -COMPONENTS:])
    levels = zip(*(cluster(vectors, count) for count in CLUSTER_COUNTS), strict=True)
    lines = (
        "/".join(map(str, row)) + f"\t{vocabulary[index]}\n"
        for index, row in zip(kept, levels, strict=True)
    )
    path.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    write_brown(sys.argv[1], Path(sys.argv[2]))
