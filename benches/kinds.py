"""Invented kinds of code, measure, citation and address, each with its look-alikes.

In a form, `9` is a digit, `A` a capital, `a` a small letter, `N` a capital or a digit, and `h` a
hexadecimal digit. `<5-90>` is a number in that range, `{x|y}` is one of those forms, and what
stands between backquotes is itself.
"""

import random
import re
import string
from dataclasses import dataclass

CLASSES = {
    "9": string.digits,
    "A": string.ascii_uppercase,
    "a": string.ascii_lowercase,
    "N": string.ascii_uppercase + string.digits,
    "h": "0123456789abcdef",
}
NAMES = "Alder Birch Castle Dover Elm Forge Granary Harbour Ivy Juniper Kiln Larch Mill Nelson Oak"
NAME = "{" + "|".join(f"`{name}`" for name in NAMES.split()) + "}"


def spell(form: str, chance: random.Random) -> str:
    def piece(found: re.Match[str]) -> str:
        if found["text"] is not None:
            return found["text"]
        if found["low"]:
            return str(chance.randint(int(found["low"]), int(found["high"])))
        return chance.choice(CLASSES[found[0]])

    while choice := re.search(r"\{([^{}]*)\}", form):
        form = form[: choice.start()] + chance.choice(choice[1].split("|")) + form[choice.end() :]
    return re.sub(r"`(?P<text>[^`]*)`|<(?P<low>\d+)-(?P<high>\d+)>|[9AaNh]", piece, form)


@dataclass
class Kind:
    label: str
    form: str
    look_alike: str
    # The words before it, where only they tell it from its look-alikes.
    cue: str = ""
    language: str = "en"


SIX = [
    Kind("ORDER", "AAA-{9999|99999|999999}", "{AA-99|`ISO` 9999|AAA-99|999999}"),
    Kind("PLATE", "AA99 AAA", "{AA99|A9 AAA|AAA 99}"),
    Kind("SIZE", "<5-300>{ x |x}<5-300> {cm|mm|m}", "{<2-9> x <2-9> `tables`|<5-90> cm}"),
    Kind("DOCKET", "<1-8>:<10-24>-{cv|cr|mc}-99999{||-AAA}", "{<1-9>:<10-59>|<10-24>-999}"),
    Kind("DOSE", "{<1-500>|<1-20>.5}{ | |}{mg|ml|mcg}", "<2-90> {kg|`days`|km|`pages`}"),
    Kind(
        "CITATION",
        "<1-600> {U.S.|F.3d|F.2d|S. Ct.} <1-1500>",
        "{<1-28> `May` <1990-2020>|U.S. <1-99>}",
    ),
]
OTHERS = [
    Kind("INVOICE", "`INV`/<2019-2024>/99999", "{`REF`/<2019-2024>/99|<1-12>/<2019-2024>}"),
    Kind("POSTCODE", "{A|AA}{9|99|9A} 9AA", "{A9|AA99|9AA}"),
    Kind(
        "ADDRESS",
        f"<1-250>{{|||B}} {{||Old }}{NAME} {{Street|`Road`|`Lane`|`Avenue`}}",
        f"{{<2-28> `March`|{NAME} `Road`}}",
    ),
    Kind("BOOKING", "NNNNNN", "{`URGENT`|999999|NNNN}", "{`booking`|`reference`} "),
    Kind("COMMIT", "hhhhhhhh", "{`defaced`|9999|hhhh}"),
    Kind("UUID", "hhhhhhhh-hhhh-hhhh-hhhh-hhhhhhhhhhhh", "hhhh-hhhh"),
    Kind("IP", "<1-255>.<0-255>.<0-255>.<0-255>", "{<1-9>.<0-20>.<0-9>|<1-99>.99}"),
    Kind("VERSION", "v<0-12>.<0-20>.<0-9>{|||-rc<1-4>}", "{<1-9>.<0-20>|v<1-9>}"),
    Kind("DIAGNOSIS", "A99{|.9|.9|.99}", "{A9|A999|99.9}"),
    Kind("FLIGHT", "{`BA`|LH|`AF`|KL|`UA`|EK}<10-2999>", "{A<1-30>|AAA999}"),
    Kind("ROOM", "<100-950>", "{`page`|`about`|`only`} <100-950>", "{`room`|`Room`|`suite`} "),
    Kind("PRESSURE", "<95-180>/<55-110> mmHg", "{<1-12>/<10-28>|<95-180>/<55-110>}"),
    Kind("STATUTE", "<5-50> U.S.C. § <101-9999>{||(a)}", "{§ <1-99>|<5-50> U.S. <1-500>}"),
    Kind("PHONE", "{(999) |999-}999-9999", "{999-99-9999|9999-9999}"),
    Kind("HEAT", "{||-}<1-40>{|.9}{ |}°{C|C|F}", "<1-90>{°|%}"),
    Kind(
        "VERSE",
        "{`John`|`Mark`|Luke|`Acts`|`Romans`|Genesis|Exodus} <1-30>:<1-40>",
        "`at` <1-12>:<10-59>",
    ),
    Kind("MAC", "hh:hh:hh:hh:hh:hh", "<10-23>:<10-59>:<10-59>"),
    Kind(
        "STRASSE",
        "{`Haupt`|Linden|Berg|Schul|`Garten`|Ring|`Wald`|Birken}{`straße`|weg|`platz`} <1-120>",
        "{Seite|`Kapitel`|Zimmer|`Tabelle`|Gleis} <1-120>",
        language="de",
    ),
    Kind(
        "НОМЕР", "{А|В|Е|К|М|Н}999{А|В|Е|К|М}{О|Р|С|Т|Х}{99|199}", "{ГОСТ 9999|Т-99}", language="ru"
    ),
    Kind("ДОЗА", "<1-500> {мг|мл}", "<2-90> {кг|дней|км}", language="ru"),
    Kind("车牌", "{京|沪|粤|苏|浙|川|鲁}ANNNNN", "{G999|99999}", language="zh"),
    Kind(
        "案号",
        "（<2015-2023>）{京|沪|粤|苏|浙}99{民初|民终|刑初}<1-9999>号",
        "{<2015-2023>年|<1-99>号}",
        language="zh",
    ),
    Kind(
        "جرعة", "{٥|١٠|٢٥|٥٠|٧٥|١٠٠|٢٥٠|٥٠٠|٢٠|٤٠} {ملغ|مل}", "{٣|٧|١٢|٣٠} {أيام|كم}", language="ar"
    ),
]
# These were written after the learner, and nothing in it was chosen on them.
UNSEEN = [
    Kind("CONTAINER", "AAAU 999999 9", "{AAAA 99|999999}"),
    Kind("TICKET", "{OPS|WEB|CORE|DB}-<100-9999>", "{`COVID-19`|UTF-8|<100-999>-<1-99>}"),
    Kind("NINO", "AA 99 99 99 {`A`|B|C|D}`-`9", "{99 99 99|AA 99}"),
    Kind("PATENT", "{US|EP} <5-11>,999,999 B<1-2>", "{<1-9>,999,999|US <10-99>}"),
    Kind(
        "RULE", "`Regulation` (EU) <2015-2023>/<1-2000>", "{<2015-2023>/<10-24>|`Regulation` <1-9>}"
    ),
    Kind("SPEED", "<20-300> {`km/h`|`mph`}", "<20-300> {km|miles}"),
    Kind("SCREEN", "{`1920`|1280|800|2560|1024}{x|×}{1080|720|600|1440|768}", "<2-9>x<2-9>"),
    Kind("LAB", "<1-20>.9 {mmol/L|mg/dL|g/L}", "<1-20>.9 {kg|%}"),
    Kind("ZIP", "99999{||-9999}", "{`about`|`nearly`|`over`|`some`} 99999", "{`ZIP`|`ZIP code`} "),
    Kind(
        "CALLE",
        f"{{`Calle`|`Avenida`|`Plaza`}} {{|de }}{NAME}, <1-200>",
        f"{{{NAME}, <1990-2020>|`Sala` <1-9>}}",
    ),
    Kind(
        "AZ",
        "<1-12> {`BvR`|`StR`|`AZR`} <1-999>/<10-23>",
        "{<1-12>/<10-23>|<1-12> `Uhr`}",
        language="de",
    ),
    Kind(
        "СТАТЬЯ",
        "{||ч. <1-5> }ст. <10-330> {УК|ГК|ТК} РФ",
        "{стр. <1-300>|<1-5> ч.}",
        language="ru",
    ),
    Kind(
        "文号",
        "{国发|国办发|财税}〔<2010-2023>〕<1-120>号",
        "{<2010-2023>年|<1-99>号}",
        language="zh",
    ),
    Kind("رقم", "{أ|ب|ج|د|ر|س} {ع|ق|ل|م|ن|و} 9999", "{9999|ص 99}", language="ar"),
]
