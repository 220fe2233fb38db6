"""Kinds of text that the open corpora lack, made from templates: sports results, in which a club
goes by its town's name, and lists of people."""

import random
import re

from . import lists
from .documents import Document, Span
from .english_sources import label_counts

# `{team}` is a club or a country, the same kind throughout a document.
SPORT = [
    ["{team} {n} {team} {n}"],
    ["{team} {n} ({person} {m}) {team} {n} ({person} {m}, {person} {m})"],
    ["{team} {m} {n} {n} {n} {m} {m} {m}"],
    ["{m}. {team} {m} {n} {n} {m}"],
    ["{team} {m} {m} .{m}{n} {n}"],
    ["{team} v {team}"],
    ["{team} at {city}"],
    ["{team} {m} {team} {m}"],
    ["{n}. {person} ({country}) {m}.{m}", "{person} ({country}) beat {person} ({country}) {n}-{n}"],
    [
        "{team} beat {team} {n}-{n} at home.",
        "{team} lost {n}-{n} to {team} in {city}.",
        "{team} drew {n}-{n} with {team}.",
        "{team} striker {person} scored twice against {team}.",
        "{team} coach {person} praised the defence.",
        "League leaders {team} are {n} points clear of {team}.",
        "{person} has signed for {team} from {team}.",
        "Champions {team} were held by {team} in the first leg.",
    ],
]
PEOPLE = [["{person}"], ["{person}", "{person}, {city}", "{person} ({country})"]]


def documents(real: list[Document], dice: random.Random) -> list[Document]:
    counts = label_counts(real)
    people = [
        text
        for text, labels in counts.items()
        if set(labels) == {"PER"} and re.fullmatch(r"[A-Z][a-z]+ [A-Z][a-z]+", text)
    ]
    towns = lists.cities(70_000, "GB DE FR IT ES NL BE PT PL RO CH AT SE TR") + 3 * lists.cities(
        300_000, "US CA AU GB"
    )
    countries = lists.countries()

    def fill(templates: list[str], is_national: bool, has_capitals: bool) -> Document:
        names = {
            "team": (countries, "LOC") if is_national else (towns, "ORG"),
            "city": (towns, "LOC"),
            "country": (countries, "LOC"),
            "person": (people, "PER"),
        }
        lines = "\n\n".join(dice.choice(templates) for _ in range(dice.randint(2, 6)))
        text = ""
        spans: list[Span] = []
        for index, piece in enumerate(re.split(r"\{(\w+)\}", lines)):
            if index % 2 == 0:
                text += piece
            elif piece in names:
                name = dice.choice(names[piece][0])
                name = name.upper() if has_capitals and piece != "person" else name
                spans.append((len(text), len(text) + len(name), names[piece][1]))
                text += name
            else:
                text += str(dice.randrange(7) if piece == "n" else dice.randrange(10, 90))
        return Document(text, spans, "invented")

    made = [fill(kind, dice.random() < 0.15, dice.random() < 0.2) for kind in 40 * SPORT]
    return made + [fill(kind, False, False) for kind in 20 * PEOPLE + 60 * SPORT[-1:]]
