"""Values from Python, and against every format of CLDR."""

import pickle
import random
from datetime import date, time, timedelta
from decimal import Decimal

import phraser
import pytest
from babel import Locale
from babel.dates import format_date
from babel.numbers import (
    format_compact_currency,
    format_currency,
    format_percent,
    get_territory_currencies,
)

with open("rules/values/locales.tsv", encoding="utf-8") as table:
    TAGS = [row.split("\t")[0] for row in table if "\tmajor\t" in row]
TAGS += ["de-AT", "de-CH", "en-AU", "en-CA", "en-ZA", "es-AR", "fr-CA", "fr-CH", "nl-BE"]


def test_a_value_has_dates_and_decimals():
    text = "It paid £0.10 on 9 June 2023 at 9:30 p.m., and $1,200 in May 2023."
    pence, day, clock, dollars, month = (e.value for e in phraser.load("en", values=True)(text))
    assert pence == {"amount": Decimal("0.1"), "currency": "GBP"}
    assert (day.date, clock.time, day.amount) == (date(2023, 6, 9), time(21, 30), None)
    assert (dollars.amount, dollars.sign) == (Decimal(1200), "$")
    assert (month.date, month.from_) == ("2023-05", date(2023, 5, 1))
    assert phraser.load("en")(text)[0].value is None


def test_each_text_may_have_its_own_day():
    recognizer = phraser.load(locale="en-GB")
    days = [date(2018, 9, 25), "2020-03-01T08:00:00Z", None]
    found = recognizer.pipe(["It came yesterday, not on 03/04/2021."] * 3, today=days)
    assert [[entity.value.date for entity in entities] for entities in found] == [
        [date(2018, 9, 24), date(2021, 4, 3)],
        [date(2020, 2, 29), date(2021, 4, 3)],
        [date(2021, 4, 3)],
    ]
    with pytest.raises(phraser.PhraserError, match="which is not a day"):
        recognizer("tomorrow", today="soon")


def test_values_and_their_settings_are_pickled():
    recognizer = phraser.load("none", "en/numbers", today="2018-09-25", locale="en-AU")
    text = "Pay $4.25 by tomorrow."
    entities = pickle.loads(pickle.dumps(recognizer))(text)
    assert entities == recognizer(text) == pickle.loads(pickle.dumps(entities))
    assert entities[0].value == {"amount": Decimal("4.25"), "currency": "AUD"}
    assert pickle.loads(pickle.dumps(entities[1])).value.date == date(2018, 9, 26)


def written(tag, chance):
    """Random dates and amounts in each format of a locale, each with the fields of its value."""
    locale = Locale.parse(tag, sep="-")
    own = get_territory_currencies(locale.territory, date(2025, 1, 1))[0]
    for width in ("short", "medium", "long", "full"):
        day = date(1960, 1, 1) + timedelta(chance.randrange(27_000))
        yield format_date(day, width, locale), {"date": day}
    for currency in (own, "EUR", "USD"):
        amount = Decimal(chance.randrange(1, 10 ** chance.randint(2, 8))) * chance.choice(
            [1, 1, -1]
        )
        money = {"amount": amount, "currency": currency}
        yield format_currency(amount, currency, locale=locale), money
        yield (
            format_currency(abs(amount), currency, format_type="name", locale=locale),
            money | {"amount": abs(amount)},
        )
        amount = Decimal(chance.randrange(11, 99)) * 10 ** chance.randint(3, 9)
        compact = format_compact_currency(amount, currency, locale=locale, fraction_digits=3)
        # Babel multiplies Swahili's short amounts twice.
        if locale.language != "sw":
            yield compact, {"amount": amount, "currency": currency}
    share = Decimal(chance.randrange(-99, 999))
    yield format_percent(share / 100, locale=locale), {"amount": share}


def fits(value, right):
    if value.readings:
        return any(fits(reading, right) for reading in value.readings)
    if "date" in right:
        digits = zip(str(value.date), str(right["date"]), strict=False)
        return len(str(value.date)) == 10 and all(own in ("X", due) for own, due in digits)
    is_single = value.amount == right["amount"] and value.amount_to is None
    return is_single and value.currency in (None, right.get("currency"))


def test_whatever_cldr_writes_reads_back_as_itself_or_stays_open():
    chance = random.Random(1)
    plain = phraser.load("none", "xx/numbers")
    wrong, count, read = [], 0, 0
    for tag in TAGS:
        recognizer = plain.with_values(locale=tag)
        for text, right in (case for _ in range(12) for case in written(tag, chance)):
            values = [entity.value for entity in recognizer(text) if entity.value]
            count += 1
            read += bool(values)
            wrong += [(tag, text, value) for value in values if not fits(value, right)]
    assert not wrong
    assert read > 0.9 * count
