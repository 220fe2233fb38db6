"""What many patterns cost, and how the time of awkward ones grows with the text."""

import json
import random
from collections import Counter

from common import NEWS, Bench, header, row, seconds
from speed import ONE_CORE

# Each is filled in with words of the text.
TEMPLATES = [
    '(preceded-by "{a}" (opt "{b}")) (as NAME (some capitalized?)) (opt (as COUNT number?))',
    '(as COUNT number?) (as UNIT (or "{a}" "{b}")) (not-followed-by "of")',
    '(not-preceded-by "no" (gap 0 2)) (as FIRST "{a}") (gap 0 3) (as SECOND "{b}")',
    '(as NAME (repeat 1 3 capitalized?)) (followed-by (opt ",") "{a}")',
]
EXPRESSIONS = ['text-regex "{a} (?<COUNT>[0-9]+)" parts', r'text-regex "(?i)(\w+) {a}\b" group 1']
AWKWARD = [
    '(as A (some (or any? (seq any? any?)))) (as B "never")',
    '(preceded-by "ada" (some any?)) any? (not-followed-by (some any?) "never")',
    "longest-first (as A (some any?))",
    'text-regex "[A-Z][a-z]+(?:[^;]*Ltd)?"',
]


def thousand_rules(templates: list[str], words: list[str]) -> str:
    dice = random.Random(0)
    rules = []
    for number in range(1000):
        first, second = dice.sample(words, 2)
        body = templates[number % len(templates)].replace("{a}", first).replace("{b}", second)
        rules.append(f"(def-pattern X{number % 10} {body})")
    return "\n".join(rules)


def main(bench: Bench) -> None:
    text = b"".join((bench.corpora / name).read_bytes() for name in NEWS)
    source = bench.work / "once.jsonl"
    source.write_bytes(text)
    rules = bench.work / "patterns.rules"
    words = [word for line in text.splitlines() for word in json.loads(line)["text"].split()]
    counts = Counter(word for word in words if word.isalpha() and word.islower())
    common = [word for word, _ in counts.most_common(5000)]
    tag = (*ONE_CORE, bench.phraser, "tag", source)
    header("1,000 rules on the 5,000 commonest words", "after `en`", "with no model")
    plain = {model: seconds(*tag, "-m", model, repeats=5) for model in ("en", "none")}
    for name, templates in [("with contexts and parts", TEMPLATES), ("`text-regex`", EXPRESSIONS)]:
        rules.write_text(thousand_rules(templates, common), encoding="utf-8")
        ratios = [seconds(*tag, "-m", m, "-r", rules, repeats=5) / plain[m] for m in plain]
        row(name, *(f"{ratio:.2f} × as long as none" for ratio in ratios))
    header("pattern, on one paragraph with no full stop", "ten times the text takes")
    for body in AWKWARD:
        rules.write_text(f"(def-pattern X {body})")
        times = []
        for repeats in (20_000, 200_000):
            source.write_text(json.dumps({"text": "Ada never left Lima " * repeats}))
            times.append(seconds(*tag, "-m", "none", "-r", rules, repeats=2))
        row(f"`{body}`", f"{times[1] / times[0]:.1f} × as long")
