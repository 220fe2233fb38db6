//! How likely each word is to be tagged wrongly.

use crate::lexicon::Case;
use crate::recognize::Analysis;
use crate::text::Span;

/// Even a word that the tagger is sure of may teach it something.
const LEAST_DOUBT: f32 = 0.002;
/// With no tagger: a word with a capital that the rules passed over, and a word that they labelled.
const DOUBT_OF_CAPITAL: f32 = 0.3;
const DOUBT_OF_MATCH: f32 = 0.1;

/// A distinct word of a unit, and the greatest doubt of its uses there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Doubt {
    pub(super) word: u64,
    pub(super) amount: f32,
}

pub(super) fn doubts(analysis: &mut Analysis<'_>, span: Span) -> Vec<Doubt> {
    let mut doubts = Vec::with_capacity(span.len());
    for token in span.range() {
        // The root gives weight to slight doubts, which are all that shows of most missed names.
        let amount =
            analysis.evidence.doubt(token).map_or_else(|| guess(analysis, token), f32::sqrt);
        let word = analysis.passage.word(token).hash.value();
        doubts.push(Doubt { word, amount: amount + LEAST_DOUBT });
    }
    doubts.sort_by(|a, b| a.word.cmp(&b.word).then(b.amount.total_cmp(&a.amount)));
    doubts.dedup_by_key(|doubt| doubt.word);
    doubts
}

/// Rules show no doubt, so this goes by what looks like a name.
fn guess(analysis: &Analysis<'_>, token: usize) -> f32 {
    let passage = &analysis.passage;
    let has_capital = matches!(passage.word(token).case, Case::Title | Case::Upper);
    if analysis.chart.owner(token).is_some() {
        DOUBT_OF_MATCH
    } else if has_capital && passage.continues_at(token) && !passage.tokens[token].in_headline() {
        DOUBT_OF_CAPITAL
    } else {
        0.0
    }
}
