"""Presidio with all its recognisers, as `phraser redact --with mask` on JSONL.

usage: presidio_peer.py TEXTS.jsonl

It prints each record with stars for what was found, and then the seconds that finding took.
"""

import json
import sys
import time
from pathlib import Path

import tldextract
from presidio_analyzer import AnalyzerEngine
from presidio_analyzer.nlp_engine import SpacyNlpEngine


def main(path: Path) -> None:
    # Its check of e-mail addresses would otherwise fetch a list of suffixes.
    tldextract.extract = tldextract.TLDExtract(suffix_list_urls=())
    models = [{"lang_code": "en", "model_name": "en_core_web_lg"}]
    engine = AnalyzerEngine(nlp_engine=SpacyNlpEngine(models=models))
    engine.analyze("Load it all, a@example.org.", language="en")
    seconds = 0.0
    for line in path.read_text(encoding="utf-8").splitlines():
        characters = [*json.loads(line)["text"]]
        start = time.process_time()
        results = engine.analyze("".join(characters), language="en")
        seconds += time.process_time() - start
        for result in results:
            characters[result.start : result.end] = "*" * (result.end - result.start)
        print(json.dumps({"text": "".join(characters)}))
    print(seconds)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
