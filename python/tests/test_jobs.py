"""Corpora, options and the tools for rules, each beside the command that does the same."""

import json
import pickle
import subprocess
from datetime import date

import phraser
import pytest
from phraser import _native, _options

SHIPS = "corpora/ships.marked"
SHIP = '(def-name SHIP "Aurora")'


def run(*arguments):
    return subprocess.run(["phraser", *arguments], capture_output=True, text=True, check=True)


@pytest.mark.parametrize("format", ["jsonl", "conll", "csv", "label-studio", "marked"])
@pytest.mark.filterwarnings("ignore::phraser.PhraserWarning")
def test_reading_and_writing_give_what_convert_does(tmp_path, format):
    phraser.write(phraser.read(SHIPS, map={"LOC": "X"}), tmp_path / "out", format)
    expected = run("convert", SHIPS, "--map", "LOC=X", "--to", format).stdout
    assert (tmp_path / "out").read_text() == expected


def test_reading_is_lazy_and_a_failed_write_leaves_the_old_file(tmp_path):
    source, target = tmp_path / "in.jsonl", tmp_path / "out.jsonl"
    source.write_text('{"text": "one", "n": 1}\n{"text": "two", "spans": []}\n{"text": \n')
    target.write_text("old")
    documents = phraser.read(source)
    first, second = next(documents), next(documents)
    assert (first.entities, first.to_dict()["n"], second.entities) == (None, 1, [])
    with pytest.raises(phraser.InputError, match=r"in.jsonl:3(.|\n)*`skip_bad`"):
        phraser.write(phraser.read(source), target)
    assert target.read_text() == "old" and len([*tmp_path.iterdir()]) == 2
    with pytest.warns(phraser.PhraserWarning) as caught:
        assert len([*phraser.read(source, skip_bad=True)]) == 2
    assert caught[0].filename == __file__


def test_a_spans_own_fields_reach_python_and_come_back():
    span = {"start": 2, "end": 6, "label": "LOC", "source": {"page": 3}}
    [entity] = phraser.load("none").patch("😀 Oslo", [span])
    assert (entity.text, entity.source) == ("Oslo", {"page": 3})
    assert pickle.loads(pickle.dumps(entity)).to_dict() == {**span, "text": "Oslo"}
    assert entity.value is None
    assert not hasattr(entity, "colour")


def test_an_example_may_give_its_entities_as_strings():
    [document] = phraser.read([{"text": "😀 in Oslo", "entities": {"LOC": ["Oslo"]}}])
    assert document.entities == [phraser.Entity("Oslo", "LOC", 5, 9)]


def test_a_map_renames_what_is_found_as_well_as_the_gold():
    recognizer = phraser.load("none", rules=SHIP)
    gold = [("The Aurora sank.", [(4, 10, "VESSEL")])]
    scores = phraser.evaluate(gold, recognizer, map={"SHIP": "VESSEL"})
    assert scores["f1"] == 1.0


def test_the_held_out_scores_are_those_that_the_commands_print(tmp_path):
    model = phraser.train(SHIPS, tagger="perceptron")
    said = run("train", SHIPS, "--tagger", "perceptron", "-o", tmp_path / "m").stderr
    assert f"held-out F1: {100 * model.held_out['f1']:.2f} " in said
    rules = phraser.learn(SHIPS, phraser.load("none"))
    said = run("learn", SHIPS, "-m", "none").stderr
    assert f"after: {100 * rules.held_out['f1']:.2f} " in said
    assert rules.held_out_before["f1"] == 0


def test_diff_suggest_and_import_give_what_the_commands_do(tmp_path):
    path = tmp_path / "ship.rules"
    path.write_text(SHIP)
    diff = phraser.diff(SHIPS, phraser.load("none", path))
    assert repr(diff) == run("diff", SHIPS, "-m", "none", "-r", path).stdout
    assert diff.fixed > 0 and diff.broke == 0

    marked = "The [Aurora](SHIP) sank."
    suggestions = phraser.suggest(marked, phraser.load("none"), SHIPS)
    assert repr(suggestions) == run("suggest", marked, "-m", "none", "--corpus", SHIPS).stdout
    assert phraser.load("none", suggestions.best)("The Aurora sank.")[0].label == "SHIP"

    path = tmp_path / "patterns.jsonl"
    path.write_text(json.dumps({"label": "SHIP", "pattern": "Aurora"}))
    rules = phraser.import_patterns(path, any_case=True)
    assert rules == run("rules", "import", path, "--any-case").stdout


def test_the_typed_keywords_are_those_of_the_library():
    for typed, jobs in [
        (_options.TrainOptions, ["read", "learn", "train"]),
        (_options.LearnOptions, ["read", "learn"]),
        (_options.EvaluateOptions, ["read", "evaluate"]),
        (_options.ImportOptions, ["import"]),
        (_options.RedactOptions, ["redact"]),
    ]:
        assert sorted(typed.__annotations__) == sorted(_native.Options(jobs, "{}").names)


def test_a_wrong_keyword_is_named():
    with pytest.raises(TypeError, match="epoch"):
        phraser.train(SHIPS, epoch=3)
    with pytest.raises(ValueError, match="`tagger` is wrong.*`perceptron`"):
        phraser.train(SHIPS, tagger="crf")


def test_a_record_as_a_dict_loses_nothing(tmp_path):
    spans = [{"start": 0, "end": 3, "label": "PER", "text": "Ada"}]
    spans += [{"start": 9, "end": 13, "label": "LOC", "text": "Oslo", "optional": True}]
    record = {"id": 7, "text": "Ada left Oslo", "spans": spans, "page": 3}
    phraser.write([record], tmp_path / "out.jsonl")
    assert json.loads((tmp_path / "out.jsonl").read_text()) == record

    finder = phraser.load("none", '(def-name PER "Ada")')
    odd = {**spans[0], "confidence": "high", "score": float("nan"), "day": date(2020, 1, 2)}
    for given in (spans, iter([(0, 3, "PER"), (9, 13, "NONE")]), [odd]):
        assert phraser.evaluate([{"text": "Ada left Oslo", "spans": given}], finder)["f1"] == 1
