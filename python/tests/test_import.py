"""Imported rules are compared with spaCy's own EntityRuler."""

import json
import os
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

import pytest
import spacy

Pattern = str | list[dict[str, Any]]
Record = dict[str, Any]

TITLE = {"IS_TITLE": True}
NUMBER = {"LIKE_NUM": True}
MONTHS = ["January", "February", "March", "April", "May", "June", "July", "August", "December"]

PATTERNS: dict[str, list[Pattern]] = {
    "place": ["United States", "U.S.", "UK", "New York", "New York City", "London", "Köln"],
    "body": ["United Nations", "White House", "BBC", "Coca-Cola", "AT&T", "McDonald's", "3M"],
    "lower": [[{"LOWER": "prime"}, {"lower": "minister"}], [{"LOWER": "police"}]],
    "mixed-case": [
        [{"LOWER": "the"}, {"ORTH": "Senate"}],
        [{"TEXT": "Supreme"}, {"LOWER": "court"}],
    ],
    "hyphen": [[{"IS_ALPHA": True}, {"ORTH": "-"}, {"LOWER": {"IN": ["based", "led", "old"]}}]],
    "title": [[{"TEXT": {"IN": ["Mr.", "Mr", "Dr.", "President"]}}, TITLE | {"OP": "+"}]],
    "stop": [[{"LOWER": {"IN": ["sgt", "lt", "col"]}}, {"ORTH": "."}]],
    "company": [[TITLE | {"OP": "{1,3}"}, {"LOWER": {"IN": ["inc.", "corp.", "ltd", "group"]}}]],
    "title-run": [[TITLE | {"OP": "{3,}"}]],
    "two-titles": [[TITLE | {"OP": "{2}"}, {"LOWER": "said"}]],
    "money": [[{"IS_CURRENCY": True}, NUMBER | {"OP": "+"}], [{"ORTH": "US$"}, NUMBER]],
    "percent": [[NUMBER, {"LOWER": {"IN": ["%", "percent"]}}]],
    "measure": [[NUMBER, {"LOWER": {"IN": ["kg", "km", "m", "mph", "miles"]}}]],
    "time": [[{"IS_DIGIT": True}, {"LOWER": {"IN": ["am", "pm", "a.m.", "p.m."]}}]],
    "clock": [[{"SHAPE": {"IN": ["d:dd", "dd:dd"]}}, {"IS_UPPER": True, "OP": "?"}]],
    "date": [
        [
            {"TEXT": {"IN": MONTHS}},
            {"IS_DIGIT": True, "LENGTH": {"<=": 2}},
            {"ORTH": ",", "OP": "?"},
            {"SHAPE": "dddd", "OP": "?"},
        ],
        [{"SHAPE": "dddd"}, {"ORTH": "-"}, {"SHAPE": "dd"}, {"ORTH": "-"}, {"SHAPE": "dd"}],
    ],
    "score": [
        [{"IS_DIGIT": True, "SPACY": False}, {"ORTH": "-", "SPACY": False}, {"IS_DIGIT": True}]
    ],
    "number": [[NUMBER]],
    "code": [[{"TEXT": {"REGEX": r"^[A-Z]+-\d+$"}}]],
    "shape": [[{"SHAPE": "XxXxxxx"}], [{"SHAPE": "X.X."}]],
    "acronym": [
        [{"IS_UPPER": True, "LENGTH": {">": 2, "<": 6}, "TEXT": {"NOT_IN": ["BBC", "UTC"]}}]
    ],
    "long": [[{"LENGTH": {">=": 15}, "IS_LOWER": True, "LIKE_URL": False}]],
    "search": [
        [{"LOWER": {"REGEX": "olog(y|ist)"}}],
        [{"TEXT": {"REGEX": {"IN": [r"stan\Z", "^Mc"]}}}],
    ],
    "affix": [[{"PREFIX": "q", "SUFFIX": {"IN": ["ion", "ons"]}}]],
    "fuzzy": [
        [{"LOWER": {"FUZZY": "goverment"}}],
        [{"TEXT": {"FUZZY1": {"IN": ["Irak", "Chine"]}}}],
    ],
    "fuzzy-not": [[{"LOWER": "next"}, {"LOWER": {"FUZZY2": {"NOT_IN": ["years"]}}}]],
    "wildcard": [[{"LOWER": "according"}, {"LOWER": "to"}, {}]],
    "gap": [[{"LOWER": "between"}, {"IS_PUNCT": False, "OP": "{,3}"}, {"LOWER": "and"}]],
    "negated": [
        [{"LOWER": "because"}, {"LOWER": "of", "OP": "!"}],
        [{"LOWER": "about"}, NUMBER | {"OP": "!"}],
    ],
    "star": [[{"ORTH": "University"}, {"LOWER": "of"}, TITLE | {"OP": "*"}]],
    "clitic": [
        [{"LOWER": {"IN": ["do", "did", "ca", "can"]}}, {"LOWER": {"IN": ["n't", "n’t", "not"]}}]
    ],
    "owner": [[TITLE, {"ORTH": {"IN": ["'s", "’s"]}}, {"IS_LOWER": True}]],
    "brackets": [
        [{"IS_BRACKET": True, "IS_LEFT_PUNCT": True}, {"IS_UPPER": True}, {"IS_RIGHT_PUNCT": True}]
    ],
    "quoted": [[{"IS_QUOTE": True}, {"IS_ALPHA": True}, {"IS_QUOTE": True}]],
    "foreign": [[{"IS_ASCII": False, "IS_ALPHA": True}]],
    "address": [[{"LIKE_URL": True}], [{"LIKE_EMAIL": True}], [{"ORTH": "#"}, {"IS_ALPHA": True}]],
    "opening": [[{"IS_SENT_START": True, "LOWER": "however"}]],
    "stop-word": [[{"LOWER": "told"}, {"IS_STOP": True}, {"IS_STOP": False}]],
}

# Each pattern above finds something here, and on this text the two must agree entirely.
SAMPLE = """\
However, Mr. Okafor of Tern Motors Inc. told the board that U.S. sales rose 4.5% to $5 million.
The prime minister met Dr. Lindqvist in New York City on March 3, 2021 at 5pm, not 10:30 GMT.
A Lima-based crew hauled 10kg of ore 12 km at -5 degrees for US$40 on 2019-07-04, and won 3-2.
Ada Byrne said that COVID-19 and the F-16 don't worry the Senate, because nobody cannot tell.
According to McAdams, Köln's mayor asked a question about geology in Pakistan (NATO) next month.
Sgt. Bell wrote "hello" to ana@example.org, at www.example.org and under #news between ten and noon.
The government of Iraq sued 3M, Coca-Cola and AT&T in the U.K. over telecommunications in Málaga.
She left the University of East Anglia for the Royal Opera House because of twenty-one BBC police.
"""


def phraser(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["phraser", *arguments], capture_output=True, encoding="utf-8", check=True
    )


def write_lines(path: Path, values: list[Record]) -> Path:
    path.write_text("".join(json.dumps(value) + "\n" for value in values), encoding="utf-8")
    return path


def records(names: list[str]) -> list[Record]:
    return [
        {"label": name.upper(), "pattern": pattern} | ({"id": f"{name}-{index}"} if index else {})
        for name in names
        for index, pattern in enumerate(PATTERNS[name])
    ]


def tag(folder: Path, patterns: Path, texts: list[str], *flags: str | Path) -> list[list[Record]]:
    """The entities that the imported rules find in each text."""
    rules = folder / "imported.rules"
    phraser("rules", "import", patterns, "-o", rules, "--strict", *flags)
    phraser("rules", "fmt", "--check", rules)
    documents = write_lines(folder / "texts.jsonl", [{"text": text} for text in texts])
    tagged = phraser("tag", "--model", "none", "--rules", rules, "--to", "jsonl", documents)
    return [json.loads(line)["spans"] for line in tagged.stdout.rstrip("\n").split("\n")]


def compare(folder: Path, patterns: list[Record], texts: list[str]) -> tuple[int, list[str]]:
    """How many entities both find, with the same label and id, and those that only one finds."""
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    ruler: Any = nlp.add_pipe("entity_ruler")
    ruler.add_patterns(patterns)
    stop_words = folder / "stop-words.txt"
    stop_words.write_text("\n".join(sorted(nlp.Defaults.stop_words)), encoding="utf-8")
    source = write_lines(folder / "patterns.jsonl", patterns)
    found = tag(folder, source, texts, "--stop-words", stop_words)

    shared = 0
    differences = []
    for doc, entities in zip(nlp.pipe(texts), found, strict=True):
        # Where several patterns match the same tokens, spaCy's choice depends on their hashes.
        tied = defaultdict(set)
        for key, start, end in ruler.match(doc):
            label, _, link = nlp.vocab.strings[key].partition("||")
            tied[doc[start:end].start_char, doc[start:end].end_char].add((label, link))
        theirs = {(span.start_char, span.end_char): span.label_ for span in doc.ents}
        for entity in entities:
            bounds = (entity["start"], entity["end"])
            link = "".join(link["id"] for link in entity.get("links", []))
            if bounds in theirs and (entity["label"], link) in tied[bounds]:
                shared += 1
                del theirs[bounds]
            else:
                differences.append(describe("Phraser", doc.text, bounds, entity["label"]))
        differences += [describe("spaCy", doc.text, *span) for span in theirs.items()]
    return shared, differences


def describe(finder: str, text: str, bounds: tuple[int, int], label: str) -> str:
    start, end = bounds
    marked = f"{text[max(start - 15, 0) : start]}[{text[start:end]}]{text[end : end + 15]}"
    return f"only {finder}: {label} {marked!r}"


@pytest.mark.parametrize("name", PATTERNS)
def test_each_kind_of_pattern_finds_what_spacy_finds(tmp_path, name):
    shared, differences = compare(tmp_path, records([name]), SAMPLE.splitlines())
    assert differences == []
    assert shared > 0


@pytest.mark.parametrize(
    ("pattern", "text"),
    [
        ("Tern", "all about #Tern"),
        ([{"LOWER": "dr"}, {"ORTH": ".", "OP": "?"}, TITLE], "see dr. Wu"),
        ([{"LOWER": "dr"}, {"IS_PUNCT": True, "OP": "?"}, TITLE], "see dr. Wu"),
        ([{"LOWER": "no"}, {"ORTH": ".", "OP": "?"}, NUMBER], "at No. 5"),
    ],
)
def test_a_match_may_start_in_a_hashtag_and_cross_an_optional_stop(tmp_path, pattern, text):
    assert compare(tmp_path, [{"label": "L", "pattern": pattern}], [text]) == (1, [])


def test_overlaps_are_settled_as_spacy_settles_them(tmp_path):
    shared, differences = compare(tmp_path, records(list(PATTERNS)), SAMPLE.splitlines())
    assert differences == []
    assert shared > 40


@pytest.mark.parametrize(
    ("pattern", "text", "finder"),
    [
        ("COVID", "a COVID-19 test", "Phraser"),
        ("New York", "in New\nYork", "Phraser"),
        ([{"LOWER": "strasse"}], "die Straße", "Phraser"),
        ([{"LOWER": "left"}, {}, {"LOWER": "then"}], "She left. Then he did.", "spaCy"),
    ],
)
def test_the_differences_that_the_manual_lists(tmp_path, pattern, text, finder):
    shared, [difference] = compare(tmp_path, [{"label": "L", "pattern": pattern}], [text])
    assert shared == 0
    assert difference.startswith(f"only {finder}")


def test_imported_rules_agree_with_spacy_on_real_text(tmp_path, texts):
    shared, differences = compare(tmp_path, records(list(PATTERNS)), [*texts, SAMPLE])
    agreement = shared / (shared + len(differences))
    print(*differences, f"{shared} shared, {len(differences)} not: {agreement:.2%}", sep="\n")
    if os.environ.get("PHRASER_TEST_TEXT"):
        assert agreement >= 0.99
    else:
        # The samples differ in one place, where spaCy's match runs on into the next sentence.
        ours, theirs = differences
        assert "[Northwind Lines Ltd.]" in ours
        assert "[Northwind Lines Ltd. Solberg]" in theirs


@pytest.mark.parametrize("factory", ["entity_ruler", "span_ruler"])
def test_a_saved_pipeline_brings_its_settings(tmp_path, factory):
    nlp = spacy.blank("en")
    ruler: Any = nlp.add_pipe(factory, config={"phrase_matcher_attr": "LOWER"})
    ruler.add_patterns([{"label": "SHIP", "pattern": "Polar Tern", "id": "imo-7"}])
    nlp.to_disk(tmp_path / "nlp")
    for folder in [tmp_path / "nlp", tmp_path / "nlp" / factory]:
        [[entity]] = tag(tmp_path, folder, ["aboard the POLAR TERN"])
        assert (entity["text"], entity["links"][0]["id"]) == ("POLAR TERN", "imo-7")
