"""Copies of documents with other names in them, or with other words around their names."""

import random
from dataclasses import replace

from . import places
from .documents import Document, Span

SCRIPTS = {"ar": "ARABIC", "zh": "CJK", "zh_Hant": "CJK", "ko": "HANGUL", "pt": "LATIN"}


class Names:
    """Makes up names like those of some documents."""

    def __init__(self, documents: list[Document], locale: str, dice: random.Random) -> None:
        self.locale = locale
        self.dice = dice
        self.countries = places.countries(locale)
        self.cities = places.cities_by_script()[SCRIPTS[locale]]
        spans = [(each.text, span) for each in documents for span in each.spans]
        self.known = {
            label: sorted({text[start:end] for text, (start, end, own) in spans if own == label})
            for label in ("PER", "ORG", "LOC")
        }
        self.places = set(self.known["LOC"])
        self.short_people = [name for name in self.known["PER"] if len(name) == 3]

    def place(self) -> str:
        return self.dice.choice(self.dice.choice([self.countries, self.cities, self.known["LOC"]]))

    def person(self, old: str) -> str:
        """Each part comes from another person's name."""
        if SCRIPTS[self.locale] in ("CJK", "HANGUL"):
            if len(old) > 3 or self.dice.random() < 0.3:
                return self.dice.choice(self.known["PER"])
            length = self.dice.choice([2, 3, 3, 3])
            return "".join(self.dice.choice(self.short_people)[place] for place in range(length))
        first = self.dice.choice(self.known["PER"]).split()[:-1]
        return " ".join([*first[:2], self.dice.choice(self.known["PER"]).split()[-1]])

    def organisation(self) -> str:
        """One that is named after a place is moved to another."""
        name = self.dice.choice(self.known["ORG"])
        words = name.split()
        if len(words) > 1 and words[-1] in self.places:
            return " ".join([*words[:-1], self.place()])
        for length in range(min(len(name) - 2, 4), 1, -1):
            if len(words) == 1 and SCRIPTS[self.locale] == "CJK" and name[:length] in self.places:
                return self.place() + name[length:]
        return name

    def other(self, old: str, label: str) -> str:
        if label == "PER":
            return self.person(old)
        return self.place() if label == "LOC" else self.organisation()


def with_other_names(document: Document, names: Names) -> Document:
    """A name that recurs is replaced alike throughout."""
    chosen: dict[tuple[str, str], str] = {}
    text = ""
    spans: list[Span] = []
    copied = 0
    for start, end, label in document.spans:
        if start < copied:
            continue
        old = document.text[start:end]
        new = chosen.setdefault((old, label), names.other(old, label))
        text += document.text[copied:start]
        spans.append((len(text), len(text) + len(new), label))
        text += new
        copied = end
    return replace(document, text=text + document.text[copied:], spans=spans)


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
