"""How each command's time and memory grow with large or odd input, which this script makes.

Ten times the size may take 15 times the CPU time and the peak memory. Or it may be refused at once,
by a message that names a limit in the manual.
"""

import json
import math
import random
import resource
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from common import Bench, header, row

LIMIT = 15
# A shorter run is mostly noise, and counts as this long.
LEAST_SECONDS = 0.05
# A run is stopped after this much CPU time, unless the limit on its growth allows it more.
MOST_SECONDS = 40
# A refusal that takes longer is not quick.
REFUSAL_SECONDS = 2
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]

# The contents of some files, by their names.
Files = dict[str, str | bytes]


def invented(chance: random.Random, among: int) -> str:
    """One of `among` words, the first of them the likeliest, as in a language."""
    number = int(among ** chance.random()) + len(SYLLABLES)
    word = ""
    while number:
        number, place = divmod(number, len(SYLLABLES))
        word += SYLLABLES[place]
    return word


def marked_lines(count: int, labels: int = 3, is_spaced: bool = True) -> list[str]:
    """Sentences in which the word before a name mostly tells its label."""
    chance = random.Random(7)
    lines = []
    for _ in range(count):
        pieces = ["The"]
        for _ in range(2):
            label = chance.randrange(labels)
            pieces += [invented(chance, 5000) for _ in range(chance.randint(2, 6))]
            if chance.random() < 0.7:
                pieces.append(f"{SYLLABLES[label % 70]}{SYLLABLES[label // 70]}n")
            name = " ".join(invented(chance, 20_000).title() for _ in range(chance.randint(1, 2)))
            pieces.append(f"[{name}](L{label})")
        line = " ".join(pieces) + " ended."
        lines.append(line if is_spaced else unspaced(line))
    return lines


def unspaced(line: str) -> str:
    line = line.lower().replace("](l", "](L").replace(" ", "").replace("ended.", "。")
    for number, syllable in enumerate(SYLLABLES):
        line = line.replace(syllable, chr(0x4E00 + 7 * number))
    return line


def corpus(count: int, labels: int = 3, is_spaced: bool = True) -> Files:
    return {"in.marked": "\n".join(marked_lines(count, labels, is_spaced)) + "\n"}


def with_labels(count: int) -> Files:
    return corpus(400, count)


def record(text: str, spans: list[dict[str, object]] | None = None) -> str:
    return json.dumps({"text": text} if spans is None else {"text": text, "spans": spans}) + "\n"


def prose(count: int) -> Files:
    chance = random.Random(7)
    sentences = (
        f"{invented(chance, 20_000).title()} left the {invented(chance, 5000)} on 3 May, code {n}."
        for n in range(count)
    )
    return {"in.jsonl": "".join(map(record, sentences))}


def with_stray_byte(count: int) -> Files:
    good = '{"text":"Zoë left."}\n'.encode() * (count // 2)
    return {"in.jsonl": good + b'{"text":"Caf\xe9"}\n' + good}


def with_long_line(mebibytes: int) -> Files:
    good = record("Ada left.")
    return {"in.jsonl": good + record("a " * (mebibytes << 19)) + good}


def one_paragraph(count: int) -> Files:
    rule = '(def-pattern X text-regex "[A-Z][a-z]+(?:[^;]*Ltd)?")'
    return {"in.txt": "Ada left Lima. " * count, "in.rules": rule}


def one_document(count: int) -> Files:
    return {
        "in.marked": "[Ada Byron](PER) left [Lima](ORG) with the café crew. " * count,
        "in.rules": '(def-name CREW "café crew")',
    }


def optional_spans(count: int) -> Files:
    spans: list[dict[str, object]] = [
        {"start": 21 * n, "end": 21 * n + 9, "label": "PER", "optional": n > 0}
        for n in range(count)
    ]
    return {
        "in.jsonl": record("Ada Byron left Lima. " * count, spans),
        "in.rules": '(def-name PER "Lima")',
    }


def overlapping_spans(count: int) -> Files:
    spans: list[dict[str, object]] = [
        {"start": 0, "end": 4 * n + 3, "label": "PER"} for n in range(count)
    ]
    return {"in.jsonl": record("Ada " * count, spans)}


def rules(form: str, count: int) -> Files:
    """`form` once for each number, which takes the place of `#`, and a text of one size."""
    forms = (form.replace("#", str(number)) for number in range(count))
    return {"in.rules": "\n".join(forms), **prose(5000)}


def comments(mebibytes: int) -> Files:
    return {"in.rules": f";{'.' * 1022}\n" * (mebibytes << 10)}


@dataclass
class Case:
    command: str
    # What the size counts.
    unit: str
    size: int
    make: Callable[[int], Files]
    # The words with which a refusal names its limit.
    limit: str | None = None


def of_rules(name: str, form: str, command: str = "tag -j1 -r in.rules in.jsonl") -> Case:
    return Case(command, name, 1000, partial(rules, form))


LEARN = "learn -j1 in.marked -o out.rules"
TRAIN = "train -j1 in.marked -o out.phraser"
CASES = [
    Case("tag -j1 in.jsonl", "records", 10_000, prose),
    Case("tag -j1 in.jsonl --skip-bad", "records, one with a stray byte", 10_000, with_stray_byte),
    Case("convert in.jsonl --skip-bad", "MiB in one line", 4, with_long_line),
    Case("tag -j1 -m none -r in.rules in.txt", "sentences in a paragraph", 10_000, one_paragraph),
    Case("select -j1 in.jsonl", "records", 2000, prose),
    Case("explain in.jsonl", "records", 1000, prose),
    Case("info in.marked", "sentences", 4000, corpus),
    Case("suggest [Lima](ORG) --corpus in.marked", "sentences", 1000, corpus),
    *(
        Case(f"{command} in.marked", "sentences in a document", 4000, one_document)
        for command in ("eval", "eval --errors", "eval --html", "diff -r in.rules", "explain")
    ),
    *(
        Case(f"{command} in.jsonl", "optional spans in a document", 4000, optional_spans)
        for command in ("eval", "eval --html", "diff -r in.rules", "convert --to muc")
    ),
    *(
        Case(f"{command} in.jsonl", "spans that all overlap", 2000, overlapping_spans, "32 million")
        for command in ("convert --to marked", "convert", "eval")
    ),
    of_rules("unknown labels", "(def-phraser label Q# label-action R#)", "rules check in.rules"),
    of_rules(
        "rules on one label",
        '(def-phraser label PER label-action R# left-ctxt-1 lexeme "a#")',
        "rules check in.rules",
    ),
    of_rules("`def-phraser`s", '(def-phraser label PER left-ctxt-1 lexeme "a#" label-action X)'),
    of_rules("`def-name`s", '(def-name X "Ada a#")'),
    of_rules("`def-pattern`s", '(def-pattern X "the" "a#" number?)'),
    of_rules("`text-regex`es", '(def-pattern X text-regex "[A-Z][a-z]+ left #[a-z]")'),
    of_rules("`text-regex`es that match", r'(def-pattern X text-regex "\w+ #\.")'),
    of_rules(r"`regex`es with `\w`", r'(def-pattern X (regex "\w+#x"))'),
    Case("rules check -m none in.rules", "MiB of comments", 13, comments),
    Case(f"{LEARN} -m none", "sentences", 400, corpus),
    Case(f"{LEARN} -m none", "sentences with no spaces", 400, partial(corpus, is_spaced=False)),
    Case(f"{LEARN} -m none", "sentences with 100 labels", 400, partial(corpus, labels=100)),
    Case(LEARN, "sentences", 400, corpus),
    Case(TRAIN, "sentences", 150, corpus),
    Case(f"{TRAIN} --max-rules 0", "labels", 20, with_labels),
]


@dataclass
class Run:
    seconds: float
    megabytes: float
    # The message, if it failed.
    error: str | None
    was_stopped: bool


def measure(bench: Bench, case: Case, size: int, most_seconds: int, most_bytes: int | None) -> Run:
    def set_limits() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (most_seconds, most_seconds))
        if most_bytes:
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))

    for name, content in case.make(size).items():
        (bench.work / name).write_bytes(content.encode() if isinstance(content, str) else content)
    # A child of this process would report this one's memory as its own least peak.
    timer = ["/usr/bin/time", "--quiet", "--format", "%U %S %M", "--output", "usage"]
    done = subprocess.run(
        [*timer, Path(bench.phraser).resolve(), *case.command.split()],
        cwd=bench.work,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=set_limits,
    )
    user, system, kibibytes = map(float, (bench.work / "usage").read_text().split())
    error = done.stderr if done.returncode else None
    return Run(user + system, kibibytes / 1024, error, user + system > most_seconds - 1)


def verdict(case: Case, small: Run, large: Run) -> tuple[str, bool]:
    if small.error is not None and not (case.limit and case.limit in small.error):
        return "failed", False
    if large.error is not None:
        if case.limit and case.limit in large.error and large.seconds <= REFUSAL_SECONDS:
            return f"refused at {case.limit}", True
        return "stopped" if large.was_stopped else "failed", False
    time = large.seconds / max(small.seconds, LEAST_SECONDS)
    memory = large.megabytes / small.megabytes
    return f"{time:.1f} × the time, {memory:.1f} × the memory", max(time, memory) <= LIMIT


def compare(bench: Bench, cases: list[Case], most_bytes: int | None = None) -> None:
    header("command", "input", "CPU s", "at 10 ×", "MiB", "at 10 ×", "growth")
    missed = []
    for case in cases:
        small = measure(bench, case, case.size, MOST_SECONDS, most_bytes)
        most_seconds = max(MOST_SECONDS, math.ceil(LIMIT * small.seconds))
        large = measure(bench, case, 10 * case.size, most_seconds, most_bytes)
        growth, is_met = verdict(case, small, large)
        names = f"`{case.command}`", f"{case.size:,} {case.unit}"
        memory = round(small.megabytes), round(large.megabytes)
        row(*names, small.seconds, large.seconds, *memory, growth)
        if not is_met:
            missed.append(" on ".join(names))
    if missed:
        sys.exit(
            f"ten times the size failed, or took over {LIMIT} times as much: {'; '.join(missed)}"
        )


def main(bench: Bench) -> None:
    compare(bench, CASES)
