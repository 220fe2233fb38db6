import doctest
import inspect
import itertools
import json
import multiprocessing
import pickle
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import phraser
import pytest

SHIPS = "corpora/ships.marked"


def spans(entities):
    return [(each.start, each.end, each.label) for each in entities]


def test_python_and_the_command_line_agree(texts):
    lines = "".join(json.dumps({"text": text}) + "\n" for text in texts)
    output = subprocess.run(["phraser", "tag"], input=lines.encode(), capture_output=True).stdout
    records = [json.loads(line)["spans"] for line in output.splitlines()]
    expected = [[(s["start"], s["end"], s["label"]) for s in record] for record in records]
    assert [spans(entities) for entities in phraser.load().pipe(texts)] == expected
    assert expected[0]


def test_offsets_index_the_string_even_after_a_lone_surrogate():
    text = "👩‍👩‍👧 \ud83d Zoe\u0308 Lund, director of Acme Inc., left"
    rules = ['(def-name PER "Zoë Lund") (def-name ORG "Acme Inc.")', "en/appositions"]
    (whole,) = phraser.load("none", rules)(text)
    assert [text[e.start : e.end] for e in whole.children] == [
        "Zoe\u0308 Lund",
        "director of Acme Inc.",
    ]


def test_links_survive_pickling_without_their_table(tmp_path):
    table = tmp_path / "terms.csv"
    table.write_text("id,name\n07,Kite\n08,Kite\n")
    pickled = pickle.dumps(phraser.load("none", terms=table))
    table.unlink()
    (entity,) = pickle.loads(pickle.dumps(pickle.loads(pickled)("To Kite.")))
    assert entity.links == [phraser.Link("07", "Kite"), phraser.Link("08", "Kite")]


def test_pipe_is_lazy():
    endless = phraser.load().pipe(itertools.repeat("It is in Norway."))
    assert spans(next(endless)) == [(9, 15, "LOC")]


def test_errors_have_the_command_lines_message(tmp_path):
    path = tmp_path / "bad.rules"
    path.write_text('(def-phraser left-wd-1 lexem "x" label-action X)')
    with pytest.raises(phraser.RulesError) as raised:
        phraser.load(rules=path)
    printed = subprocess.run(["phraser", "rules", "check", path], capture_output=True, text=True)
    assert printed.stderr == f"error: {raised.value}\n"
    with pytest.raises(FileNotFoundError):
        phraser.load("no.phraser")
    with pytest.raises(phraser.InputError, match="example 1"):
        phraser.train([("Oslo", [(0, 4, "LOC")]), ("Oslo", [(0, 9, "LOC")])])


def count_in_child(recognizer, queue):
    queue.put(sum(map(len, recognizer.pipe(20_000 * ["To Oslo."]))))


def test_a_recognizer_survives_pickling_and_forking():
    recognizer = phraser.load(rules='(def-name X "Oslo")', confidence=True)
    found = pickle.loads(pickle.dumps(recognizer))("To Oslo.")
    assert pickle.loads(pickle.dumps(found)) == [phraser.Entity("Oslo", "X", 3, 7, 1.0)]
    list(recognizer.pipe(20_000 * ["To Oslo."]))
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    context.Process(target=count_in_child, args=(recognizer, queue)).start()
    assert queue.get(timeout=60) == 20_000


def test_groups_outlast_new_rules_and_pickling():
    text = "Ada Lund met Bo. Lund left."
    rules = '(def-name PER "Ada Lund" "Bo" "Lund")'
    assert [entity.group for entity in phraser.load("none", rules)(text)] == [None, None, None]
    recognizer = phraser.load("none").with_groups().with_rules(rules).with_confidence()
    found = pickle.loads(pickle.dumps(recognizer))(text)
    assert [entity.group for entity in pickle.loads(pickle.dumps(found))] == [1, 2, 1]
    [given] = phraser.load("none").patch("Bo", [{"start": 0, "end": 2, "label": "X", "group": "a"}])
    assert (given.group, given.input_group) == (None, "a")


def test_training_takes_files_and_each_shape_of_example():
    examples = [
        ("the ferry Aurora sank", [(10, 16, "SHIP")]),
        ("the ferry Orion sank", {"entities": [(10, 15, "SHIP")]}),
        {"text": "the ferry Vega sank", "spans": [{"start": 10, "end": 14, "label": "SHIP"}]},
    ]
    assert phraser.evaluate(examples, phraser.train([SHIPS, *examples]))["f1"] == 1.0
    rules = phraser.learn(SHIPS, map={"SHIP": "BOAT"})
    assert "BOAT" in phraser.load(rules=rules).labels


def test_ctrl_c_stops_a_training():
    # A job in a shell's background inherits a SIGINT that is ignored.
    script = (
        "import phraser, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"print(flush=True); phraser.train(1500 * ['{SHIPS}'])"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", script], stdout=pipe, stderr=pipe) as child:
        child.stdout.readline()
        time.sleep(2)
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]


def test_explanations_and_notebook_output():
    recognizer = phraser.load("none", '(def-name "<i>" "Oslo")')
    assert recognizer.explain("To Oslo").phrases[0]["steps"][0]["line"] == 1
    html = recognizer("<b> Oslo")._repr_html_()
    assert "&lt;b&gt; <mark" in html and "<i>" not in html


def test_every_training_option_gives_the_command_lines_model(tmp_path):
    options = [
        ("--base none --max-features 99", dict(base="none", max_features=99)),
        ("--hidden-units 128", dict(hidden_units=128)),
        ("--epochs 3 --auxiliary PER --no-lists", dict(epochs=3, auxiliary="PER", lists=False)),
        (
            "--tagger chunk --without shape --pos en",
            dict(tagger="chunk", without=["shape"], pos="en"),
        ),
        ("--tagger none --boundary-credit 0.1", dict(tagger="none", boundary_credit=0.1)),
    ]
    for flags, arguments in options:
        command = ["train", SHIPS, "-o", tmp_path / "model", *flags.split()]
        subprocess.run([sys.executable, "-m", "phraser", *command], check=True)
        assert phraser.train(SHIPS, **arguments).to_bytes() == (tmp_path / "model").read_bytes()


def test_each_text_gets_the_model_for_its_language_and_so_it_does_in_a_copy():
    texts = ["佐藤さんは京都に住んでいます。", "Ada Byron bought an iPhone in London."]
    expected = [phraser.load("xx")(texts[0]), phraser.load("en")(texts[1])]
    assert [[entity.label for entity in found] for found in expected] == [
        ["PER", "LOC"],
        ["PER", "PRODUCT", "LOC"],
    ]
    for recognizer in (phraser.load(), pickle.loads(pickle.dumps(phraser.load()))):
        assert list(recognizer.pipe(texts)) == expected


def test_the_examples_and_the_manual_run(tmp_path):
    for example in ("tag", "train"):
        runpy.run_path(f"examples/{example}.py")
    assert not doctest.testmod(phraser).failed
    names = ("python", "annotating", "teaching", "values", "redaction")
    pages = [f"docs/{name}.md" for name in names]
    for page in ["README.md", *pages]:
        blocks = Path(page).read_text(encoding="utf-8").split("```python\n")[1:]
        code = "".join(block.split("```")[0] for block in blocks)
        assert code
        (tmp_path / "corpora").exists() or (tmp_path / "corpora").symlink_to(
            Path("corpora").resolve()
        )
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_the_public_names_are_as_recorded():
    """A name or an argument may be added to api.txt, but none may change or go."""
    import phraser.spark

    found = {name: getattr(phraser, name) for name in phraser.__all__}
    found["spark.add_entities"] = phraser.spark.add_entities
    found["spark.redact"] = phraser.spark.redact
    owners = [phraser.Recognizer, phraser.Entity, phraser.Document]
    for owner in [*owners, phraser.Redactor, phraser.Mapping]:
        members = {f"{owner.__name__}.{name}": member for name, member in vars(owner).items()}
        found |= {name: member for name, member in members.items() if "._" not in name}
    lines = [
        f"{name}({', '.join(inspect.signature(member).parameters)})"
        if inspect.isfunction(member)
        else name
        for name, member in sorted(found.items())
    ]
    lines += [f"keyword {name}" for name in sorted(phraser._options.TrainOptions.__annotations__)]
    assert lines == Path(__file__).with_name("api.txt").read_text().splitlines()


def test_patch_keeps_children_and_links():
    text = "Café Lund was sold to Kite"
    finding = """
    (def-terms ORG table "id,name\n7,Kite\n9,Café Lund")
    (def-pattern DEAL "sold" "to" (as BUYER (phrase ORG)))
    """
    found = phraser.load("none", finding)(text)
    patching = phraser.load("none", "(def-phraser label (or ORG DEAL) label-action X)")
    firm, deal = patching.patch(text, reversed(found))
    assert (firm.label, firm.links) == ("X", [phraser.Link("9", "Café Lund")])
    assert (deal.label, deal.children) == ("X", found[1].children)
    assert deal.children[0].children[0].links == [phraser.Link("7", "Kite")]

    child = {"start": 5, "end": 9, "label": "LOC"}
    span = {"start": 0, "end": 9, "label": "ORG", "links": [{"id": 9}], "children": [child]}
    [firm] = patching.patch(text, [span])
    assert (firm.links[0].id, firm.children[0].text) == ("9", "Lund")
    with pytest.raises(phraser.PhraserError, match="LOC span 5..9 is out of bounds"):
        patching.patch(text, [{**span, "end": 4}])


def test_evaluate_leaves_out_records_with_no_annotations(tmp_path):
    labelled = '{"text": "Ada left.", "spans": [{"start": 0, "end": 3, "label": "PER"}]}'
    (tmp_path / "half.jsonl").write_text(labelled + '\n{"text": "Ada came back."}\n')
    recognizer = phraser.load("none", '(def-name PER "Ada")')
    with pytest.warns(UserWarning, match="leave out 1 document with no annotations"):
        assert phraser.evaluate(tmp_path / "half.jsonl", recognizer)["precision"] == 1


def test_an_argument_with_no_effect_gets_a_warning():
    examples = [("Ada left.", [(0, 3, "PER")])]
    with pytest.warns(UserWarning, match='`labels="PRE"` matches no label; did you mean `PER`'):
        phraser.evaluate(examples, labels=["PRE"])
    with pytest.warns(UserWarning, match="`epochs` has no effect") as caught:
        phraser.train(examples, tagger="nymble", epochs=3)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="`beta` has no effect"):
        phraser.learn(examples, score="yield", beta=2)
