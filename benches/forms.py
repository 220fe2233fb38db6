"""Patterns that the learner induces, for invented kinds and for real dates, amounts and codes."""

import json
import random
import re
from pathlib import Path
from statistics import mean

from common import NUMBERS, Bench, header, row, run
from kinds import OTHERS, SIX, UNSEEN, Kind, spell

EXAMPLES = 10
TESTED = 60
DRAWS = 3
SENTENCES = 100
# For each language, the sentences to learn from, and the other ones to test on.
FRAMES = {
    "en": (
        "We noted @ in the file.|Please check @ before Friday.|The clerk wrote down @.|"
        "Her letter gives @, as agreed.|Nobody had asked about @ until then.|It was @ after all.|"
        "Is @ still correct?|They confirmed @ on the phone.",
        "According to Mr Lane, @ came up twice.|I could not find @ anywhere.|Why does it say @?|"
        "The second form lists @ and nothing else.|Look for @ (see below).|He read out @.",
    ),
    "de": (
        "Wir haben @ notiert.|Bitte prüfen Sie @ bis Freitag.|"
        "Im Brief steht @.|Dort war @ gemeint.",
        "Niemand kannte @ vorher.|Warum nennt er @?|Auf dem Zettel fehlt @, leider.",
    ),
    "ru": (
        "Мы записали @ в журнал.|Проверьте @ до пятницы.|"
        "В письме указано @.|Там было @, как всегда.",
        "Никто не помнил @ раньше.|Почему он назвал @?|На бланке стоит @ и подпись.",
    ),
    "zh": (
        "我们记下了@的情况。|请在周五前核对@。|信里写的是@，没有错。|他们确认@已经登记。",
        "没有人见过@这一项。|为什么表上有@？|她念出@之后就走了。",
    ),
    "ar": (
        "سجلنا @ في الملف.|يرجى مراجعة @ قبل الجمعة.|كتب الطبيب @.|كان المطلوب @ فقط.",
        "لم يذكر أحد @ من قبل.|لماذا قال @؟|ورد في الرسالة @ أيضا.",
    ),
}


def invented(path: Path, kinds: list[Kind], seed: int, is_test: bool) -> Path:
    """A sentence for each example of each kind, and one for a look-alike of each example."""
    chance = random.Random(f"{seed} {is_test}")
    records = []
    for kind in kinds:
        frames = FRAMES[kind.language][is_test].split("|")
        for _ in range(TESTED if is_test else EXAMPLES):
            before, after = chance.choice(frames).split("@")
            before += spell(kind.cue, chance)
            text = before + spell(kind.form, chance)
            span = {"start": len(before), "end": len(text), "label": kind.label}
            records.append({"text": text + after, "spans": [span]})
            other = chance.choice(frames).replace("@", spell(kind.look_alike, chance))
            records.append({"text": other, "spans": []})
    chance.shuffle(records)
    path.write_text("".join(json.dumps(record) + "\n" for record in records), encoding="utf-8")
    return path


def learned(bench: Bench, train: Path) -> Path:
    rules = bench.work / "forms.rules"
    run(bench.phraser, "learn", train, "-m", "none", "-o", rules, "--jobs", 1)
    return rules


def on_kinds(bench: Bench, kinds: list[Kind], seed: int) -> tuple[float, int]:
    """The F1, and the number of rules apart from lists."""
    rules = learned(bench, invented(bench.work / "train.jsonl", kinds, seed, False))
    test = invented(bench.work / "test.jsonl", kinds, seed, True)
    forms = re.findall(r"^\(def-(?!name|list)", rules.read_text(encoding="utf-8"), re.MULTILINE)
    return bench.f1(test, "-m", "none", "-r", rules), len(forms)


def sentence_records(bench: Bench, files: list[Path], labels: str) -> list[list[str]]:
    """Each document's sentences as records, with only the phrases that have one of `labels`."""
    documents = []
    for line in bench.converted("whole.jsonl", *files).read_text(encoding="utf-8").splitlines():
        document = json.loads(line)
        text = document["text"]
        spans = [span for span in document["spans"] if span["label"] in labels.split(",")]
        breaks = re.finditer(r"(?<=[a-z)]{3}[.?!])\s+(?=[A-Z])|\n\s*[\n\t]\s*", text)
        ends = [found.end() for found in breaks]
        ends = [end for end in ends if not any(it["start"] < end < it["end"] for it in spans)]
        records = []
        for start, end in zip([0, *ends], [*ends, len(text)], strict=True):
            own = [
                {"start": it["start"] - start, "end": it["end"] - start, "label": it["label"]}
                for it in spans
                if start <= it["start"] < end
            ]
            if text[start:end].strip():
                records.append(json.dumps({"text": text[start:end], "spans": own}) + "\n")
        documents.append(records)
    return documents


def on_real_text(bench: Bench, pool: list[list[str]], scored: list[list[str]]) -> list[float]:
    """The F1 from each draw of sentences."""
    train, test = bench.work / "train.jsonl", bench.work / "test.jsonl"
    test.write_text("".join(record for records in scored for record in records), encoding="utf-8")
    sentences = [record for records in pool for record in records]
    scores = []
    for seed in range(DRAWS):
        train.write_text(
            "".join(random.Random(seed).sample(sentences, SENTENCES)), encoding="utf-8"
        )
        scores.append(bench.f1(test, "-m", "none", "-r", learned(bench, train)))
    return scores


def main(bench: Bench) -> None:
    header(f"from {EXAMPLES} examples of each", "F1", "the least", "the most rules")
    groups = {
        "six kinds at once": [SIX],
        f"{len(OTHERS)} others, each alone": [[kind] for kind in OTHERS],
        f"{len(UNSEEN)} unseen ones, each alone": [[kind] for kind in UNSEEN],
    }
    for name, group in groups.items():
        runs = [on_kinds(bench, kinds, seed) for kinds in group for seed in range(DRAWS)]
        scores = [score for score, _ in runs]
        row(name, mean(scores), min(scores), max(count for _, count in runs))
    header(f"from {SENTENCES} sentences", "F1")
    news = (
        sentence_records(bench, bench.files("en-ieer", f"{it}*"), NUMBERS) for it in ("APW", "NYT")
    )
    row("en-ieer, dates and amounts", mean(on_real_text(bench, *news)))
    cases = sentence_records(bench, bench.files("en-tab", "test.*"), "CODE")
    row("en-tab, codes", mean(on_real_text(bench, cases[:48], cases[48:])))
