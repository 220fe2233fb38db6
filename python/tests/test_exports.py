"""What is written for another tool is read by that tool."""

import json
import subprocess

import pandas
import pytest
import spacy
from spacy.training.converters import conll_ner_to_docs, conllu_to_docs

TEXTS = ["🎉 Inês Prado left São Paulo, and Bo stayed. So did Tarn-Voss.", "Nobody came.", "Lima"]
NAMES = [
    ("Inês Prado", "PER"),
    ("São Paulo", "LOC"),
    ("Bo", "PER"),
    ("Tarn-Voss", "WORK_OF_ART"),
    ("Lima", "LOC"),
]
TREEBANK = "1\tLima\t_\tPROPN\t_\t_\t0\troot\t_\t{}B-LOC\n\n"


def run(*arguments):
    command = ["phraser", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.fixture
def corpus(tmp_path):
    """All its records have the same id."""
    path = tmp_path / "corpus.jsonl"
    records = [
        {"id": "a", "text": text, "entities": [name for name in NAMES if name[0] in text]}
        for text in TEXTS
    ]
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def names_in(docs):
    return [(span.text, span.label_) for doc in docs for span in doc.ents]


def test_spacy_reads_the_text_and_the_names_of_conllu(corpus):
    docs = list(conllu_to_docs(run("convert", corpus, "--to", "conllu"), no_print=True))
    assert names_in(docs) == NAMES
    assert "".join(doc.text for doc in docs).strip() == " ".join(TEXTS)


@pytest.mark.parametrize("key", ["NE=", "name=", ""])
def test_a_treebank_that_spacy_reads_keeps_its_key(tmp_path, key):
    (tmp_path / "a.conllu").write_text(TREEBANK.format(key))
    written = run("convert", tmp_path / "a.conllu", "--to", "conllu")
    assert written == TREEBANK.format(key)
    assert names_in(conllu_to_docs(written, no_print=True)) == [("Lima", "LOC")]


def test_spacy_reads_the_names_of_conll(corpus):
    found = names_in(conll_ner_to_docs(run("convert", corpus, "--to", "conll"), no_print=True))
    # Columns cannot say where the spaces were.
    assert [(text.replace(" - ", "-"), label) for text, label in found] == NAMES


def test_spacy_takes_the_offsets_of_jsonl(corpus):
    nlp = spacy.blank("en")
    docs = []
    for record in map(json.loads, run("convert", corpus, "--to", "jsonl").splitlines()):
        doc = nlp(record["text"])
        doc.ents = [
            doc.char_span(one["start"], one["end"], one["label"]) for one in record["spans"]
        ]
        docs.append(doc)
    assert names_in(docs) == NAMES


def test_pandas_reads_the_names_of_csv(corpus, tmp_path):
    run("convert", corpus, "-o", tmp_path / "names.csv")
    frame = pandas.read_csv(tmp_path / "names.csv")
    assert list(zip(frame["text"], frame["label"], strict=True)) == NAMES
