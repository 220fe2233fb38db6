"""The forms that a listed name takes in a sentence. They are rough, and some are wrong."""

import re

# For each ending of a name, the endings of its other cases. The first pattern that fits is used.
CASES = {
    "ru": {
        "ия": "ии ию ией",
        "(?<=[кгхжшчщ])а": "и е у ой",
        "а": "ы е у ой",
        "я": "и е ю ей",
        "(?<=[сц]к)ий": "ого ому им ом",
        "[йь]": "я ю ем е",
        "(?<=ов|ев|ин)": "а у ым е",
        "(?<=[бвгджзклмнпрстфхцчшщ])": "а у ом е",
    },
    "uk": {
        "ія": "ії ію ією",
        "ка": "ки ці ку кою",
        "а": "и і у ою",
        "я": "і ю ею",
        "(?<=ьк)ий": "ого ому им",
        "[йь]": "я ю ем і",
        "о": "а у ом",
        "ів": "ова ові овом",
        "(?<=[бвгджзклмнпрстфхцчшщ])": "а у ом і",
    },
    "pl": {
        "(?<=[ij])a": "i ę ą",
        "(?<=[sc]k)i": "iego iemu im",
        "ka": "ki ce kę ką",
        "a": "y ie ę ą",
        "ów": "owa owie owem",
        "o": "a ie em",
        "(?<=[kg])": "a u iem owi",
        "(?<=[bcdfhjlłmnprstwz])": "a u em ie owi",
    },
    "bn": {"(?<=[ািীুূেো])": "র য় তে কে", "": "ের ে কে"},
}


def forms(name: str, language: str) -> list[str]:
    """The name itself comes first. Only Bengali inflects a long name at its end alone."""
    if language == "bn" or " " not in name:
        for ending, others in CASES.get(language, {}).items():
            if found := re.search(f"{ending}$", name):
                return [name, *(name[: found.start()] + other for other in others.split())]
    return [name]
