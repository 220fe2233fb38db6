//! The attributes that come from a model: parts of speech and entity types.

use super::condition::{Check, Condition};

/// The values that a `REGEX` on `TAG` is tried on.
pub(super) const PENN_TAGS: &str = "CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS \
    PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB ADD AFX HYPH NFP XX \
    $ . , : `` '' -LRB- -RRB-";

/// The values that a `REGEX` on `POS` is tried on.
pub(super) const UNIVERSAL_TAGS: &str =
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X";

const VERB_TAGS: &str = "VB VBD VBG VBN VBP VBZ";
const FORMS_OF_BE: &str = "be am is are was were been being 'm 're 's";
const HAVE_AND_DO: &str = "have has had having 've 'd do does did";
const SUBORDINATORS: &str = "although because if that though unless whereas whether while";

fn tags(names: &str) -> Condition {
    Condition::Check(Check::Tags(names.split_whitespace().map(String::from).collect()))
}

/// A universal part of speech, as itself or as the Penn Treebank tags that the English model gives.
pub(super) fn universal(name: &str) -> Option<Condition> {
    let with_words = |penn: &str, words: Condition| {
        Condition::Any(vec![tags(name), Condition::All(vec![tags(penn), words])])
    };
    let penn = match name {
        "ADJ" => "JJ JJR JJS",
        "ADV" => "RB RBR RBS WRB",
        "CCONJ" | "CONJ" => "CC",
        "DET" => "DT PDT",
        "INTJ" => "UH",
        "NOUN" => "NN NNS",
        "NUM" => "CD",
        "PART" => "POS TO",
        "PRON" => "PRP PRP$ WP WP$ WDT EX",
        "PROPN" => "NNP NNPS",
        "PUNCT" => ". , : `` '' -LRB- -RRB- HYPH NFP",
        "SYM" => "$",
        "X" => "FW LS ADD XX",
        "ADP" => return Some(with_words("IN RP", Condition::lexeme(SUBORDINATORS).negated())),
        "SCONJ" => return Some(with_words("IN", Condition::lexeme(SUBORDINATORS))),
        "VERB" => return Some(with_words(VERB_TAGS, Condition::lexeme(FORMS_OF_BE).negated())),
        "AUX" => {
            let words = Condition::lexeme(&format!("{FORMS_OF_BE} {HAVE_AND_DO}"));
            return Some(Condition::Any(vec![tags("MD"), with_words(VERB_TAGS, words)]));
        }
        "SPACE" => return Some(Condition::NEVER),
        _ => return None,
    };
    Some(tags(&format!("{name} {penn}")))
}

/// A token in an entity of this type, under spaCy's name for it or the built-in models'.
pub(super) fn entity_type(name: &str) -> Condition {
    let phrase = |label: &str| Condition::Check(Check::Phrase(label.into()));
    match name {
        "PERSON" => Condition::Any(vec![phrase(name), phrase("PER")]),
        "GPE" => Condition::Any(vec![phrase(name), phrase("LOC")]),
        _ => phrase(name),
    }
}
