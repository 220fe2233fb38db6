"""Input that could fill the memory or take quadratic time, under a cap of 2 GB.

The larger size of each is ten times the smaller, and is judged as in the part `load`.
"""

import json
import math
from collections.abc import Callable
from functools import partial

from common import Bench
from load import Case, Files, compare, record

# As `ulimit -v 2000000` sets it.
ADDRESS_SPACE = 2_000_000 << 10
RECORD_LIMIT = "1.5 GiB"
TAG = "tag -j1 -m none"
WITH_RULES = f"{TAG} -r in.rules in.txt"
WITH_TABLE = f"{TAG} --terms in.csv in.txt"


def repeated(unit: str) -> Callable[[int], Files]:
    """One record of so many kilobytes."""
    return lambda size: {"in.jsonl": record(unit * (1000 * size // len(unit)))}


def values(count: int) -> Files:
    return {"in.jsonl": json.dumps({"readings": [1] * count}, separators=(",", ":")) + "\n"}


def ids(count: int, mentions: int | None = None, prefix: str = "") -> Files:
    rows = "".join(f"{prefix}{number},Acme\n" for number in range(count))
    return {
        "in.csv": "id,name\n" + rows,
        "in.txt": "Acme left. " * (mentions or count // 10),
        "in.rules": '(def-terms TERM link-only file "in.csv")',
    }


def long_field(count: int) -> Files:
    fields = {"text": "Acme left. " * count, "notes": "n" * 100_000}
    return {"in.jsonl": json.dumps(fields) + "\n", "in.rules": '(def-name X "Acme")'}


def table(names: list[str], options: str, text: str) -> Files:
    return {
        "in.csv": "name\n" + "\n".join(names),
        "in.rules": f'(def-terms T file "in.csv" {options})',
        "in.txt": text,
    }


def nested(word: str, last: str, options: str, text: str, depth: int) -> Files:
    return table([word * count + last for count in range(1, depth + 1)], options, text)


def in_each_case(count: int) -> list[str]:
    def spelling(number: int) -> str:
        letters = enumerate("internationalisation")
        return "".join(c.upper() if number >> place & 1 else c for place, c in letters)

    return [spelling(number) for number in range(count)]


def cased_table(count: int) -> Files:
    names = in_each_case(count)
    return table(names, "", " ".join(names[::10]))


def cased_names(count: int) -> Files:
    names = in_each_case(count)
    strings = " ".join(f'"{name} Ltd"' for name in names)
    return {"in.rules": f"(def-name X {strings})", "in.txt": " Ltd, ".join(names)}


def only_rules(rules: str) -> Files:
    return {"in.rules": rules, "in.txt": "a"}


def patterns(item: str, count: int, first: str = "") -> Files:
    rules = (f'(def-pattern X "w{number}" {item} "b")\n' for number in range(count))
    return only_rules(first + "".join(rules))


def uses_of_large_item(count: int) -> Files:
    words = " ".join(f'"w{number}"' for number in range(5000))
    return patterns("large", count, f"(def-item large (lexeme {words}))\n")


def classes(count: int) -> Files:
    return only_rules('(def-pattern X text-regex "' + r"\w" * count + '")')


def shape(count: int) -> Files:
    pattern = {"label": "X", "pattern": [{"SHAPE": "Xx" * count}]}
    return {"in.jsonl": json.dumps(pattern) + "\n"}


def long_name(count: int) -> Files:
    return {"in.rules": f'(def-name X "{"a " * count}b")', "in.txt": "a " * 2 * count + "b"}


def long_phrase(count: int) -> Files:
    rules = '(def-pattern X text-regex "<[^>]*>") (def-propagate X)'
    return {"in.rules": rules, "in.txt": "< " * count + "> " + "< " * count}


def long_value(count: int) -> Files:
    return only_rules(f'(def-list money (currency EUR "{"zork " * count}"))')


def examples(count: int, labels: int | None = None) -> Files:
    marked = (f'"We met [Ada{n}](L{n % (labels or count)}) at {n}."' for n in range(count))
    return only_rules(f"(def-examples {' '.join(marked)})")


def chain_of_items(count: int) -> Files:
    items = (f"(def-item i{number} (opt i{number - 1}))\n" for number in range(count, 0, -1))
    return only_rules("".join(items) + '(def-item i0 "a")')


def unknown_items(count: int) -> Files:
    return only_rules("".join(f"(def-item i{number} j{number})\n" for number in range(count)))


def inline_tables(count: int) -> Files:
    return only_rules("".join(f'(def-terms X table "name\nA{n}")\n' for n in range(count)))


def nested_strings(kilobytes: int) -> Files:
    """Half of the record is strings, each of which holds the one before."""
    counts = range(1, math.isqrt(500 * kilobytes))
    strings = [{"text": "a " * count, "label": "X"} for count in counts]
    return {"in.jsonl": json.dumps({"text": "a " * 250 * kilobytes, "entities": strings}) + "\n"}


def dense(command: str, unit: str, kilobytes: int) -> Case:
    return Case(command, f"kB of `{unit.strip()}`", kilobytes, repeated(unit), RECORD_LIMIT)


URL = "https://example.org/company/"
RUN = "a " * 1000
CASES = [
    dense("tag -j1 in.jsonl --to csv", "A,1%", 3000),
    dense("tag -j1 in.jsonl --to label-studio", "A,1%", 300),
    dense("tag -j1 in.jsonl", "a.!", 3000),
    dense("tag -j1 in.jsonl --values --group -r xx/personal", "$1 ", 600),
    dense("redact -j1 in.jsonl", "a@", 1000),
    Case("redact -j1 in.jsonl", "values in a record", 160_000, values, RECORD_LIMIT),
    Case("convert in.jsonl", "kB with nested strings as entities", 200, nested_strings),
    Case(f"{WITH_TABLE} --to marked", "ids, a tenth as many mentions", 10_000, ids),
    Case(f"{WITH_TABLE} -r in.rules --to marked", "the same, linked twice", 10_000, ids),
    Case(WITH_TABLE, "ids, 1,000 mentions", 1000, partial(ids, mentions=1000)),
    Case(WITH_TABLE, "URLs as ids, 3,000 mentions", 1000, partial(ids, mentions=3000, prefix=URL)),
    Case(f"{TAG} -r in.rules in.jsonl --to csv", "rows with a long field", 2500, long_field),
    Case(WITH_RULES, "nested names, `typos 1`", 49, partial(nested, "a ", "b", "typos 1", RUN)),
    Case(
        WITH_RULES,
        "of `dddd`, which match",
        19,
        partial(nested, "dddd ", "ddde", "typos 1", "dddd " * 10_000),
    ),
    Case(WITH_RULES, "in Chinese", 33, partial(nested, "東", "西", "typos 1", "東" * 5000)),
    Case(WITH_TABLE, "nested names in the wrong case", 49, partial(nested, "A ", "A", "", RUN)),
    Case(WITH_RULES, "terms that differ in case", 3000, cased_table),
    Case(WITH_TABLE, "terms that differ in case", 3000, cased_table),
    Case(WITH_RULES, "such strings in a `def-name`", 3000, cased_names),
    Case(WITH_RULES, "rules with `(gap 0 990)`", 3000, partial(patterns, "(gap 0 990)")),
    Case(
        WITH_RULES,
        "rules with `(repeat 0 990 any?)`",
        3000,
        partial(patterns, "(repeat 0 990 any?)"),
        "30000000 items",
    ),
    Case(WITH_RULES, "uses of an item of 5,000 words", 300, uses_of_large_item, "512 MiB"),
    Case("rules check -m none in.rules", r"`\w` in an expression", 40_000, classes, "4 MiB"),
    Case("rules import in.jsonl", "`Xx` in a `SHAPE`", 2000, shape, "4 MiB"),
    Case(WITH_RULES, "words in a `def-name`'s string", 20_000, long_name),
    Case(WITH_RULES, "tokens in a phrase to propagate", 20_000, long_phrase),
    Case(f"{WITH_RULES} --values", "words in a valued entry", 20_000, long_value),
    Case(WITH_RULES, "examples with 3 labels", 300, partial(examples, labels=3)),
    Case(WITH_RULES, "examples, each with its label", 300, examples),
    Case(WITH_RULES, "items in a chain", 10_000, chain_of_items, "32 deep"),
    Case(WITH_RULES, "items that use unknown ones", 10_000, unknown_items, "no item"),
    Case(WITH_RULES, "tables in one rule file", 1000, inline_tables),
]


def main(bench: Bench) -> None:
    compare(bench, CASES, ADDRESS_SPACE)
