import subprocess
import sys
from datetime import date
from decimal import Decimal

import phraser
import pytest
import spacy
from phraser.spark import add_entities, redact
from pyspark.sql import SparkSession
from spacy.training import Example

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


def after_a_ruler(**config):
    nlp = spacy.blank("en")
    pattern = {"label": "SHIP", "pattern": "Ada Byron", "id": "hull-7"}
    nlp.add_pipe("entity_ruler").add_patterns([pattern])
    nlp.add_pipe("phraser", config=config)
    return nlp


def test_the_spacy_component_leaves_earlier_entities_alone():
    text = "Ada Byron left London."
    overwriting = after_a_ruler(overwrite_ents=True)
    assert ents(overwriting(text)) == [("Ada Byron", "PER"), ("London", "LOC")]
    apart = after_a_ruler(model="none", rules=['(def-name X "London")'], overwrite_ents=True)
    assert ents(apart(text)) == [("Ada Byron", "SHIP"), ("London", "X")]
    nlp = after_a_ruler()
    for doc in (nlp(text), next(nlp.pipe([text]))):
        assert ents(doc) == [("Ada Byron", "SHIP"), ("London", "LOC")]
        assert doc.ents[0].id_ == "hull-7"
    overlapping = after_a_ruler(
        model="none", rules=['(def-name X "Byron left")'], overwrite_ents=False
    )
    assert ents(overlapping(text)) == [("Ada Byron", "SHIP")]


def test_a_patched_entity_keeps_the_rulers_id():
    nlp = after_a_ruler(keep_spans=True, rules=["(def-phraser label SHIP label-action BOAT)"])
    [boat] = nlp("Ada Byron left London.").ents
    assert (boat.label_, boat.id_) == ("BOAT", "hull-7")


def test_two_entities_in_one_token_are_both_in_the_span_group():
    nlp = spacy.blank("en")
    nlp.add_pipe(
        "phraser", config={"model": "none", "rules": ['(def-name A "Mira") (def-name B "Tarn")']}
    )
    doc = nlp("Mira+Tarn")
    assert ents(doc) == [("Mira+Tarn", "A")]
    assert [span.label_ for span in doc.spans["phraser"]] == ["A", "B"]


def test_spacy_scores_the_component():
    nlp = spacy.blank("en")
    nlp.add_pipe("phraser", config={"model": "none", "rules": ['(def-name LOC "Lund")']})
    gold = {"entities": [(0, 3, "PER"), (9, 13, "LOC")]}
    scores = nlp.evaluate([Example.from_dict(nlp.make_doc("Ada left Lund"), gold)])
    assert (scores["ents_p"], scores["ents_r"]) == (1, 0.5)
    assert scores["ents_f"] == pytest.approx(2 / 3)
    assert scores["ents_per_type"]["LOC"]["f"] == pytest.approx(1)


@pytest.fixture(scope="module")
def spark():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
        with builder.getOrCreate() as session:
            yield session


def test_spark_gives_the_same_entities_and_keeps_nulls(texts, spark):
    frame = spark.createDataFrame(list(enumerate([*texts, None])), "id int, text string")
    *rows, null = sorted(add_entities(frame.repartition(4)).collect())
    german = spark.createDataFrame([("Wir fahren morgen nach Wien.",)], "text string")
    (in_german,) = add_entities(german).collect()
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


def test_spark_gives_groups(spark):
    frame = spark.createDataFrame([("Ada Lund met Bo. Lund left.",)], "text string")
    recognizer = phraser.load("none", '(def-name PER "Ada Lund" "Bo" "Lund")', group=True)
    (row,) = add_entities(frame, recognizer=recognizer).collect()
    assert [entity.group for entity in row.entities] == [1, 2, 1]


def test_spark_takes_any_legal_column_name(spark):
    names = ["id", "id", "a.b", "x`y z", "Body.Text", "entities"]
    frame = spark.createDataFrame([(1, 2, 3, 4, "Ada left Lund", 5)]).toDF(*names)
    recognizer = phraser.load("none", '(def-name LOC "Lund")')
    tagged = add_entities(frame, "body.text", "found.names", recognizer)
    assert tagged.columns == [*names, "found.names"]
    [(*others, [entity])] = tagged.collect()
    assert (others, entity.text) == ([1, 2, 3, 4, "Ada left Lund", 5], "Lund")

    collated = spark.sql("select 'in Lund' collate UTF8_LCASE as text")
    tagged = add_entities(collated, recognizer=recognizer)
    assert tagged.schema["text"] == collated.schema["text"]
    assert tagged.collect()[0].entities[0].text == "Lund"


def test_spark_refuses_a_name_that_is_missing_or_not_clear(spark):
    frame = spark.sql("select 'a' as text, 'b' as text, 'c' as body, 1 as Found")
    for column, output, cause in [
        ("text", "entities", "there are 2 columns 'text'"),
        ("found", "entities", "no column of strings 'found'"),
        ("body", "found", "there is a column 'found' already"),
    ]:
        with pytest.raises(phraser.InputError, match=cause):
            add_entities(frame, column, output)


def test_spacy_keeps_values_when_a_document_is_saved():
    nlp = spacy.blank("en")
    nlp.add_pipe("phraser", config={"model": "en", "today": "2018-09-25"})
    doc = spacy.tokens.Doc(nlp.vocab).from_bytes(nlp("It cost £0.10 yesterday.").to_bytes())
    assert [dict(span._.value) for span in doc.ents] == [
        {"amount": Decimal("0.1"), "currency": "GBP"},
        {"date": date(2018, 9, 24)},
    ]


def test_spark_gives_values_by_the_day_of_each_row(spark):
    rows = [("It cost £0.10 yesterday.", date(2018, 9, 25)), ("Due on 03/04/2021.", None)]
    frame = spark.createDataFrame(rows, "text string, day date").coalesce(1)
    paid, due = add_entities(frame, today_column="day").collect()
    amount, day = (entity.value for entity in paid.entities)
    assert (amount.amount, amount.currency, day.date) == (Decimal("0.1"), "GBP", "2018-09-24")
    assert [each.date for each in due.entities[0].value.readings] == ["2021-03-04", "2021-04-03"]


def test_spark_redacts_every_string_of_a_row_as_one_record(spark):
    row = (7, "Solberg", ["Ask Ingrid Solberg."], {"password": "tern-42x"}, (3, "a@example.org"))
    schema = (
        "id int, surname string, notes array<string>, "
        "extra map<string,string>, contact struct<rank:int,to:string>"
    )
    frame = spark.createDataFrame([row, (8, None, None, None, None)], schema)
    safe = redact(frame)
    assert safe.schema == frame.schema
    first, second = sorted(safe.collect())
    hidden = ("<PER_1>", ["Ask <PER_1>."], {"password": "<SECRET_1>"}, (3, "<EMAIL_1>"))
    assert (first, second) == ((7, *hidden), (8, None, None, None, None))
    narrow = min(redact(frame, "notes", phraser.Redactor(with_="label")).collect())
    assert (narrow.surname, narrow.notes) == ("Solberg", ["Ask <PER>."])
    with pytest.raises(phraser.InputError, match="no column of strings 'id'"):
        redact(frame, ["id"])
