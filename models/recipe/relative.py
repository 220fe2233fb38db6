"""The words of relative dates, from CLDR."""

from collections import defaultdict

import icu
from babel import Locale

from .cldr import tidy

Row = tuple[str, str, str]

STEPS = {"LAST_2": -2, "LAST": -1, "THIS": 0, "NEXT": 1, "NEXT_2": 2}
UNITS = ["day", "week", "month", "year"]
WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


def phrases(locale: Locale, kinds: dict[str, str]) -> set[Row]:
    formatter = icu.RelativeDateTimeFormatter(icu.Locale(str(locale)))
    found = set()
    for unit, kind in kinds.items():
        for name, steps in STEPS.items():
            direction = getattr(icu.UDateDirection, name)
            phrase = formatter.format(direction, getattr(icu.UDateAbsoluteUnit, unit.upper()))
            if phrase:
                found.add((tidy(phrase), kind, str(steps)))
    return found


def near(locale: Locale) -> set[Row]:
    """Whole phrases, such as "yesterday" and "next month"."""
    return phrases(locale, {unit: unit + "s" for unit in UNITS})


def near_weekdays(locale: Locale) -> set[Row]:
    found = phrases(locale, {day: day for day in WEEKDAYS})
    # Dutch means the nearest one by this word, as rules/values/relative.rules has it.
    return {row for row in found if not row[0].startswith("afgelopen")}


def counted(locale: Locale) -> dict[str, set[Row]]:
    """The words round a count, as in "3 days ago", by the side that they stand on.

    Words that serve every unit say only the direction, and leave the unit to the other side.
    """
    patterns = set()
    for unit in UNITS:
        for tense, direction in (("past", -1), ("future", 1)):
            # Babel has no public way to list the plural forms.
            for pattern in locale._data["date_fields"][unit][tense].values():
                if "{0}" in pattern:
                    before, after = map(tidy, pattern.split("{0}"))
                    patterns.add((before, after, unit, direction))
    units, directions = defaultdict(set), defaultdict(set)
    for before, after, unit, direction in patterns:
        for words in (before, after):
            units[words].add(unit)
            directions[words].add(direction)
    rows: dict[str, set[Row]] = defaultdict(set)
    for before, after, unit, direction in patterns:
        whole = "ago" if direction < 0 else "hence"
        if not before:
            rows["whole-after"].add((after, whole, unit))
        elif not after:
            rows["whole-before"].add((before, whole, unit))
        elif len(units[before]) > 1 and len(directions[before]) == 1:
            rows["direction-before"].add((before, "direction", str(direction)))
            rows["unit"].add((after, "unit", unit))
        elif len(directions[after]) == 1:
            rows["unit"].add((before, "unit", unit))
            rows["direction-after"].add((after, "direction", str(direction)))
    return rows
