//! Compiles rules, so that the cost of a document follows the rules that can fire in it.
//!
//! Every test of a word becomes a *fact*, decided once for each word type. Each rule is then filed
//! under one fact that it cannot do without, and is tried only where a word has that fact.

mod automaton;
mod check;
mod compiler;
mod fact_id;
mod facts;
mod gate;
mod gates;
mod index;
mod literals;
mod long_strings;
mod need;
mod strings;
mod totals;
mod trigger;
mod types;

pub(super) use automaton::{Automaton, CompiledContext, Node, NodeId, Preference, Region};
pub(super) use check::Check;
pub(super) use fact_id::FactId;
pub(super) use facts::Facts;
pub(super) use gate::Gate;
pub(super) use gates::Gates;
pub(super) use long_strings::TextHashes;
pub(super) use need::Need;
pub(super) use strings::{FinalStop, Strings, Uses};
pub(super) use trigger::Window;
pub(super) use types::TypeFacts;

use super::syntax::Locus;
use crate::lexicon::{LabelId, Passage, UnitVectors, WordVectors};
use crate::rules::steps::actions::Actions;
use crate::rules::steps::examples::{Appearance, Examples};
use crate::rules::steps::terms::TermsStep;
use crate::rules::steps::text_regex::TextRegex;
use crate::text::{Links, Span};
use index::WakeIndex;

#[derive(Clone, Debug)]
pub(super) struct CompiledClause {
    pub(super) locus: Locus,
    pub(super) check: Check,
    /// Whether its matches are where `SPLIT` cuts.
    pub(super) cuts: bool,
}

#[derive(Clone, Debug)]
pub(super) enum CompiledStep {
    Phraser {
        clauses: Vec<CompiledClause>,
        contexts: Automaton,
        takes_in_contexts: bool,
        actions: Actions,
    },
    Seed {
        label: LabelId,
        checks: Vec<Check>,
        across: Option<Check>,
    },
    Examples(Examples),
    Labelling(Labelling),
    Terms(TermsStep),
    Propagate {
        labels: Vec<LabelId>,
        any_case: bool,
    },
    Vote(Vec<LabelId>),
}

/// A name or a pattern.
#[derive(Clone, Debug)]
pub(super) struct Labelling {
    pub(super) label: LabelId,
    pub(super) force: bool,
    pub(super) is_aside: bool,
    pub(super) links: Links,
    pub(super) finder: Finder,
    pub(super) window: Window,
    /// With `longest-first`, where the run of such rules ends.
    pub(super) contest_end: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Finder {
    Names(Vec<FactId>),
    Tokens(Automaton, Need),
    Text(TextRegex),
}

/// A compiled rule set. It is shared by all threads; each has a `Runner` of its own.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) steps: Vec<CompiledStep>,
    pub(super) facts: Facts,
    pub(super) gates: Gates,
    pub(super) index: WakeIndex,
    pub(super) vectors: Option<WordVectors>,
    /// Whether a rule needs each token's vector, and not only to know which words are ordinary.
    pub(super) compares_words: bool,
    /// Whether a pattern has `across-lines`.
    pub(super) reads_paragraphs: bool,
}

impl Program {
    /// If `step` is a `def-examples`, the example that settles a phrase over `span`, as marked text.
    pub(crate) fn nearest_example(
        &self,
        step: usize,
        passage: &Passage<'_>,
        span: Span,
    ) -> Option<String> {
        let CompiledStep::Examples(examples) = &self.steps[step] else { return None };
        let sentences =
            passage.sentence_index(span.start)..passage.sentence_index(span.end - 1) + 1;
        let whole = passage.sentences[sentences.start].union(passage.sentences[sentences.end - 1]);
        // Only these sentences are looked up, or explaining a long text would take quadratic time.
        let near = Passage {
            tokens: &passage.tokens[whole.range()],
            words: &passage.words[whole.range()],
            sentences: &[],
            ..*passage
        };
        let mut units = UnitVectors::default();
        let mut of_token = Vec::new();
        units.look_up(self.vectors.as_ref()?, &near, &mut of_token);
        let span = Span::new(span.start - whole.start, span.end - whole.start);
        examples.nearest(&Appearance::of(&near, units.of_passage(&of_token), span))
    }

    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }
}
