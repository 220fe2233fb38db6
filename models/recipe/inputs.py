"""Checks for the corpora and packages that are not in this repository."""

import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

SEE_GUIDE = "corpora/README.md says how to set up the corpora, and models/README.md the packages."


def require_modules(*modules: str) -> None:
    missing = [module for module in modules if not find_spec(module)]
    if missing:
        sys.exit(f"Python cannot import {', '.join(missing)}.\n{SEE_GUIDE}")


def require_files(corpora: Path, patterns: Iterable[str]) -> None:
    missing = [pattern for pattern in patterns if not any(corpora.glob(pattern))]
    if missing:
        sys.exit("\n  ".join([f"{corpora} lacks:", *missing]) + f"\n{SEE_GUIDE}")
