"""The tables of rules/values, drawn from the Unicode CLDR that Babel and ICU carry."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from babel import Locale, localedata
from babel.numbers import get_currency_symbol, get_decimal_symbol

from . import cldr, relative, spelling
from .cldr import currency_forms, own_currencies, tidy, words_of

Row = tuple[str, str, str]

NAMES = [*cldr.LOCALES.split(), "ja", "ko", "zh", "zh_Hant"]
LANGUAGES = sorted({name.split("_")[0] for name in NAMES})
# These count too when only the language is known, beside its likeliest country.
MAJOR = "ar-DZ ar-SA bn-IN en-GB en-IN es-MX ko-KR pt-PT sw-KE ta-LK ur-IN zh-TW"
# The currencies whose whole names every language gets. English gets all.
TRADED = """
    AED ARS AUD BRL BYN CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF ILS INR IRR ISK JPY KRW KWD
    LBP LKR MXN NOK NPR NZD PHP PKR PLN RUB SAR SEK SGD SYP THB TRY TWD UAH USD XAF XOF ZAR
"""
# What several currencies share, by the last word of their English names.
SIGNS = {
    "dollar": "$",
    **dict.fromkeys(["krona", "krone", "króna", "koruna"], "kr"),
    "rupee": "Rs",
    **{noun: noun for noun in ["dinar", "dirham", "franc", "peso", "pound", "ruble", "shilling"]},
    **dict.fromkeys(["rial", "riyal"], "rial"),
}
# Symbols that several currencies share, which rules/values/words.rules has.
SHARED_SYMBOLS = {"$", "£", "¥", "￥", "kr", "kr.", "Rs", "Rs.", "₨", "元"}
SHORT_SCALES = {"k": 10**3, "m": 10**6, "mn": 10**6, "mln": 10**6, "b": 10**9, "bn": 10**9}
# The rules look for the days of these languages in words too.
DAYS_IN_WORDS = ["de", "nl", "ru", "sv"]
ENGLISH = Locale("en")


def sign_of(code: str) -> str | None:
    return SIGNS.get(ENGLISH.currencies.get(code, code).split()[-1].lower())


def calendar_words(locale: Locale) -> Iterator[Row]:
    for use in ("format", "stand-alone"):
        for width in ("wide", "abbreviated"):
            for number, name in locale.months[use][width].items():
                name = re.sub("^(de |d’|d')", "", tidy(name))
                if locale.language not in ("ja", "ko", "zh") and not name[0].isdigit():
                    yield name, "month", str(number)
                    if locale.language == "he":
                        yield "ב" + name, "month", str(number)
                    yield name.removesuffix("\u0654"), "month", str(number)
        for number, name in locale.days[use]["wide"].items():
            yield tidy(name), "weekday", str(number + 1)
    for width in ("wide", "abbreviated"):
        for number, era in enumerate(["bc", "ad"]):
            yield tidy(locale.eras[width][number]), "era", era
    if locale.language not in ("ja", "ko", "zh"):
        for form in locale.date_formats.values():
            literals = re.sub("'([^']*)'|[A-Za-z]+", lambda it: it[1] or " ", form.pattern)
            for word in re.findall(r"[^\s.,/()\-\u200f،፣]+", literals):
                yield word, "word", "filler"


def day_part(locale: Locale, period: str) -> tuple[str, str] | None:
    if period in ("am", "pm"):
        return "day-part", period
    rule = locale.day_period_rules.get(None, {}).get(period, [{}])[0]
    if "at" in rule:
        return "hour", str(rule["at"] // 3600)
    if "from" not in rule:
        return None
    first, last = rule["from"] // 3600, rule["before"] // 3600
    if first >= last:
        return "day-part", "night"
    return "day-part", "am" if last <= 12 else "day" if first < 15 else "evening"


def clock_words(locale: Locale) -> Iterator[Row]:
    for width in ("wide", "abbreviated"):
        for period, name in locale.day_periods["format"][width].items():
            if meaning := day_part(locale, period):
                yield tidy(name), *meaning


def scales(locale: Locale) -> Iterator[Row]:
    found = set()
    tables = [*locale.compact_decimal_formats.values(), *locale.compact_currency_formats.values()]
    for by_size in (by_size for by_plural in tables for by_size in by_plural.values()):
        for size, form in by_size.items():
            match = re.fullmatch("[¤ ]*(0+)([^0¤]+)¤?", tidy(form.pattern.split(";")[0]))
            word = match[2].replace("'", "").strip().lower() if match else ""
            # 千万 and its like are two scales.
            if match and word and not (locale.language in ("ja", "ko", "zh", "th") and word[1:]):
                found.add((word, "scale", str(int(size) // 10 ** (len(match[1]) - 1))))
    own = {word.rstrip(".") for word, _, _ in found}
    yield from found
    yield from (
        (word, "scale", str(size)) for word, size in SHORT_SCALES.items() if word not in own
    )


def currency_words(locale: Locale) -> Iterator[Row]:
    codes = {*TRADED.split(), *own_currencies(locale)}
    for code in map(str, locale.currencies) if locale.language == "en" else codes:
        for form in currency_forms(locale, code):
            if not re.search(r"[()\d]", form):
                yield form, "currency", code
        symbol = tidy(get_currency_symbol(code, locale))
        if symbol not in SHARED_SYMBOLS and symbol != code:
            yield symbol, "currency", code
    canadian, australian = (words_of(locale.currencies[code]) for code in ("CAD", "AUD"))
    place = 0 if canadian[0] == australian[0] else -1
    for code in {*cldr.WORLD_CURRENCIES, *cldr.MORE_CURRENCIES, *own_currencies(locale)}:
        # Outside the Arab world, a pound is Britain's.
        sign = None if code == "GBP" and locale.language != "ar" else sign_of(code)
        for words in map(words_of, currency_forms(locale, code)):
            # Arabic spells Brazil's real as it does the riyal.
            is_foreign = code == "BRL" and locale.language in ("ar", "fa")
            if len(words) > 1 and words[place] not in cldr.NO_CURRENCIES and not is_foreign:
                yield words[place], "currency", sign or code


def words(locale: Locale) -> set[Row]:
    draws = calendar_words, clock_words, scales, currency_words
    # An ordinal of several words is read as a number and an ordinal.
    ordinals = {row for row in spelling.ordinals(locale.language) if " " not in row[0]}
    spelled = spelling.minus(locale.language) | ordinals
    return {row for draw in draws for row in draw(locale)} | spelled


def write_table(path: Path, rows: Iterable[tuple[str, Row]]) -> None:
    languages = defaultdict(set)
    for language, (word, kind, value) in rows:
        word = unicodedata.normalize("NFC", word.replace("İ", "i").lower())
        languages[word, kind, value].add(language)
    cldr.save(
        path,
        (
            "\t".join([*row, "" if "" in codes else " ".join(sorted(codes))])
            for row, codes in languages.items()
        ),
    )


def from_all(draw: Callable[[Locale], set[Row]]) -> Iterator[tuple[str, Row]]:
    for locale in map(Locale.parse, NAMES):
        yield from ((locale.language, row) for row in draw(locale))


def counted(side: str, locale: Locale) -> set[Row]:
    return relative.counted(locale)[side]


def orders(locale: Locale) -> str:
    """That of its short dates and that of its long ones, since people use both in figures."""
    found = set()
    for width in ("short", "long"):
        pattern = re.sub("'[^']*'", "", locale.date_formats[width].pattern).lower()
        found.add("".join(sorted("dmy", key=pattern.index)))
    return " ".join(sorted(found))


def signs(locale: Locale) -> str:
    """What each shared sign means there: first its own money, and after a semicolon the dollar."""
    own = {}
    for code in own_currencies(locale)[:1]:
        symbol = {"CNY": "¥ 元", "JPY": "¥", "TWD": "元", "HKD": "元", "SGD": "元"}.get(
            code, ""
        ).split()
        bare = ["$"] if get_currency_symbol(code, locale) == "$" else []
        own = dict.fromkeys([*symbol, *bare, *filter(None, [sign_of(code)])], code)
    abroad = {"$": "USD"} if get_currency_symbol("USD", locale) == "$" else {}
    if locale.language == "ja":
        abroad["元"] = "CNY"
    groups = own, {sign: code for sign, code in abroad.items() if sign not in own}
    return ";".join(" ".join(f"{sign}={code}" for sign, code in group.items()) for group in groups)


def regions() -> Iterator[str]:
    done = set()
    for name in sorted(localedata.locale_identifiers(), key=lambda name: (len(name), name)):
        locale = Locale.parse(name)
        tag = f"{locale.language}-{locale.territory}"
        if locale.language not in LANGUAGES or not locale.territory or tag in done:
            continue
        done.add(tag)
        likeliest = cldr.likeliest(locale.language)
        is_major = tag in MAJOR.split() or likeliest.territory == locale.territory
        decimal = "comma" if get_decimal_symbol(locale) == "," else "point"
        clock = "24" if "H" in locale.time_formats["short"].pattern else "12"
        habits = f"{orders(locale)} {decimal} {clock}"
        yield "\t".join([tag, "major" if is_major else "minor", habits, signs(locale)])


def write(root: Path) -> None:
    folder = root / "rules/values"
    codes = (root / "rules/lists/currency-codes.txt").read_text().split()
    of_codes = [("", (code, "currency", code)) for code in codes if code in ENGLISH.currencies]
    write_table(folder / "cldr.tsv", [*from_all(words), *of_codes])
    write_table(folder / "near.tsv", from_all(relative.near))
    write_table(folder / "near-weekdays.tsv", from_all(relative.near_weekdays))
    for side in ("whole-before", "whole-after", "direction-before", "direction-after", "unit"):
        write_table(folder / f"{side}.tsv", from_all(partial(counted, side)))
    spelled = [(language, row) for language in LANGUAGES for row in spelling.rows(language)]
    large = [(word, value) for _, (word, _, value) in spelled if re.fullmatch("1000+", value)]
    cldr.save(root / "rules/xx/lists/scales.txt", {word for word, _ in large if len(word) > 3})
    short = {word for _, (word, _, _) in from_all(lambda it: set(scales(it))) if not word.isascii()}
    cldr.save(root / "rules/xx/lists/short-scales.txt", short - cldr.from_all(cldr.magnitudes))
    ordinals = {word for language in DAYS_IN_WORDS for word, _, _ in spelling.ordinals(language)}
    cldr.save(root / "rules/xx/lists/ordinals.txt", ordinals)
    write_table(folder / "number-words.tsv", spelled)
    cldr.save(folder / "locales.tsv", regions())
    samples = (f"{name}\t{number}\t{text}" for name, number, text in spelling.samples(12))
    cldr.save(root / "tests/values/spelled.tsv", samples)


if __name__ == "__main__":
    write(Path(__file__).parents[2])
