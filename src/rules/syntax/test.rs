//! The tests that clauses, seeds and items make of tokens.

use crate::text::Label;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    Lexeme(Vec<String>),
    Exact(Vec<String>),
    /// `test NAME?`, without the question mark. Loading turns a name that is no list into a `Predicate`.
    List(String),
    Predicate(Predicate),
    Pos(Vec<String>),
    Phrase(Label),
    Prefix(Vec<String>),
    Suffix(Vec<String>),
    Shape(Vec<String>),
    Regex(String),
    /// `near` or `near-exact`: a word within a Levenshtein distance of one of the strings.
    Near {
        distance: u8,
        exact: bool,
        strings: Vec<String>,
    },
    /// `like "…" … LEAST`: the cosine with the examples' mean vector is at least this.
    Like {
        examples: Vec<String>,
        least: f32,
    },
    Seen(Label),
    Length(Vec<u32>),
    ConfidenceBelow(f32),
    TaggerGives(Label, f32),
    RunnerUp(Label),
    Edge,
    Not(Box<Test>),
}

/// A built-in `test NAME?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Predicate {
    /// `any?`: every token.
    Any,
    Capitalized,
    /// `name-like?`: capitalised, and not an ordinary word that opens a sentence.
    NameLike,
    AllCaps,
    LowerCase,
    /// `caseless?`: made of letters that have no case.
    Caseless,
    /// `alphabetic?`: starts with a letter, and has no digit.
    Alphabetic,
    Initial,
    Number,
    /// `number-word?`: a number in digits or in words.
    NumberWord,
    /// `luhn?`: digits that pass the check of card numbers.
    Luhn,
    /// `iban?`: an international bank account number whose check digits are right.
    Iban,
    /// `national-id?`: a number that a state gives a person, whose check digits are right.
    NationalId,
    /// `spacy-token?`: the tokens that are one token to spaCy, such as `COVID`, `-` and `19`.
    SpacyToken,
    /// `has-digit?`
    HasDigit,
    Punctuation,
    /// `currency-sign?`
    CurrencySign,
    /// `address?`: a URL, an email address, a handle or a hashtag.
    Address,
    SentenceStart,
    /// `line-start?`: the first token of a line, or the first after a tab.
    LineStart,
    /// `attached?`: no white space comes before the token.
    Attached,
    /// `before-space?`: a space comes straight after the token.
    BeforeSpace,
    /// `after-space?`: white space of any kind comes before the token.
    AfterSpace,
    /// `headline?`: the token's sentence has no lower-case word.
    Headline,
    /// `latin?`, `han?`, `katakana?` and so on: the script's Unicode name, lower-cased, with hyphens.
    Script(unicode_script::Script),
}

impl Test {
    /// The least cosine of a `like` that gives none.
    pub(crate) const USUAL_LIKENESS: f32 = 0.5;

    pub(super) fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Not(test) => test.visit_mut(visit),
            _ => visit(self),
        }
    }
}

impl Predicate {
    /// The predicates whose names do not follow from a script's, without their question marks.
    pub(crate) const SPELLINGS: [(Self, &'static str); 28] = [
        (Self::Any, "any"),
        (Self::Capitalized, "capitalized"),
        (Self::NameLike, "name-like"),
        (Self::AllCaps, "all-caps"),
        (Self::LowerCase, "lower-case"),
        (Self::Caseless, "caseless"),
        (Self::Alphabetic, "alphabetic"),
        (Self::Initial, "initial"),
        (Self::Number, "number"),
        (Self::NumberWord, "number-word"),
        (Self::Luhn, "luhn"),
        (Self::Iban, "iban"),
        (Self::NationalId, "national-id"),
        (Self::SpacyToken, "spacy-token"),
        (Self::HasDigit, "has-digit"),
        (Self::Punctuation, "punctuation"),
        (Self::CurrencySign, "currency-sign"),
        (Self::Address, "address"),
        (Self::SentenceStart, "sentence-start"),
        (Self::LineStart, "line-start"),
        (Self::Attached, "attached"),
        (Self::AfterSpace, "after-space"),
        (Self::BeforeSpace, "before-space"),
        (Self::Headline, "headline"),
        // A bare `common?` or `unknown?` is far likelier to be a list that someone forgot.
        (Self::Script(unicode_script::Script::Common), "common-script"),
        (Self::Script(unicode_script::Script::Inherited), "inherited-script"),
        (Self::Script(unicode_script::Script::Unknown), "unknown-script"),
        (Self::Script(unicode_script::Script::SignWriting), "signwriting"),
    ];

    /// The predicate that `name`, without its question mark, spells.
    pub(crate) fn from_spelling(name: &str) -> Option<Self> {
        if let Some(&(predicate, _)) = Self::SPELLINGS.iter().find(|(_, word)| *word == name) {
            return Some(predicate);
        }
        let capitalize = |part: &str| {
            let (first, rest) = part.split_at_checked(1)?;
            Some(first.to_ascii_uppercase() + rest)
        };
        let parts: Vec<String> = name.split('-').map(capitalize).collect::<Option<_>>()?;
        let predicate = Self::Script(unicode_script::Script::from_full_name(&parts.join("_"))?);
        (predicate.spelling() == name).then_some(predicate)
    }

    /// The predicate's name, without its question mark.
    pub(crate) fn spelling(self) -> String {
        match (Self::SPELLINGS.iter().find(|(predicate, _)| *predicate == self), self) {
            (None, Self::Script(script)) => script.full_name().to_lowercase().replace('_', "-"),
            (found, _) => found.map_or("", |(_, word)| word).to_owned(),
        }
    }
}
