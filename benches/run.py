#!/usr/bin/env python3
"""Print Phraser's accuracy and speed tables for a folder of corpora, beside CRFsuite and spaCy.

corpora/README.md says what the folder holds, and docs/benchmarks.md what the peers must do.
"""

import argparse
import os
import tempfile
from pathlib import Path

import accuracy
import curves
import few
import growth
import interactive
import load
import patterns
import selecting
import speed
import term_tables
import transfer
from common import ROOT, Bench

PARTS = [
    "accuracy",
    "transfer",
    "few",
    "selecting",
    "speed",
    "patterns",
    "terms",
    "curves",
    "growth",
    "load",
    "interactive",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--quick", action="store_true", help="check the floors, on dev text alone")
    parser.add_argument("--phraser", type=Path, default=ROOT / "target/release/phraser")
    parser.add_argument("--peers", type=Path, help="the peers' scripts [default: CORPORA/../peers]")
    args = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(
            args.phraser, args.corpora, args.peers or args.corpora / "../peers", Path(work)
        )
        parts = {
            "accuracy": lambda: accuracy.main(bench, args.quick),
            "transfer": lambda: transfer.main(bench),
            "speed": lambda: speed.main(bench),
            "terms": lambda: term_tables.main(bench),
            "patterns": lambda: patterns.main(bench),
            "few": lambda: few.main(bench),
            "selecting": lambda: selecting.main(bench),
            "curves": lambda: curves.main(bench, ROOT / "docs/learning-curves.svg"),
            "growth": lambda: growth.main(bench),
            "load": lambda: load.main(bench),
            "interactive": lambda: interactive.main(bench),
        }
        for part in args.only or PARTS:
            parts[part]()


if __name__ == "__main__":
    main()
