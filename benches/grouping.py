"""Prints the groups of fifty news articles, to be read. No corpus here marks who is who."""

import json
from collections import Counter, defaultdict
from pathlib import Path

from common import Bench, run

ARTICLES = 25


def show(bench: Bench, corpus: Path, articles: slice) -> None:
    source = bench.work / "articles.jsonl"
    lines = bench.converted("all.jsonl", corpus).read_text(encoding="utf-8").split("\n")
    source.write_text("\n".join(lines[articles]), encoding="utf-8")
    tagged = run(bench.phraser, "tag", source, "--group", "--labels", "PER,ORG,LOC")
    total = joined = 0
    for number, line in enumerate(tagged.rstrip("\n").split("\n"), 1):
        groups: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
        for span in json.loads(line)["spans"]:
            groups[span["label"], span["group"]][" ".join(span["text"].split())] += 1
        print(f"\n{corpus.parent.name}, article {number}")
        for label in ("PER", "ORG", "LOC"):
            shown = [" = ".join(names) for (own, _), names in groups.items() if own == label]
            print(f"{label}: {' | '.join(shown)}")
        total += len(groups)
        joined += sum(len(names) > 1 for names in groups.values())
    print(f"\n{corpus.parent.name}: {total} groups, of which {joined} join different strings")


def main(bench: Bench) -> None:
    show(bench, bench.split("en-wikinews", "articles"), slice(ARTICLES))
    show(bench, bench.split("ru-nerel", "dev"), slice(ARTICLES))
