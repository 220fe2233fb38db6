"""What a date, a time or an amount is worth."""

from __future__ import annotations

import json
import re
from datetime import date, time
from decimal import Decimal
from typing import Any

FIELDS = ("date", "from", "to", "time", "offset", "amount", "amount_to", "currency", "sign")

Day = date | str


class Value(dict[str, Any]):
    """The `value` of a span in JSONL, with a `date`, a `time` or a `Decimal` wherever one fits.

    A date that is no whole day, such as "2023-06" or "XXXX-05-03", stays a string. Each field is
    also an attribute, which is `None` if it is absent. `from` is spelt `from_`.
    """

    def __getattr__(self, name: str) -> Any:
        if name.removesuffix("_") not in (*FIELDS, "readings"):
            raise AttributeError(f"a value has no field {name!r}")
        return self.get(name.removesuffix("_"), [] if name == "readings" else None)


def _typed(name: str, content: Any) -> Any:
    if name in ("amount", "amount_to") and isinstance(content, int):
        return Decimal(content)
    if not isinstance(content, str):
        return content
    try:
        if name in ("date", "from", "to") and re.fullmatch(r"\d{4}-\d\d-\d\d", content):
            return date.fromisoformat(content)
        return time.fromisoformat(content) if name == "time" else content
    except ValueError:
        # Python has no year 0, and another tool's value may hold anything.
        return content


def from_json(text: str) -> Any:
    def value(fields: dict[str, Any]) -> Value:
        return Value({name: _typed(name, content) for name, content in fields.items()})

    return json.loads(text, parse_float=Decimal, object_hook=value)
