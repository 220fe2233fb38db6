//! Why some words did not become a phrase.

use itertools::Itertools;
use regex::{Match, RegexBuilder};
use serde::Serialize;

use super::near_miss::near_misses;
use super::reason::Reason;
use super::rule_source::RuleSource;
use crate::lexicon::{LabelId, Mention};
use crate::recognize::Analysis;
use crate::rules::{Cause, Evidence};
use crate::text::{CodePoints, Span};

const MAX_PLACES: usize = 10;

/// The answer for one place in the text.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct WhyNot {
    pub(crate) text: String,
    /// In code points; absent if the text does not have these words.
    pub(crate) start: Option<usize>,
    pub(crate) end: Option<usize>,
    /// The tokens that hold these words.
    pub(crate) tokens: Vec<String>,
    pub(crate) reasons: Vec<Reason>,
}

pub(super) fn why_not(analysis: &mut Analysis<'_>, words: &str) -> Vec<WhyNot> {
    let text = analysis.passage.text;
    let mut places = occurrences(text, words, false);
    if places.is_empty() {
        places = occurrences(text, words, true);
    }
    let mut offsets = CodePoints::new(text);
    let mut answers = Vec::new();
    for place in places {
        let Some(span) = analysis.passage.covering(&place.range()) else { continue };
        let tokens = analysis.passage.tokens[span.range()]
            .iter()
            .map(|token| text[token.range()].into())
            .collect();
        let whole = analysis.passage.bytes(analysis.passage.widen(span));
        let reasons = if whole == place.range() {
            reasons(analysis, span)
        } else {
            vec![Reason::PartOfToken { whole: text[whole].into() }]
        };
        answers.push(WhyNot {
            text: place.as_str().into(),
            start: Some(offsets.before(place.start())),
            end: Some(offsets.before(place.end())),
            tokens,
            reasons,
        });
    }
    if answers.is_empty() {
        answers.push(WhyNot {
            text: words.into(),
            start: None,
            end: None,
            tokens: Vec::new(),
            reasons: vec![Reason::NotInText],
        });
    }
    answers
}

/// The first few places that have `words`, with any white space between them.
fn occurrences<'a>(text: &'a str, words: &str, any_case: bool) -> Vec<Match<'a>> {
    let expression = words.split_whitespace().map(regex::escape).join(r"\s+");
    let Ok(expression) = RegexBuilder::new(&expression).case_insensitive(any_case).build() else {
        return Vec::new();
    };
    expression.find_iter(text).filter(|place| !place.is_empty()).take(MAX_PLACES).collect()
}

fn reasons(analysis: &mut Analysis<'_>, span: Span) -> Vec<Reason> {
    let steps = &analysis.engine.rules.steps;
    let mut reasons = Vec::new();
    for phrase in analysis.chart.history().iter().filter(|phrase| phrase.span.overlaps(span)) {
        if phrase.is_part() && phrase.span != span {
            continue;
        }
        let entity = analysis.entity(phrase);
        reasons.push(match phrase.ended_by.map(|event| analysis.chart.events()[event].cause) {
            Some(Cause::Step(step)) if phrase.is_part() => {
                Reason::Part(entity, RuleSource::of(&steps[step]))
            }
            None if phrase.span == span => Reason::Tagged(entity),
            None => Reason::Overlaps(entity),
            Some(Cause::Step(step)) => Reason::EndedByRule(entity, RuleSource::of(&steps[step])),
            Some(_) => Reason::NeverLabelled(entity),
        });
    }
    if reasons.is_empty() {
        reasons.push(Reason::NothingProposed);
    }
    for &(step, _) in analysis.chart.blocked.iter().filter(|(_, blocked)| blocked.overlaps(span)) {
        reasons.push(Reason::InsideLongerPhrase(RuleSource::of(&steps[step])));
    }
    if (span.start + 1..span.end).any(|token| !analysis.passage.continues_at(token)) {
        reasons.push(Reason::CrossesSentences);
    }
    reasons.extend(posteriors(analysis, span));
    reasons.extend(near_misses(analysis, span));
    reasons
}

fn posteriors(analysis: &mut Analysis<'_>, span: Span) -> Option<Reason> {
    let labels = (1..analysis.evidence.classes()).map(LabelId::new);
    let chances =
        labels.map(|label| (analysis.evidence.of_mention(Mention { span, label }), label));
    let (chance, label) = chances.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let label = analysis.labels[label].clone();
    Some(Reason::Posteriors {
        no_name: analysis.evidence.mean_posterior(span, LabelId::NONE),
        chance,
        is_auxiliary: !analysis.engine.tagger_labels().any(|given| *given == label),
        label,
    })
}
