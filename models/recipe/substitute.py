"""Copies of documents with other names in them, or with other words around their names."""

import random
from collections.abc import Callable
from dataclasses import replace

from . import own_data, places
from .documents import Document, Span
from .inflection import forms

# A person's names are written as one word in these.
UNSPACED = ("ja", "ko", "zh")
FAMILY_FIRST = ("hu", "vi")
LIST_OF = {"ORG": "org", "LOC": "place", "PRODUCT": "product"}
# How many letters may be written onto a name's start and its end: "in", "and", a case ending.
AFFIXES = {"ar": (2, 0), "he": (2, 0), "bn": (0, 3), "fi": (0, 4), "hu": (0, 4), "kk": (0, 4)}
# A name that is replaced by one of the same kind still teaches what the first did.
UNCHANGED_SHARE = 0.15
# What may stand between a given name and a family name, and the corpora seldom show.
MIDDLES = (
    "({})",
    '"{}"',
    "“{}”",
    "'{}'",
    "s/o",
    "d/o",
    "a/l",
    "bin",
    "binti",
    "de",
    "van der",
    "{}",
)
MIDDLE_SHARE = 0.05
INFLECTED_SHARE = 0.6


class Names:
    """Draws names from a language's lists, and from some documents."""

    def __init__(self, documents: list[Document], language: str, dice: random.Random) -> None:
        self.language = language
        self.dice = dice
        self.lists = own_data.names(language)
        self.marked: dict[str, list[str]] = {}
        for label in ("PER", *LIST_OF):
            spans = ((each.text, span) for each in documents for span in each.spans)
            found = {text[start:end] for text, (start, end, own) in spans if own == label}
            self.marked[label] = sorted(name for name in found if name.isprintable())
        self.towns = places.towns(language)
        self.listed = {name for names in self.lists.values() for name in names} | {*self.towns}
        self.people = [name.split() for name in self.marked["PER"] if " " in name]

    def draw(self, *pools: list[str]) -> str:
        return self.dice.choice(self.dice.choice([pool for pool in pools if pool]))

    def name_part(self, kind: str) -> str:
        if self.people and (not self.lists[kind] or self.dice.random() < 0.3):
            return self.dice.choice(self.people)[0 if kind == "given" else -1]
        return self.inflected(self.dice.choice(self.lists[kind]))

    def inflected(self, name: str) -> str:
        """In any case, since that of the name which it replaces is not known."""
        is_inflected = self.dice.random() < INFLECTED_SHARE
        return self.dice.choice(forms(name, self.language)) if is_inflected else name

    def person(self, old: str, parts: dict[str, str]) -> str:
        """`parts` has what the document's other names became, so that "Ana" follows "Ana Ruiz"."""
        if self.language in UNSPACED and " " not in old:
            if len(old) > 4 or not old.isalpha() or self.dice.random() < 0.2:
                return self.dice.choice(self.marked["PER"])
            is_whole = len(old) > (2 if self.language == "ja" else 1)
            return self.draw(self.lists["family"]) + is_whole * self.draw(self.lists["given"])
        words = old.split(" ")
        for place, word in enumerate(words):
            if len(word) > 2 and not word.endswith((".", ",")):
                is_last = place == len(words) - 1 and (place > 0 or self.dice.random() < 0.4)
                kind = "family" if is_last != (self.language in FAMILY_FIRST) else "given"
                words[place] = like(word, parts.setdefault(word.lower(), self.name_part(kind)))
        if len(words) == 2 and self.language == "en" and self.dice.random() < MIDDLE_SHARE:
            words.insert(1, self.dice.choice(MIDDLES).format(like(old, self.name_part("given"))))
        return " ".join(words)

    def other(self, old: str, label: str, parts: dict[str, str]) -> str:
        if label == "PER":
            return self.person(old, parts)
        if label not in LIST_OF or self.dice.random() < UNCHANGED_SHARE:
            return old
        listed = self.lists[LIST_OF[label]]
        towns = self.towns if label == "LOC" else listed
        new = self.draw(listed, towns, self.marked[label])
        if new not in self.listed:
            return like(old, new)
        if self.language in AFFIXES:
            return self.with_affixes(old, like(old, new))
        return like(old, new if old in self.listed else self.inflected(new))

    def with_affixes(self, old: str, new: str) -> str:
        most_before, most_after = AFFIXES.get(self.language, (0, 0))
        for before in range(most_before + 1):
            for end in range(len(old), len(old) - most_after - 1, -1):
                if old[before:end] in self.listed:
                    return old[:before] + new + old[end:]
        return new


def like(old: str, new: str) -> str:
    """`new` in the case that the text writes names in. A short name in capitals is an acronym."""
    if old.islower():
        return new.lower()
    return new.upper() if old.isupper() and len(old) > 5 else new


def with_other_names(document: Document, names: Names) -> Document:
    """A name that recurs is replaced alike throughout."""
    chosen: dict[tuple[str, str], str] = {}
    parts: dict[str, str] = {}
    text = ""
    spans: list[Span] = []
    copied = 0
    for start, end, label in document.spans:
        if start < copied:
            continue
        old = document.text[start:end]
        if (old, label) not in chosen:
            chosen[old, label] = names.other(old, label, parts)
        text += document.text[copied:start]
        spans.append((len(text), len(text) + len(chosen[old, label]), label))
        text += chosen[old, label]
        copied = end
    return replace(document, text=text + document.text[copied:], spans=spans)


def recased(document: Document, change: Callable[[str], str]) -> Document:
    text = "".join(change(c) if len(change(c)) == 1 else c for c in document.text)
    return replace(document, text=text)


def in_cipher(document: Document, dice: random.Random) -> Document:
    """The text around the names with its letters swapped, as a language never seen would look."""
    table: dict[int, int] = {}
    for letters in ("aeiou", "bcdfghjklmnprstvz"):
        swapped = "".join(dice.sample(letters, len(letters)))
        table |= str.maketrans(letters + letters.upper(), swapped + swapped.upper())
    text = list(document.text.translate(table))
    for start, end, _ in document.spans:
        text[start:end] = document.text[start:end]
    return replace(document, text="".join(text))
