"""The taggers' own table of vectors: the shared one, with its weakest columns replaced by some that
say what each piece has to do with names.

Principal components keep little of what a transformer's embeddings know about names. So a small
network learns to tell, from the embeddings of a word's pieces, where in a name the word tends to
stand, and which names stand beside it. It carries that over to the pieces that no corpus has.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from pathlib import Path

import numpy as np
import torch

from . import vectors
from .documents import Document
from .english_mix import LABELS
from .matrices import Matrix

TUNED_COLUMNS = 32
# Their part of a vector's squared length.
TUNED_SHARE = 0.45
HIDDEN_UNITS = 256
STEPS = 1800
BATCH_WORDS = 1024
MOST_PIECES = 8
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
TOKEN = re.compile(rf"([{UNSPACED}]+)|(?:(?![{UNSPACED}])[\w\u0300-\u036f\u0900-\u0dff])+|\S")
# `O`, and for each label a token that is inside, first, last or alone.
TAGS = 1 + 4 * len(LABELS)
OFFSETS = (0, -1, 1, -2, 2)


def cut(word: str, rows: dict[str, int]) -> list[tuple[int, int]]:
    """Each piece's row and length, the longest first."""
    pieces: list[tuple[int, int]] = []
    while word:
        ends = range(min(len(word), 14), 0, -1)
        entries = ((vectors.entry_of(word[:end], not pieces), end) for end in ends)
        pieces.append(next(((rows[entry], end) for entry, end in entries if entry in rows), (0, 1)))
        word = word[pieces[-1][1] :]
    return pieces


def tagged_words(document: Document, rows: dict[str, int]) -> tuple[list[str], list[int]]:
    """In a script with no spaces, each piece is a word."""
    bounds = []
    for token in TOKEN.finditer(document.text):
        start = token.start()
        for length in (
            [length for _, length in cut(token[0], rows)] if token[1] else [len(token[0])]
        ):
            bounds.append((start, start + length))
            start += length
    tags = [0] * len(bounds)
    for start, end, label in document.spans:
        first, last = (
            bisect_right(bounds, (at, len(document.text))) - 1 for at in (start, end - 1)
        )
        for index in range(max(first, 0), last + 1):
            tags[index] = 1 + 4 * LABELS.index(label) + (index == first) + 2 * (index == last)
    return [document.text[start:end] for start, end in bounds], tags


def tag_counts(documents: list[Document], rows: dict[str, int]) -> tuple[list[str], Matrix]:
    """For each word and each of `OFFSETS`, how often each tag is there."""
    numbers: dict[str, int] = defaultdict(lambda: len(numbers))
    words: list[int] = []
    tags: list[int] = []
    for document in documents:
        own_words, own_tags = tagged_words(document, rows)
        words += (numbers[word] for word in own_words)
        tags += own_tags
    counts = []
    for offset in OFFSETS:
        cells = np.array(words) * TAGS + np.roll(tags, -offset)
        counts.append(np.bincount(cells, minlength=len(numbers) * TAGS).reshape(-1, TAGS))
    return list(numbers), np.stack(counts, axis=1).astype(np.float32)


def name_columns(entries: list[str], embeddings: Matrix, documents: list[Document]) -> Matrix:
    torch.manual_seed(1)
    rows = {entry: row for row, entry in enumerate(entries)}
    words, all_counts = tag_counts(documents, rows)
    counts = torch.from_numpy(all_counts)
    totals = counts[:, 0].sum(-1)
    # Rare words matter most, since the tagger learns the common ones by heart.
    chances = totals**0.4 * (1 + 2 * (1 - counts[:, 0, 0] / totals))
    table = torch.from_numpy(embeddings / embeddings.std())
    encoder = torch.nn.Sequential(
        torch.nn.Linear(table.shape[1], HIDDEN_UNITS),
        torch.nn.GELU(),
        torch.nn.Dropout(0.2),
        torch.nn.Linear(HIDDEN_UNITS, TUNED_COLUMNS),
    )
    head = torch.nn.Sequential(
        torch.nn.Linear(TUNED_COLUMNS, 64),
        torch.nn.ReLU(),
        torch.nn.Linear(64, len(OFFSETS) * TAGS),
    )
    optimiser = torch.optim.AdamW(
        [*encoder.parameters(), *head.parameters()], 2e-3, weight_decay=0.2
    )
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.0, STEPS)
    weights = torch.tensor([1.0, 0.5, 0.5, 0.3, 0.3])[:, None]
    for batch in torch.multinomial(chances, STEPS * BATCH_WORDS, True).split(BATCH_WORDS):
        spellings = (words[number] for number in batch.tolist())
        plain = (word.title() if word.isupper() and len(word) > 3 else word for word in spellings)
        pieces = [[row for row, _ in cut(word, rows)[:MOST_PIECES]] for word in plain]
        lengths = torch.tensor([len(own) for own in pieces])
        distinct, places = torch.tensor([row for own in pieces for row in own]).unique(
            return_inverse=True
        )
        starts = lengths.cumsum(0) - lengths
        sums = torch.nn.functional.embedding_bag(
            places, encoder(table[distinct]), starts, mode="sum"
        )
        scores = head(sums / lengths.sqrt()[:, None]).view(-1, len(OFFSETS), TAGS).log_softmax(-1)
        loss = -(weights * scores * counts[batch] / totals[batch, None, None]).sum() / BATCH_WORDS
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    with torch.no_grad():
        columns: Matrix = encoder.eval()(table).numpy()
    return columns


def write(path: Path, documents: list[Document]) -> None:
    entries, embeddings = vectors.joined_embeddings()
    general = vectors.project(entries, embeddings)[:, TUNED_COLUMNS:]
    tuned = name_columns(entries, embeddings, documents)
    tuned -= tuned.mean(axis=0)
    variances, axes = np.linalg.eigh(tuned.T @ tuned)
    tuned = tuned @ axes / variances**0.25
    tuned *= (
        np.linalg.norm(general) / np.linalg.norm(tuned) * (TUNED_SHARE / (1 - TUNED_SHARE)) ** 0.5
    )
    vectors.save(path, entries, np.hstack([general, tuned]))
