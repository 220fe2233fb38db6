//! The syntax tree of the rule language. It holds meaning only; places and comments are kept beside it.

use crate::text::Label;

/// A form that changes phrases.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    Phraser(Phraser),
    Seed(Seed),
    Name(Name),
    Pattern(Pattern),
}

/// `support FIXED BROKE`: how many phrases a rule fixed and broke in the text that it was learned from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Support {
    pub(crate) fixed: u32,
    pub(crate) broke: u32,
}

impl Support {
    /// The counts in a comment that starts `fixed 17, broke 2`, as older learned files have them.
    pub(super) fn from_remark(remark: &str) -> Option<Self> {
        let (fixed, rest) = remark.strip_prefix("fixed ")?.split_once(", broke ")?;
        let broke = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        Some(Self { fixed: fixed.parse().ok()?, broke: broke.parse().ok()? })
    }

    /// The chance that the rule's next change is right, by Laplace's rule of succession.
    pub(crate) fn reliability(self) -> f32 {
        let fixed = self.fixed as f32;
        (fixed + 1.0) / (fixed + self.broke as f32 + 2.0)
    }
}

/// `(def-phraser CLAUSE… ACTION…)`: patches each phrase for which all clauses hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Phraser {
    /// The label that a phrase must have; any, if absent.
    pub(crate) label: Option<Label>,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) bounds: Option<Bounds>,
    pub(crate) relabel: Option<Label>,
    pub(crate) embed: Option<Label>,
}

/// `(def-seed LABEL TEST…)`: makes a phrase of each run of free tokens that pass any test.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Seed {
    pub(crate) label: Label,
    pub(crate) tests: Vec<Test>,
}

/// `(def-name LABEL "…" … list NAME …)`: gives these strings this label.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    pub(crate) label: Label,
    pub(crate) any_case: bool,
    pub(crate) force: bool,
    pub(crate) strings: Vec<String>,
    pub(crate) lists: Vec<String>,
}

/// `(def-pattern LABEL …)`: labels what a regular expression matches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    pub(crate) label: Label,
    pub(crate) force: bool,
    pub(crate) body: PatternBody,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PatternBody {
    /// Items in sequence.
    Tokens(Vec<Item>),
    /// `text-regex "…"`
    Text(String),
}

/// A piece of a regular expression over tokens.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    /// `(TEST…)`: every test must hold. The first decides how many tokens are consumed.
    Tests(Vec<Test>),
    Or(Vec<Item>),
    Seq(Vec<Item>),
    Opt(Box<Item>),
    Some(Box<Item>),
}

impl Item {
    /// The most `Tests` items in one pattern: each is a bit in the automaton's state.
    pub(crate) const MAX_PER_PATTERN: usize = 128;
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Clause {
    pub(crate) locus: Locus,
    pub(crate) test: Test,
}

/// The place, in or beside a phrase, that a clause looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Locus {
    LeftContext2,
    LeftContext1,
    LeftWord1,
    LeftWord2,
    RightWord2,
    RightWord1,
    RightContext1,
    RightContext2,
    AnyWord,
    Span,
}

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
    AllCaps,
    LowerCase,
    /// `caseless?`: made of letters that have no case.
    Caseless,
    /// `alphabetic?`: starts with a letter, and has no digit.
    Alphabetic,
    Initial,
    Number,
    /// `has-digit?`
    HasDigit,
    Punctuation,
    /// `currency-sign?`
    CurrencySign,
    /// `address?`: a URL, an email address, a handle or a hashtag.
    Address,
    SentenceStart,
    /// `attached?`: no white space comes before the token.
    Attached,
    /// `headline?`: the token's sentence has no lower-case word.
    Headline,
    /// `latin?`, `han?`, `katakana?` and so on: the script's Unicode name, lower-cased, with hyphens.
    Script(unicode_script::Script),
}

/// A `bounds-action`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bounds {
    Merge,
    ExtendLeft(u8),
    ExtendRight(u8),
    ShrinkLeft(u8),
    ShrinkRight(u8),
    Split,
    Drop,
}

impl Rule {
    /// Calls `visit` on each test, looking through any `not`.
    pub(crate) fn visit_tests_mut(&mut self, visit: &mut impl FnMut(&mut Test)) {
        match self {
            Self::Phraser(phraser) => {
                for clause in &mut phraser.clauses {
                    clause.test.visit_mut(visit);
                }
            }
            Self::Seed(seed) => {
                for test in &mut seed.tests {
                    test.visit_mut(visit);
                }
            }
            Self::Pattern(Pattern { body: PatternBody::Tokens(items), .. }) => {
                for item in items {
                    item.visit_tests_mut(visit);
                }
            }
            Self::Pattern(_) | Self::Name(_) => {}
        }
    }

    /// Calls `visit` on each use of a list's name.
    pub(crate) fn visit_list_names_mut(&mut self, visit: &mut impl FnMut(&mut String)) {
        match self {
            Self::Name(name) => {
                for list in &mut name.lists {
                    visit(list);
                }
            }
            _ => self.visit_tests_mut(&mut |test| {
                if let Test::List(name) = test {
                    visit(name);
                }
            }),
        }
    }
}

impl Item {
    fn visit_tests_mut(&mut self, visit: &mut impl FnMut(&mut Test)) {
        match self {
            Self::Tests(tests) => {
                for test in tests {
                    test.visit_mut(visit);
                }
            }
            Self::Or(items) | Self::Seq(items) => {
                for item in items {
                    item.visit_tests_mut(visit);
                }
            }
            Self::Opt(item) | Self::Some(item) => item.visit_tests_mut(visit),
        }
    }
}

impl Test {
    fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Not(test) => test.visit_mut(visit),
            _ => visit(self),
        }
    }
}

impl Locus {
    /// Every locus, with its spelling.
    pub(crate) const SPELLINGS: [(Self, &'static str); 10] = [
        (Self::LeftContext2, "left-ctxt-2"),
        (Self::LeftContext1, "left-ctxt-1"),
        (Self::LeftWord1, "left-wd-1"),
        (Self::LeftWord2, "left-wd-2"),
        (Self::RightWord2, "right-wd-2"),
        (Self::RightWord1, "right-wd-1"),
        (Self::RightContext1, "right-ctxt-1"),
        (Self::RightContext2, "right-ctxt-2"),
        (Self::AnyWord, "wd-any"),
        (Self::Span, "wd-span"),
    ];

    pub(crate) fn from_spelling(word: &str) -> Option<Self> {
        Self::SPELLINGS.iter().find(|(_, spelling)| *spelling == word).map(|&(locus, _)| locus)
    }

    pub(crate) fn spelling(self) -> &'static str {
        Self::SPELLINGS.iter().find(|(locus, _)| *locus == self).map_or("", |(_, word)| word)
    }
}

impl Predicate {
    /// The predicates whose names do not follow from a script's, without their question marks.
    pub(crate) const SPELLINGS: [(Self, &'static str); 19] = [
        (Self::Any, "any"),
        (Self::Capitalized, "capitalized"),
        (Self::AllCaps, "all-caps"),
        (Self::LowerCase, "lower-case"),
        (Self::Caseless, "caseless"),
        (Self::Alphabetic, "alphabetic"),
        (Self::Initial, "initial"),
        (Self::Number, "number"),
        (Self::HasDigit, "has-digit"),
        (Self::Punctuation, "punctuation"),
        (Self::CurrencySign, "currency-sign"),
        (Self::Address, "address"),
        (Self::SentenceStart, "sentence-start"),
        (Self::Attached, "attached"),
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
