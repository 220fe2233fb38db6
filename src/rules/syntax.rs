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
