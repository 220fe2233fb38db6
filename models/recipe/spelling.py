"""The words of numbers, found by spelling numbers out with CLDR's rules and keeping what is new."""

import random
import re
import unicodedata
from collections.abc import Callable, Iterator

import icu

Row = tuple[str, str, str]
Spell = Callable[[int], str]

# CLDR has no rules for the other languages, or has some that put a scale before its number.
LOCALES = """
    af ar az be bg bs ca cs da de de_CH el en es et fa fi fr fr_BE fr_CH gu he hi hr hu hy id is
    it ja ka kk ko lt lv mk ms nb ne nl pl pt pt_PT ro ru sk sl sq sr sr_Latn sv ta th tr uk vi zh
    zh_Hant
"""
# Finnish has thirty cases, and a price is in few of them.
UNWANTED = re.compile("year|verbose|days|native|ssive|lative|essive|plural")
# People often leave these languages' accents out.
OFTEN_BARE = {"es", "fr", "it", "pt", "ro"}
# The words between the parts of a number, which CLDR's rules hold only as loose text.
AND = {
    **{"af": "en", "ar": "و", "bg": "и", "bs": "i", "ca": "i", "da": "og", "de": "und"},
    **{"en": "and", "es": "y", "fa": "و", "fr": "et", "he": "ו", "hr": "i"},
    **{"is": "og", "mk": "и", "nb": "og", "nl": "en ën", "pt": "e", "ro": "și", "sl": "in"},
    **{"sq": "e", "sr": "и i", "sv": "och", "vi": "lẻ linh"},
}
# Where CLDR's rules put two words or two parts of one together.
SEAM = re.compile("[\\s\u00ad\u200b-]+|(?=[\u3400-\u9fff\uac00-\ud7a3])")


def key(text: str) -> str:
    return re.sub("[\\s\u00ad\u200b,’'-]", "", text).lower()


def formatter(name: str, rules: str | None = None) -> icu.RuleBasedNumberFormat:
    spelling = icu.RuleBasedNumberFormat(icu.URBNFRuleSetTag.SPELLOUT, icu.Locale(name))
    if rules:
        spelling.setDefaultRuleSet(rules)
    return spelling


def rule_sets(name: str) -> Iterator[Spell]:
    spelling = formatter(name)
    for rules in map(spelling.getRuleSetName, range(spelling.getNumberOfRuleSetNames())):
        if re.match("%spellout-(numbering|cardinal)", rules) and not UNWANTED.search(rules):
            yield formatter(name, rules).format


class Words:
    """One language's words so far, each with its kind and value."""

    def __init__(self) -> None:
        self.known: dict[str, tuple[str, int]] = {}
        self.rows: set[Row] = set()

    def add(self, word: str, kind: str, value: int | str) -> None:
        word = re.sub("[\u00ad\u200b]", "", word).strip(" -,").lower()
        if key(word) and not any(c.isdigit() for c in word) and key(word) not in self.known:
            self.known[key(word)] = (kind, value if isinstance(value, int) else 0)
            self.rows.add((word, kind, str(value)))

    def read(self, text: str) -> int | None:
        """The sum that the known words make of `text`, taking the longest each time."""
        rest = key(text)
        terms: list[int] = []
        while rest:
            end = next((end for end in range(len(rest), 0, -1) if rest[:end] in self.known), None)
            if end is None:
                return None
            (kind, number), rest = self.known[rest[:end]], rest[end:]
            if kind == "scale" or (number >= 100 and str(number).rstrip("0") == "1"):
                count = 0
                while terms and terms[-1] < number:
                    count += terms.pop()
                terms.append(max(count, 1) * number)
            elif kind == "number":
                terms.append(number)
        return sum(terms)

    def learn_product(self, text: str, count: int, scale: int) -> None:
        """The word for `scale` in `text`, or else all of it."""
        # A hundred that is one word is kept whole, since another language may have it so.
        if scale == 100 and count > 1 and not re.search("[ -]", text) and text < "\u0e00":
            self.add(text, "number", count * scale)
        if self.read(text) == count * scale:
            return
        seams = [seam for seam in SEAM.finditer(text) if seam.start() > 0]
        after = [text[seam.end() :] for seam in seams if self.read(text[: seam.start()]) == count]
        if after:
            self.add(after[0], "scale", scale)
        elif seams and scale > 100 and count < 10:
            # "Un millón" and its like have a form of the count that stands nowhere else.
            self.add(text[: seams[-1].start()], "number", count)
            self.add(text[seams[-1].end() :], "scale", scale)
        elif count < 10:
            self.add(text, "number", count * scale)


def learn_small(words: Words, spell: Spell) -> None:
    for number in [*range(21), *range(30, 100, 10)]:
        words.add(spell(number), "number", number)
    for number in range(21, 100):
        tens, unit = spell(number // 10 * 10), spell(number % 10)
        is_plain = key(tens) in key(spell(number)) and key(unit) in key(spell(number))
        if words.read(spell(number)) != number or not is_plain:
            words.add(spell(number), "number", number)


def learn_large(words: Words, spell: Spell) -> None:
    has_myriads = not spell(10**4).startswith(spell(10))
    for scale in (10**exponent for exponent in range(2, 13)):
        # Ten thousand, say, has no word of its own in most languages.
        is_own = any(value == scale for _, value in words.known.values())
        if not is_own and words.read(spell(scale)) == scale:
            continue
        for count in range(1, 10 if has_myriads or scale == 100 else 12):
            words.learn_product(spell(count * scale), count, scale)
        # Swedish runs a unit into its thousand.
        for count in range(21, 100, 10) if scale == 1000 and not has_myriads else ():
            if (
                " " not in spell(count * scale)
                and words.read(spell(count * scale)) != count * scale
            ):
                words.add(spell(count * scale), "number", count * scale)
        # A round number may have another form before a small one: "cien", but "ciento dos".
        for count in range(1, 10):
            text, small = spell(count * scale + 2), spell(2)
            if words.read(text) != count * scale + 2 and text.endswith(small):
                opening = text.removesuffix(small).rstrip(" -\u00ad")
                opening = opening.removesuffix(" e")
                if len(SEAM.split(opening)) == len(SEAM.split(spell(count * scale))):
                    words.learn_product(opening, count, scale)


def between(whole: str, first: str, last: str) -> str:
    return (
        whole[len(first) : -len(last)] if whole.startswith(first) and whole.endswith(last) else ""
    )


def without_accents(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))


def rows(language: str) -> set[Row]:
    names = [name for name in LOCALES.split() if name.split("_")[0] == language]
    words = Words()
    for word in AND.get(language, "").split():
        words.add(word, "word", "and")
    for learn in (learn_small, learn_large):
        for spell in (spell for name in names for spell in rule_sets(name)):
            learn(words, spell)
    for spell in (formatter(name).format for name in names):
        words.add(between(spell(3.5), spell(3), spell(5)), "word", "point")
    bare = {(without_accents(word), kind, value) for word, kind, value in words.rows}
    return words.rows | bare if language in OFTEN_BARE else words.rows


def ordinals(language: str) -> set[Row]:
    """The days of a month. Those of English are in rules/en/words.rules."""
    found: set[Row] = set()
    if language in LOCALES.split() and language not in ("en", "ja", "ko", "zh"):
        spelling = formatter(language)
        for rules in map(spelling.getRuleSetName, range(spelling.getNumberOfRuleSetNames())):
            if re.fullmatch("%spellout-ordinal(-masculine|-neuter|-n|-r)?(-genitive)?", rules):
                days = {day: formatter(language, rules).format(day) for day in range(1, 32)}
                found |= {
                    (word.replace("\u00ad", ""), "ordinal", str(day)) for day, word in days.items()
                }
    return found


def minus(language: str) -> set[Row]:
    if language not in LOCALES.split():
        return set()
    spell = formatter(language).format
    return {(spell(-5).removesuffix(spell(5)).strip(" \u200b"), "word", "minus")}


def samples(count: int) -> Iterator[tuple[str, int, str]]:
    """Random numbers as each locale spells them, for the tests."""
    chance = random.Random(1)
    for name in LOCALES.split():
        spelling = formatter(name)
        for _ in range(count):
            number = chance.randrange(2, 10 ** chance.randint(2, 4)) * 10 ** chance.choice(
                [0, 0, 2, 5]
            )
            yield name, number, re.sub("[\u00ad\u200b]", "", spelling.format(number))
