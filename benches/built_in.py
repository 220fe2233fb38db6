"""The built-in models on unseen text, the choice between them, and what `train` keeps."""

import gzip
import json
from itertools import chain, zip_longest
from pathlib import Path

from common import IEER, NAMES, NUMBERS, Argument, Bench, header, row, run
from transfer import sample_of

PUD = ("de-uner-pud", "ru-uner-pud", "zh-uner-pud")


def write_records(path: Path, records: list[dict[str, object]]) -> Path:
    path.write_text("".join(json.dumps(record) + "\n" for record in records), encoding="utf-8")
    return path


def english_messages(bench: Bench) -> Path:
    """The English of personal-data. A name inside an address or the like is no error."""
    packed = bench.split("personal-data", "dev").read_bytes()
    records = [json.loads(line) for line in gzip.decompress(packed).splitlines()]
    records = [record for record in records if record["language"] == "en"]
    for span in chain.from_iterable(record["spans"] for record in records):
        if span["label"] not in (*NAMES.split(","), "PRODUCT"):
            span.update(label="PER", optional=True)
    return write_records(bench.work / "messages.jsonl", records)


def calibration_error(bench: Bench, model: Argument, scored: Path, *flags: str) -> float:
    """Over ten bins of confidence, the mean distance between confidence and the share right."""
    tag = run(bench.phraser, "tag", scored, "-m", model, "--confidence", "--ignore-pos", *flags)
    gaps, count = [0.0] * 11, 0
    golds = run(bench.phraser, "convert", scored).split("\n")[:-1]
    for gold, found in zip(golds, tag.split("\n"), strict=False):
        right = {(span["start"], span["end"], span["label"]) for span in json.loads(gold)["spans"]}
        for span in json.loads(found)["spans"]:
            is_right = (span["start"], span["end"], span["label"]) in right
            gaps[min(9, int(10 * span["confidence"]))] += span["confidence"] - is_right
            count += 1
    return sum(map(abs, gaps)) / count


def english(bench: Bench) -> None:
    everyday = {
        "en-everyday, dev": bench.split("en-everyday", "dev"),
        "personal-data, its English": english_messages(bench),
    }
    news = {corpus: bench.split(corpus, "test") for corpus in ("en-conll2003", "en-uner-pud")}
    small = "en_core_web_sm"
    header("PER, ORG and LOC in", "`en`", "`auto`", "spaCy's small model")
    for name, gold in (everyday | news).items():
        ours = (bench.f1(gold, "-m", model, "--labels", NAMES) for model in ("en", "auto"))
        row(name, *ours, bench.spacy_f1(small, [gold], "--labels", NAMES))
    files = bench.files("en-ieer", "NYT*")
    seven = (*IEER, "--labels", f"{NAMES},{NUMBERS}")
    ours = (bench.f1(*files, "-m", model, *seven) for model in ("en", "auto"))
    row("en-ieer NYT, with dates and amounts", *ours, bench.spacy_f1(small, files, *seven))
    header("PRODUCT in", "`en`")
    for name, gold in everyday.items():
        row(name, bench.f1(gold, "-m", "en", "--labels", "PRODUCT"))


def calibration(bench: Bench) -> None:
    header("model", "text", "calibration error")
    unseen = {"en": ("en-conll2003", "en-uner-pud"), "xx": ("es-conll2002", "nl-conll2002", *PUD)}
    for model, corpora in unseen.items():
        for corpus in corpora:
            error = calibration_error(bench, model, bench.split(corpus, "test"), "--labels", NAMES)
            row(model, corpus, f"{error:.3f}")


def choice_of_model(bench: Bench) -> None:
    def records(path: Path) -> list[dict[str, object]]:
        return [json.loads(line) for line in run(bench.phraser, "convert", path).splitlines()]

    tweets = bench.work / "tweets.conll"
    blocks = bench.split("en-wnut17", "test").read_text(encoding="utf-8").strip().split("\n\n")
    tweets.write_text("".join(f"-DOCSTART-\tO\n\n{each}\n\n" for each in blocks), encoding="utf-8")
    renamed = "person=PER,location=LOC,corporation=ORG,group=ORG"
    tests = [bench.split(corpus, "test") for corpus in ("en-uner-pud", *PUD)]
    alternating = [one for some in zip_longest(*map(records, tests)) for one in some if one]
    feed = write_records(bench.work / "feed.jsonl", alternating)
    header("PER, ORG and LOC in", "`auto`", "`en`", "`xx`")
    golds = {path.parent.name: path for path in tests} | {"those four, in turn": feed}
    for name, gold in (golds | {"single tweets of en-wnut17": tweets}).items():
        scoring = (gold, "--map", renamed, "--labels", NAMES)
        row(name, *(bench.f1(*scoring, "-m", model) for model in ("auto", "en", "xx")))


def keeping(bench: Bench) -> None:
    sample = sample_of(bench, bench.split("en-ncbi-disease", "train"), 280, 0)
    diseases: list[Argument] = [bench.split("en-ncbi-disease", "test")]
    names: list[Argument] = [bench.split("en-uner-pud", "test"), "--labels", NAMES]
    numbers: list[Argument] = [*bench.files("en-ieer", "NYT*"), "--labels", NUMBERS]
    header("280 sentences of diseases", "Disease", "names, en-uner-pud", "numbers, en-ieer NYT")
    row("`en`", "", bench.f1(*names, "-m", "en"), bench.f1(*numbers, "-m", "en"))
    for flags in ((), ("--keep", "none")):
        model = ("-m", bench.train(sample, *flags))
        scores = (bench.f1(*scoring, *model) for scoring in (diseases, names, numbers))
        row(f"`{' '.join(('train', *flags))}`", *scores)


def main(bench: Bench) -> None:
    english(bench)
    calibration(bench)
    choice_of_model(bench)
    keeping(bench)
