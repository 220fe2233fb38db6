//! The syntax tree of the rule language. It holds meaning only; places and comments are kept beside it.

mod item;
mod terms;
mod test;

pub(crate) use item::{Context, Item, Side};
pub(crate) use terms::Terms;
pub(crate) use test::{Predicate, Test};

use crate::text::{Document, Label};

/// A form that changes phrases.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    Phraser(Phraser),
    Seed(Seed),
    Name(Name),
    Pattern(Pattern),
    Terms(Terms),
    /// `(def-examples "… [name](LABEL) …" …)`: labels each `NONE` phrase as the examples nearest to it are.
    Examples(Vec<Document>),
    /// `(def-propagate LABEL… [any-case])`: labels the text of such phrases wherever it recurs.
    Propagate {
        labels: Vec<Label>,
        any_case: bool,
    },
    /// `(def-vote LABEL…)`: gives such phrases that have the same text their commonest label.
    Vote(Vec<Label>),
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

/// What may follow the text of an `expect`: `today "…" locale "…" values "…" …`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PinnedValues {
    pub(crate) today: Option<String>,
    pub(crate) locale: Option<String>,
    /// The short form of each value, in order.
    pub(crate) values: Option<Vec<String>>,
}

/// `(def-phraser CLAUSE… ACTION…)`: patches each phrase for which all clauses hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Phraser {
    /// A phrase must have one of these labels, which all differ. With none, any will do.
    pub(crate) labels: Vec<Label>,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) contexts: Vec<Context>,
    pub(crate) bounds: Option<Bounds>,
    pub(crate) relabel: Option<Label>,
    pub(crate) embed: Option<Label>,
}

/// `(def-seed LABEL TEST…)`: makes a phrase of each run of free tokens that pass any test.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Seed {
    pub(crate) label: Label,
    pub(crate) tests: Vec<Test>,
    /// Two runs are one if just one of these strings lies between them.
    pub(crate) across: Vec<String>,
}

/// `(def-name LABEL "…" … list NAME …)`: gives these strings this label.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    pub(crate) label: Label,
    pub(crate) any_case: bool,
    pub(crate) options: MatchOptions,
    pub(crate) strings: Vec<String>,
    pub(crate) lists: Vec<String>,
}

/// `(def-pattern LABEL …)`: labels what a regular expression matches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    pub(crate) label: Label,
    pub(crate) options: MatchOptions,
    pub(crate) body: PatternBody,
}

/// The options that may follow the label of a `def-name` or a `def-pattern`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MatchOptions {
    /// Whether a match breaks a longer phrase that contains it.
    pub(crate) force: bool,
    /// Whether its matches compete by length with those of neighbouring rules that have this too.
    pub(crate) longest_first: bool,
    /// The id after `link-to`.
    pub(crate) link: Option<String>,
    /// For a pattern of items: whether its paragraph bounds a match, and not its sentence.
    pub(crate) across_lines: bool,
    /// For a pattern: whether a match is set aside for the output, and so takes no phrase's place.
    pub(crate) overlap: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PatternBody {
    /// Items in sequence. The contexts on the left come before those on the right.
    Tokens {
        items: Vec<Item>,
        contexts: Vec<Context>,
    },
    Text(TextPattern),
}

/// `text-regex "…" [group N] [parts]`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextPattern {
    pub(crate) expression: String,
    /// The group that is the phrase; 0 is the whole match.
    pub(crate) group: usize,
    /// With `parts`, the number and name of each named group that becomes a child.
    pub(crate) parts: Vec<(usize, Label)>,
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

/// A `bounds-action`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bounds {
    Merge,
    ExtendLeft(Stride),
    ExtendRight(Stride),
    ShrinkLeft(Stride),
    ShrinkRight(Stride),
    Split,
    Drop,
}

/// How far one end of a phrase moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stride {
    Tokens(u8),
    /// To the next edge of a piece. In a script with spaces, that is one token.
    Piece,
}

impl Bounds {
    pub(crate) fn stride(self) -> Option<Stride> {
        match self {
            Self::ExtendLeft(stride)
            | Self::ExtendRight(stride)
            | Self::ShrinkLeft(stride)
            | Self::ShrinkRight(stride) => Some(stride),
            Self::Merge | Self::Split | Self::Drop => None,
        }
    }
}

impl Rule {
    pub(crate) fn match_options(&self) -> Option<&MatchOptions> {
        match self {
            Self::Name(Name { options, .. }) | Self::Pattern(Pattern { options, .. }) => {
                Some(options)
            }
            _ => None,
        }
    }

    pub(crate) fn clauses(&self) -> &[Clause] {
        if let Self::Phraser(phraser) = self { &phraser.clauses } else { &[] }
    }

    /// The items that it takes into a phrase, and its contexts.
    pub(crate) fn items_and_contexts(&self) -> (&[Item], &[Context]) {
        match self {
            Self::Phraser(phraser) => (&[], &phraser.contexts),
            Self::Pattern(Pattern { body: PatternBody::Tokens { items, contexts }, .. }) => {
                (items, contexts)
            }
            _ => (&[], &[]),
        }
    }

    /// Its outermost items, those of its contexts included.
    pub(crate) fn items(&self) -> impl Iterator<Item = &Item> {
        let (items, contexts) = self.items_and_contexts();
        items.iter().chain(contexts.iter().flat_map(|context| &context.items))
    }

    pub(crate) fn items_mut(&mut self) -> impl Iterator<Item = &mut Item> {
        let (items, contexts): (&mut [Item], &mut [Context]) = match self {
            Self::Phraser(phraser) => (&mut [], &mut phraser.contexts),
            Self::Pattern(Pattern { body: PatternBody::Tokens { items, contexts }, .. }) => {
                (items, contexts)
            }
            _ => (&mut [], &mut []),
        };
        items.iter_mut().chain(contexts.iter_mut().flat_map(|context| &mut context.items))
    }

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
            _ => {}
        }
        for item in self.items_mut() {
            item.visit_tests_mut(visit);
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
