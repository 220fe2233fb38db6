//! The attributes that come from a model: parts of speech and entity types.

use super::condition::{Check, Condition};
use crate::rules::penn_tags;

/// The values that a `REGEX` on `TAG` is tried on.
pub(super) const PENN_TAGS: &str = "CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS \
    PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB ADD AFX HYPH NFP XX \
    $ . , : `` '' -LRB- -RRB-";

/// The values that a `REGEX` on `POS` is tried on.
pub(super) const UNIVERSAL_TAGS: &str =
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X";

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
    if name == "SPACE" {
        return Some(Condition::NEVER);
    }
    let penn = penn_tags(name)?;
    Some(match name {
        "ADP" => with_words(penn, Condition::lexeme(SUBORDINATORS).negated()),
        "SCONJ" => with_words(penn, Condition::lexeme(SUBORDINATORS)),
        "VERB" => with_words(penn, Condition::lexeme(FORMS_OF_BE).negated()),
        "AUX" => {
            let words = Condition::lexeme(&format!("{FORMS_OF_BE} {HAVE_AND_DO}"));
            Condition::Any(vec![tags(penn), with_words(penn_tags("VERB")?, words)])
        }
        _ => tags(&format!("{name} {penn}")),
    })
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
