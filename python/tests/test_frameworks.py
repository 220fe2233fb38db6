import subprocess
import sys

import phraser
import spacy

DEAL = """
(def-terms ORG table "id,name\n7,Kite")
(def-pattern DEAL "sold" "to" (as BUYER (phrase ORG)))
"""


def ents(doc):
    return [(span.text, span.label_) for span in doc.ents]


def test_the_spacy_component_survives_saving_without_its_rule_file(tmp_path):
    rules = tmp_path / "ships.rules"
    rules.write_text('(def-name SHIP "Aurora")')
    nlp = spacy.blank("en")
    nlp.add_pipe("phraser", config={"rules": [str(rules)]})
    text, expected = "The Aurora sailed to Norway.", [("Aurora", "SHIP"), ("Norway", "LOC")]
    assert ents(nlp(text)) == ents(next(nlp.pipe([text]))) == expected
    nlp.to_disk(tmp_path / "nlp")
    rules.unlink()
    script = f"import spacy, sys; print(spacy.load(sys.argv[1])({text!r}).ents)"
    loaded = subprocess.run([sys.executable, "-c", script, tmp_path / "nlp"], capture_output=True)
    assert loaded.stdout == b"(Aurora, Norway)\n"


def test_spacy_gets_ids_and_children(tmp_path):
    (tmp_path / "terms.csv").write_text("id,name\n9,Lund\n")
    nlp = spacy.blank("en")
    config = {"model": "none", "rules": [DEAL], "terms": [str(tmp_path / "terms.csv")]}
    nlp.add_pipe("phraser", config=config)
    doc = spacy.tokens.Doc(nlp.vocab).from_bytes(nlp("Lund was sold to Kite").to_bytes())
    assert [(span.label_, span.kb_id_) for span in doc.ents] == [("TERM", "9"), ("DEAL", "")]
    group = doc.spans["phraser"]
    assert [(span.label_, span.kb_id_) for span in group][2:] == [("BUYER", ""), ("ORG", "7")]
    assert list(group.attrs["parents"]) == [None, None, 1, 2]


def test_the_spacy_component_takes_the_multilingual_model():
    nlp = spacy.blank("xx")
    nlp.add_pipe("phraser", config={"model": "xx"})
    assert ents(nlp("Wir fahren morgen nach Wien.")) == [("Wien", "LOC")]


def test_rules_patch_the_entities_of_an_earlier_component():
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "GPE", "pattern": "Jordan"}])
    rule = '(def-phraser label GPE left-ctxt-1 lexeme "coach" label-action PERSON)'
    nlp.add_pipe("phraser", config={"keep_spans": True, "rules": [rule]})
    assert ents(nlp("coach Jordan flew to Jordan")) == [("Jordan", "PERSON"), ("Jordan", "GPE")]


def test_spark_gives_the_same_entities_and_keeps_nulls(texts, monkeypatch):
    from phraser.spark import add_entities
    from pyspark.sql import SparkSession

    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    with (
        SparkSession.builder.master("local[2]")
        .config("spark.ui.enabled", "false")
        .getOrCreate() as spark
    ):
        frame = spark.createDataFrame(list(enumerate([*texts, None])), "id int, text string")
        *rows, null = sorted(add_entities(frame.repartition(4)).collect())
        german = spark.createDataFrame([("Wir fahren morgen nach Wien.",)], "text string")
        (in_german,) = add_entities(german, recognizer=phraser.load("xx")).collect()
        sale = spark.createDataFrame([("sold to Kite",)], "text string")
        (sold,) = add_entities(sale, recognizer=phraser.load("none", DEAL)).collect()
    children = [(child.label, child.depth, child.links) for child in sold.entities[0].children]
    assert children == [("BUYER", 1, []), ("ORG", 2, [("7", "Kite")])]
    assert [entity.text for entity in in_german.entities] == ["Wien"]
    expected = [
        [(each.start, each.end, each.label, each.text, None, [], []) for each in entities]
        for entities in phraser.load().pipe(texts)
    ]
    assert [row.entities for row in rows] == expected
    assert null.entities is None
