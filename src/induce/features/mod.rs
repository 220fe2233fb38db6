//! The tests that learned rules may use, for both searches.
//!
//! To add one, name its `Family` here and emit it in `extractor`, which reads it off a phrase and
//! spells its clause. Each search then has it, unless `SearchKind::passes_over` says otherwise.

mod extractor;

pub(super) use extractor::{FeatureExtractor, PhraseInContext, lexeme};

use crate::lexicon::{Case, LabelId, Word, mix};
use crate::rules::syntax::{Locus, Test};
use crate::text::{Span, is_unspaced};

/// A kind of test. Of two that do as well, the search for little text takes the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Family {
    Always,
    UserList,
    Lexeme,
    Suffix,
    Predicate,
    Seen,
    Phrase,
    /// A word is next to the phrase, and then another phrase.
    WordThenPhrase,
    Unseen,
    Induced,
    InducedPiece,
    Pos,
    Shape,
    Length,
    Edge,
    Confidence,
    Rival,
    RunnerUp,
    Like,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SearchKind {
    Few,
    Indexed,
    /// The search for much text, where it corrects a model.
    Corrections,
}

impl SearchKind {
    /// Whether this search leaves out `feature`, whose string, if it has one, starts at `word`.
    fn passes_over(self, feature: Feature, word: &Word) -> bool {
        let Feature { family, variant, locus, width, .. } = feature;
        let is_distant = matches!(
            locus,
            Locus::LeftContext2 | Locus::RightContext2 | Locus::LeftWord2 | Locus::RightWord2
        );
        match (self, family) {
            (Self::Corrections, _) if is_distant => true,
            // Little text makes these look better than they are.
            (Self::Few, Family::Shape | Family::Length | Family::Edge | Family::Unseen) => true,
            (Self::Few, Family::Suffix) => locus != Locus::RightWord1 || variant < 3,
            (Self::Few, _) => is_distant,
            // A shape or a pair of tests says the same, and these do worse on new text.
            (Self::Indexed, Family::Predicate | Family::WordThenPhrase) => true,
            (Self::Indexed, Family::Suffix) => word.case == Case::Caseless && variant > 2,
            // Two words gain nothing here, and crowd other rules out of the few that are suggested.
            (Self::Indexed, Family::Lexeme) => {
                locus.is_context() && width > 1 && !word.text.starts_with(is_unspaced)
            }
            (Self::Indexed, _) => false,
            (Self::Corrections, Family::Length | Family::Edge | Family::Unseen) => true,
            (Self::Corrections, Family::Shape) => locus.is_context() || word.case == Case::Title,
            // One word, anywhere in a long name, says little of the whole.
            (Self::Corrections, Family::Lexeme | Family::Induced | Family::InducedPiece) => {
                locus == Locus::AnyWord
            }
            (Self::Corrections, Family::Seen) => locus != Locus::Span,
            (Self::Corrections, Family::Suffix) => locus != Locus::RightWord1,
            (Self::Corrections, Family::Predicate | Family::WordThenPhrase) => true,
            (Self::Corrections, _) => false,
        }
    }
}

/// One test at one locus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Feature {
    pub(super) family: Family,
    /// Which test of its family it is, such as the number of its label or the length of its suffix.
    pub(super) variant: u64,
    pub(super) locus: Locus,
    /// How many tokens it looks at, from the locus on.
    pub(super) width: usize,
    /// The hash of its string, if it has one. Features that differ only in this can `join_strings`.
    pub(super) string: u64,
    /// The label that its list, its examples or its other phrases have.
    pub(super) label: Option<LabelId>,
}

impl Feature {
    /// The same for the same clause, however its string is cut into tokens.
    pub(super) fn key(self) -> u64 {
        mix([self.locus as u64, self.family as u64, self.variant, self.string])
    }

    /// Whether it names a particular word, and so is more likely to fit by chance.
    pub(super) fn is_lexical(self) -> bool {
        matches!(self.family, Family::Lexeme | Family::Suffix | Family::WordThenPhrase)
    }
}

/// Adds the string of `new` to those of `old`, if the two are of one kind and it is not there yet.
pub(super) fn join_strings(old: &mut Test, new: &Test) -> bool {
    match (old, new) {
        (Test::Lexeme(old), Test::Lexeme(new))
        | (Test::Suffix(old), Test::Suffix(new))
        | (Test::Pos(old), Test::Pos(new))
            if !old.contains(&new[0]) =>
        {
            old.extend_from_slice(new);
            true
        }
        _ => false,
    }
}

/// A feature that holds of a phrase.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) feature: Feature,
    /// The tokens that its string is from, or else the phrase's.
    pub(super) span: Span,
}
