"""A transformer that is tuned on annotated documents, and then labels others.

It is made to be affordable on a processor. The encoder's last layers are cut off, its first ones
are frozen, and whatever is not being tuned runs in eight bits.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from transformers import AutoModel, AutoTokenizer

from .documents import Document, Span
from .eight_bits import put_in_eight_bits
from .windows import Window, batches, windows_of

BATCH_PIECES = 512
ENCODER_RATE = 1e-4
HEAD_RATE = 2e-3
WARM_UP = 0.06
STEPS_BETWEEN_SAVES = 100


@dataclass(frozen=True)
class Shape:
    encoder: str
    labels: tuple[str, ...]
    layers: int
    frozen_layers: int


@dataclass(frozen=True)
class Lesson:
    document: Document
    # For a label, or for `O`, the other labels that its corpus does not tell from it.
    may_be: dict[str, tuple[str, ...]]


def best_path(scores: NDArray[np.float32]) -> list[int]:
    """The likeliest tags in which a name goes on only after it has begun."""
    tags = scores.shape[1]
    moves = np.zeros((tags, tags), np.float32)
    for inside in range(2, tags, 2):
        moves[:, inside] = -np.inf
        moves[inside - 1 : inside + 1, inside] = 0
    best = moves[0] + scores[0]
    sources = []
    for row in scores[1:]:
        ways = best[:, None] + moves
        sources.append(ways.argmax(0))
        best = ways.max(0) + row
    path = [int(best.argmax())]
    for source in reversed(sources):
        path.append(int(source[path[-1]]))
    return path[::-1]


class Teacher:
    """Tag 0 is `O`. Each label then has a tag that begins a name, and one that goes on with it."""

    def __init__(self, shape: Shape, sample: str) -> None:
        """`sample` is text of the kinds that it will read, for setting the scales of eight bits."""
        torch.manual_seed(1)
        self.labels = shape.labels
        self.sample = sample
        self.tokenizer = AutoTokenizer.from_pretrained(shape.encoder, model_max_length=10**9)
        encoder = AutoModel.from_pretrained(
            shape.encoder, num_hidden_layers=shape.layers, add_pooling_layer=False
        )
        self.embeddings = encoder.embeddings
        layers = encoder.encoder.layer
        self.frozen = layers[: shape.frozen_layers]
        self.layers = layers[shape.frozen_layers :]
        self.head = torch.nn.Linear(encoder.config.hidden_size, 1 + 2 * len(shape.labels))
        self.tuned = torch.nn.ModuleList([*self.layers, self.head])
        self.speed_up(self.frozen)

    def speed_up(self, layers: torch.nn.Module) -> None:
        put_in_eight_bits(layers)
        with torch.no_grad():
            self.scores(list(windows_of(self.tokenizer, self.sample)))

    def load(self, path: Path) -> None:
        """Makes it ready to label, and unfit for more tuning."""
        self.tuned.load_state_dict(torch.load(path))
        self.speed_up(self.layers)

    def scores(self, windows: Sequence[Window]) -> torch.Tensor:
        """The log probability of each tag, for all the windows' words in order."""
        rows = [torch.tensor(window.pieces) for window in windows]
        padding = self.tokenizer.pad_token_id
        pieces = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=padding)
        mask = (pieces == padding)[:, None, None, :] * -1e9
        with torch.no_grad():
            states = self.embeddings(pieces)
            for layer in self.frozen:
                states = layer(states, mask)[0]
        for layer in self.layers:
            states = layer(states, mask)[0]
        words = torch.cat([row[window.firsts] for row, window in zip(states, windows, strict=True)])
        return self.head(words).log_softmax(-1)

    def allowed_tags(self, lesson: Lesson, window: Window) -> torch.Tensor:
        allowed = np.zeros((len(window.bounds), self.head.out_features), bool)
        opening, close = window.bounds[0][0], window.bounds[-1][1]
        spans = [span for span in lesson.document.spans if span[0] < close and opening < span[1]]
        for index, (start, end) in enumerate(window.bounds):
            around = [span for span in spans if span[0] < end and start < span[1]]
            if around:
                first, _, own = around[0]
                goes_on = index > 0 and first < window.bounds[index - 1][1]
                for label in (own, *lesson.may_be.get(own, ())):
                    allowed[index, 1 + 2 * self.labels.index(label) + goes_on] = True
            else:
                allowed[index, 0] = True
                for label in lesson.may_be.get("O", ()):
                    begins = 1 + 2 * self.labels.index(label)
                    allowed[index, begins : begins + 2] = True
        return torch.from_numpy(allowed)

    def tune(self, lessons: Sequence[Lesson], path: Path) -> None:
        """One pass. A run that was stopped goes on from its last save."""
        pairs = [
            (lesson, window)
            for lesson in lessons
            for window in windows_of(self.tokenizer, lesson.document.text)
        ]
        dice = random.Random(1)
        dice.shuffle(pairs)
        steps = list(batches([window for _, window in pairs], BATCH_PIECES))
        dice.shuffle(steps)
        rates = (ENCODER_RATE, HEAD_RATE)
        groups = [self.tuned[:-1].parameters(), self.head.parameters()]
        optimiser = torch.optim.AdamW([{"params": group} for group in groups], fused=True)
        unfinished = path.with_suffix(".unfinished")
        done = 0
        if unfinished.exists():
            done, weights, moments = torch.load(unfinished)
            self.tuned.load_state_dict(weights)
            optimiser.load_state_dict(moments)
        losses = []
        for step in range(done, len(steps)):
            progress = (step + 1) / len(steps)
            for group, rate in zip(optimiser.param_groups, rates, strict=True):
                group["lr"] = rate * min(progress / WARM_UP, 1.02 - progress)
            batch = [pairs[index] for index in steps[step]]
            scores = self.scores([window for _, window in batch])
            allowed = torch.cat([self.allowed_tags(*pair) for pair in batch])
            loss = -scores.masked_fill(~allowed, -np.inf).logsumexp(-1).mean()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(self.tuned.parameters(), 1.0)
            optimiser.step()
            optimiser.zero_grad()
            losses.append(loss.item())
            if (step + 1) % STEPS_BETWEEN_SAVES == 0:
                print(f"step {step + 1} of {len(steps)}: loss {np.mean(losses):.3f}", flush=True)
                losses.clear()
                save((step + 1, self.tuned.state_dict(), optimiser.state_dict()), unfinished)
        save(self.tuned.state_dict(), path)
        unfinished.unlink(missing_ok=True)

    def label(self, documents: Sequence[Document]) -> list[Document]:
        pairs = [
            (number, window)
            for number, document in enumerate(documents)
            for window in windows_of(self.tokenizer, document.text)
        ]
        spans: list[list[Span]] = [[] for _ in documents]
        for batch in batches([window for _, window in pairs], BATCH_PIECES):
            windows = [pairs[index][1] for index in batch]
            with torch.no_grad():
                scores = self.scores(windows).split([len(window.firsts) for window in windows])
            for index, window, rows in zip(batch, windows, scores, strict=True):
                found = spans[pairs[index][0]]
                for (start, end), tag in zip(window.bounds, best_path(rows.numpy()), strict=True):
                    if tag % 2:
                        found.append((start, end, self.labels[tag // 2]))
                    elif tag:
                        found[-1] = (found[-1][0], end, found[-1][2])
        return [replace(one, spans=sorted(own)) for one, own in zip(documents, spans, strict=True)]


def save(state: object, path: Path) -> None:
    """The file appears whole or not at all."""
    draft = path.with_suffix(".draft")
    torch.save(state, draft)
    draft.replace(path)
