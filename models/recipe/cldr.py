"""The word lists of the rule set xx/numbers, drawn from the Unicode CLDR that Babel carries."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path

from babel import Locale
from babel.core import get_global
from babel.numbers import get_territory_currencies

# Chinese, Japanese and Korean write their months with numbers, and have rules of their own.
LOCALES = """
    af am ar ar_DZ ar_MA ar_SY az be bg bn bn_IN bs ca cs da de de_AT el en es et fa fi fil fr fr_CA
    gl gu he hi hr hu hy id is it ka kk kn lt lv mk ml mr ms nb ne nl pa pl pt pt_PT ro ru sk sl sq
    sr sr_Latn sv sw ta te th tr uk ur uz vi
"""
# Every language gets the bare names of these, as in "5 dollars", and of its own currency.
WORLD_CURRENCIES = ["EUR", "CAD", "GBP", "JPY", "CNY", "CHF"]
# The languages that are written most get more.
WIDELY_WRITTEN = {"ar", "de", "en", "es", "fr", "hi", "id", "it", "nl", "pl", "pt", "ru", "tr"}
MORE_CURRENCIES = ["RUB", "INR", "MXN", "SEK", "KWD", "AED", "SAR", "TRY", "KRW", "BRL", "PLN"]
MORE_FULL_NAMES = ["CAD", "AUD", "GBP", "CHF"]
# The zero of each set of digits in which dates are often written: Latin, Arabic, Persian,
# Devanagari and Bengali. The rules take amounts in any digits.
ZEROS = "0٠۰०০"
# From here on, two letters are two syllables.
FIRST_INDIC = "\u0900"
# These short forms are also words or names that may end a sentence, so they keep no full stop.
WORDS = """
    ago ag ap aug avg bal bil bill bin bio dec des dez dic gen gru hel jan jul jun juni juli kov lip
    lis liep lapkr mag mai maj mar mars mart may mei mia mil mill min nov out pro saus sep set sie
    spal sept tis vas máj ágú вер лип лис май мај мар март мая сер тра трав жел там сак кра
    ian rugs mio xan ное нау бер груд лист мам мил бил хил қар қыр қаз
"""
# After a number, these are likelier a measure or an ordinary word.
NO_MAGNITUDES = {"km", "ma", "min", "mm", "mr", "nt", "bill", "mie", "tri"}
# These stand where the noun of a currency's name usually does, but are not one.
NO_CURRENCIES = {"british", "chinese", "japanese", "swiss", "nhân", "оаэ"}


def tidy(text: str) -> str:
    """Removes the marks of direction, and makes all spaces plain."""
    return " ".join(re.sub("[\u200e\u200f\u061c]", "", text).split())


def names(locale: Locale, kind: str, width: str) -> set[str]:
    """The months or days as they are written in a date and on their own."""
    contexts = getattr(locale, kind)
    return {
        tidy(name) for use in ("format", "stand-alone") for name in contexts[use][width].values()
    }


def months(locale: Locale) -> set[str]:
    # The rules supply the "de" of Catalan's "de març".
    found = {re.sub("^(de |d’|d')", "", name) for name in names(locale, "months", "wide")}
    if locale.language == "he":
        found |= {"ב" + name for name in found}
    if locale.language == "fa":
        found |= {name.removesuffix("\u0654") for name in found}
    return found


def with_and_without_stop(word: str) -> set[str]:
    """An entry with a full stop declares an abbreviation, which no ordinary word may become."""
    bare = word.removesuffix(".")
    if "." in bare:
        return {word}
    if bare.lower() in WORDS.split() or len(bare) < 3:
        return {bare}
    return {word, bare}


def short_months(locale: Locale) -> set[str]:
    found: set[str] = set()
    for name in names(locale, "months", "abbreviated"):
        found |= with_and_without_stop(re.sub("^(de |d’|d')", "", name))
    if locale.language == "he":
        found |= {"ב" + name for name in found}
    return {name for name in found if len(name) > 2 or (len(name) == 2 and name >= FIRST_INDIC)}


def weekdays(locale: Locale) -> set[str]:
    return names(locale, "days", "wide")


def date_literals(locale: Locale) -> set[str]:
    """The words between the fields of a date, such as the "de" of "3 de mayo"."""
    words = re.findall("'([^']+)'", locale.date_formats["long"].pattern)
    return {tidy(word) for word in words}


def magnitudes(locale: Locale) -> set[str]:
    found: set[str] = set()
    for by_plural in locale.compact_decimal_formats.values():
        for by_size in by_plural.values():
            for form in by_size.values():
                words = tidy(re.sub("[0']", "", form.pattern.split(";")[0]))
                found |= with_and_without_stop(words)
    # Single letters and syllables mean too many other things.
    found = {word.lower() for word in found if sum(c.isalpha() for c in word) > 1}
    return found - NO_MAGNITUDES


def currency_forms(locale: Locale, code: str) -> set[str]:
    """A currency's name in each plural form. Babel has no public way to list the forms."""
    forms = locale._data["currency_names_plural"].get(code, {}).values()
    return {tidy(form) for form in [*forms, locale.currencies.get(code, code)]} - {code}


def likeliest(language: str) -> Locale:
    return Locale.parse(get_global("likely_subtags")[language])


def own_currencies(locale: Locale) -> list[str]:
    return list(
        get_territory_currencies(locale.territory or likeliest(locale.language).territory or "")
    )


def words_of(name: str) -> list[str]:
    return re.split("[ -]", name.lower())


def currencies(locale: Locale) -> set[str]:
    """Whole names, as in "US dollars", and their nouns alone."""
    codes = [*WORLD_CURRENCIES, *own_currencies(locale)]
    whole = ["USD", *own_currencies(locale)]
    if str(locale) in WIDELY_WRITTEN:
        codes += MORE_CURRENCIES
        whole += MORE_FULL_NAMES
    found = {form for code in whole for form in currency_forms(locale, code)}
    # The noun stands at the end at which the Canadian and the Australian dollar agree.
    canadian, australian = (words_of(locale.currencies[code]) for code in ("CAD", "AUD"))
    noun = 0 if canadian[0] == australian[0] else -1
    found |= {words_of(form)[noun] for code in codes for form in currency_forms(locale, code)}
    return {name for name in found - NO_CURRENCIES if name[1:] and not re.search("[.()]", name)}


def days() -> set[str]:
    padded = {f"0{day}" for day in range(1, 10)}
    return padded | {
        "".join(chr(ord(zero) + int(digit)) for digit in str(day))
        for zero in ZEROS
        for day in range(1, 32)
    }


def from_all(draw: Callable[[Locale], set[str]]) -> set[str]:
    return {
        unicodedata.normalize("NFC", word.replace("İ", "i").lower())
        for name in LOCALES.split()
        for word in draw(Locale.parse(name))
    }


def save(path: Path, entries: Iterable[str]) -> None:
    path.write_text("".join(f"{entry}\n" for entry in sorted(entries)), encoding="utf-8")


def write(folder: Path) -> None:
    """Writes the lists into `folder`, which is rules/xx/lists."""
    wide = from_all(months)
    save(folder / "months.txt", wide)
    save(folder / "short-months.txt", from_all(short_months) - wide)
    save(folder / "weekdays.txt", from_all(weekdays))
    save(folder / "days.txt", days())
    save(folder / "date-literals.txt", from_all(date_literals))
    save(folder / "magnitudes.txt", from_all(magnitudes))
    save(folder / "currencies.txt", from_all(currencies))


if __name__ == "__main__":
    write(Path(__file__).parents[2] / "rules/xx/lists")
