"""Reads the open corpora that are not English, and brings them to one set of conventions."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from . import places
from .documents import Document, Span, read
from .inputs import require_files


@dataclass(frozen=True)
class Corpus:
    locale: str
    # A test split that is not named here measures the model.
    files: str
    # At most about so many characters are used, so that no language drowns the others.
    characters: int = 1_500_000
    # What a name of each label must not open with: a title, an article or a common noun.
    openings: tuple[tuple[str, str], ...] = ()
    # Marked phrases that are no names.
    not_names: str = ""


CASED_WORDS = r"(?:[a-zà-ÿа-яё][\w-]* )+(?=[\"«„] ?|[A-ZÀ-ÞА-ЯЁ])"
PORTUGUESE_TITLES = (
    r"(?:(?:D|Dr|Dra|Sr|Sra|Prof|Profa|Eng|Pe) ?\. |"
    r"(?:[Ss]enhora?|[Pp]residente|[Mm]inistro|[Rr]ei|[Rr]ainha|[Pp]adre|Papa|Dom|Dona|Frei|"
    r"[Gg]eneral|[Pp]rofessora?|[Dd]outor|[Dd]eputad[oa]|[Cc]apitão|[Cc]oronel|Sir) )+(?=[A-ZÀ-Þ])"
)
THAI_TITLES = (
    r"(?:(?:[ก-ฮ]{1,2}\.)+(?:อ\.|เอก|หญิง)?|นายแพทย์|แพทย์หญิง|นางสาว|นาย|นาง|พลเอก|พลโท|พลตรี|"
    r"คุณหญิง|คุณ|น้อง|ว่าที่| )+"
)
CORPORA = {
    "ar-aqmar": Corpus(
        "ar",
        "train.conll.gz dev.conll.gz",
        not_names=r"[وبلف]?(?:ال|ل)\w+(?:يين|يون|مسلمين|مسلمون|عرب|يهود|مماليك|فرنجة)",
    ),
    "bn-multiconer2": Corpus("bn", "train.conll.gz", 450_000),
    "de-germeval2014": Corpus("de", "train.conll.gz", not_names=r"Chr \."),
    "es-ancora": Corpus("es", "train.conll.gz"),
    "et-estner": Corpus("et", "train.conll.gz"),
    "fa-multiconer2": Corpus("fa", "train.conll.gz"),
    "fa-parstwiner": Corpus("fa", "train.conll.gz", 600_000),
    "fi-turku": Corpus("fi", "train.conll.gz", 900_000),
    "fr-winer": Corpus("fr", "all.conll.gz"),
    "he-iahltknesset": Corpus("he", "train.conll.gz"),
    "he-iahltwiki": Corpus("he", "train.conll.gz"),
    "hi-hiner": Corpus("hi", "dev.conll.gz", 500_000),
    "hi-ilner": Corpus("hi", "train.conll.gz", 400_000),
    "hr-uner-set": Corpus("hr", "train.conll.gz"),
    "hu-nerkor": Corpus("hu", "train.conll.gz", 700_000),
    "id-news2k": Corpus("id", "train.conll.gz dev.conll.gz"),
    "ja-gsd": Corpus("ja", "train.bio"),
    "ja-kyoto-wac": Corpus("ja", "train.conll.gz", 60_000),
    "ja-wikipedia": Corpus("ja", "ner.json"),
    "kk-kaznerd": Corpus("kk", "train.conll.gz", 500_000),
    "ko-klue": Corpus(
        "ko", "dev.jsonl.gz", 250_000, not_names="[A-Z]|경찰|검찰|정부|법원|군|재판부|소방당국"
    ),
    "lv-fullstack": Corpus("lv", "train.conll.gz", 450_000),
    "nb-norne": Corpus("nb", "train.conll.gz", 700_000),
    "or-ilner": Corpus("or", "train.conll.gz", 300_000),
    "pl-kpwr": Corpus("pl", "train.conll.gz"),
    "pt-harem2": Corpus("pt", "all.conll.gz", openings=(("PER", PORTUGUESE_TITLES),)),
    "ro-ronec": Corpus("ro", "train.conll.gz", openings=(("LOC", CASED_WORDS),)),
    "ru-factrueval": Corpus(
        "ru", "dev.conll.gz test.conll.gz", openings=(("ORG", CASED_WORDS), ("LOC", CASED_WORDS))
    ),
    "ru-wikiner": Corpus("ru", "train.conll.gz"),
    "sk-uner-snk": Corpus("sk", "train.conll.gz dev.conll.gz", 350_000),
    "sl-ssj": Corpus("sl", "train.conll.gz"),
    "sr-uner-set": Corpus("sr_Latn", "train.conll.gz", 200_000),
    "sv-webnews": Corpus("sv", "train.conll.gz", openings=(("LOC", CASED_WORDS),)),
    "ta-multiner": Corpus("ta", "train.conll.gz", 250_000),
    "te-ilner": Corpus("te", "train.conll.gz"),
    "th-thainer": Corpus("th", "train.jsonl.gz", 150_000, openings=(("PER", THAI_TITLES),)),
    "tr-wikiner": Corpus("tr", "train.conll.gz", 1_000_000, openings=(("LOC", CASED_WORDS),)),
    "ur-ilner": Corpus("ur", "train.conll.gz", 500_000),
    "zh-uner-gsd": Corpus("zh_Hant", "train.iob2"),
    "zh-uner-gsdsimp": Corpus("zh", "train.conll.gz"),
}
# The last tenth of each of these measures the model. The others must have a test split.
WITH_NO_TEST = {"fr-winer", "hi-hiner", "ja-wikipedia", "ko-klue", "pt-harem2", "ru-factrueval"}
WITH_NO_TEST |= {"bn-multiconer2", "fa-multiconer2", "he-iahltknesset", "he-iahltwiki", "sl-ssj"}
WITH_NO_DEV = {"fr-winer", "ja-wikipedia", "pt-harem2", "sv-webnews"}
WITH_NO_DEV |= {"he-iahltknesset", "he-iahltwiki", "sl-ssj"}
# Their dev splits are not open, so they do not even calibrate the model.
WITH_NO_DEV |= {"pl-kpwr", "ur-ilner"}
LABELS = {
    "PER": "PER PERSON 人名 Artist Athlete Cleric OtherPER Politician Scientist SportsManager",
    "ORG": "ORG 法人名 政治的組織名 その他の組織名 POG MusicalGRP SportsGRP PublicCorp PrivateCorp "
    "CarManufacturer AerospaceManufacturer",
    "LOC": "LOC GPE FAC 地名 施設名 HumanSettlement Facility Station OtherLOC",
}
LABEL_OF = {old: new for new, olds in LABELS.items() for old in olds.split()}
# Short names of countries, which CLDR lacks.
OTHER_COUNTRIES = {"EEUU", "EE.UU.", "EUA", "URSS", "США", "РФ", "СССР", "북한", "북", "한국"}
QUOTES = r"[\"«»“”„()]"


def repair_span(text: str, span: Span, corpus: Corpus, countries: set[str]) -> Span | None:
    start, end, label = span
    opening = re.match(dict(corpus.openings).get(label, ""), text[start:end])
    start += opening.end() if opening else 0
    quoted = re.fullmatch(rf"{QUOTES} ?([^\"«»“”„()]+?) ?{QUOTES}", text[start:end])
    if quoted:
        end = start + quoted.end(1)
        start += quoted.start(1)
    suffix = re.search(r"['’][a-zçğıöşü]+$", text[start:end])
    if suffix and corpus.locale == "tr":
        end = start + suffix.start()
    name = text[start:end]
    is_common_noun = name.islower() and corpus.locale[:2] not in ("ja", "ko", "th", "zh")
    if not name or is_common_noun or re.fullmatch(corpus.not_names, name):
        return None
    # A country is a place, even when it acts.
    return start, end, "LOC" if label == "ORG" and name in countries else label


def repair(document: Document, corpus: Corpus, countries: set[str]) -> Document:
    repaired = (repair_span(document.text, span, corpus, countries) for span in document.spans)
    return replace(document, spans=[span for span in repaired if span])


def needed_files(source: str) -> list[str]:
    names = CORPORA[source].files.split()
    if source not in WITH_NO_TEST:
        names.append("test.*")
    if source not in WITH_NO_DEV:
        names.append("dev.*")
    return [f"{source}/{name}" for name in names]


def read_corpus(phraser: Path, corpora: Path, source: str, files: str) -> list[Document]:
    corpus = CORPORA[source]
    countries = {*places.countries(corpus.locale), *OTHER_COUNTRIES}
    paths = [corpora / source / name for name in files.split()]
    documents = [each for path in paths for each in read(phraser, path, source, LABEL_OF)]
    return [repair(document, corpus, countries) for document in documents]


def read_splits(phraser: Path, corpora: Path, source: str) -> tuple[list[Document], list[Document]]:
    """What may be trained on, and what measures the model: a test split, or else the last tenth."""
    require_files(corpora, needed_files(source))
    documents = read_corpus(phraser, corpora, source, CORPORA[source].files)
    if source not in WITH_NO_TEST:
        test = min((corpora / source).glob("test.*"))
        return documents, read_corpus(phraser, corpora, source, test.name)
    cut = len(documents) * 9 // 10
    return documents[:cut], documents[cut:]


def read_dev(phraser: Path, corpora: Path) -> list[Document]:
    """The dev splits that are not trained on."""
    documents = []
    for source, corpus in CORPORA.items():
        for path in (corpora / source).glob("dev.*"):
            if path.name not in corpus.files and source not in WITH_NO_DEV:
                documents += read_corpus(phraser, corpora, source, path.name)
    return documents
