//! Why some words did not become a phrase.

use itertools::Itertools;
use regex::{Match, RegexBuilder};
use serde::Serialize;

use super::near_miss::near_misses;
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
    /// A sentence each.
    pub(crate) reasons: Vec<String>,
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
            vec![format!(
                "it is only part of {:?}, and a phrase is made of whole tokens; def-token-split cuts one",
                &text[whole]
            )]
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
            reasons: vec!["the text does not have these words".into()],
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

fn reasons(analysis: &mut Analysis<'_>, span: Span) -> Vec<String> {
    let steps = &analysis.engine.rules.steps;
    let rule_at = |step: usize| RuleSource::of(&steps[step]);
    let mut reasons = Vec::new();
    let is_aside = analysis.chart.asides().iter().any(|&id| analysis.chart[id].span == span);
    for phrase in analysis.chart.history().iter().filter(|phrase| phrase.span.overlaps(span)) {
        if (is_aside || phrase.is_part() || phrase.is_aside) && phrase.span != span {
            continue;
        }
        let entity = analysis.entity(phrase);
        let marked = format!("[{}]({})", entity.text(), entity.label());
        let ended_by = phrase.ended_by.filter(|_| !phrase.is_aside);
        reasons.push(match ended_by.map(|event| analysis.chart.events()[event].cause) {
            Some(Cause::Step(step)) if phrase.is_part() => {
                format!("the rule at {} made it a part, as {marked}", rule_at(step))
            }
            None if phrase.span == span => format!("it is tagged, as {marked}"),
            None => format!("it overlaps {marked}, and phrases cannot overlap"),
            Some(Cause::Step(step)) => {
                format!("it was in {marked} until the rule at {}", rule_at(step))
            }
            Some(_) => format!("it was in {marked}, which no rule gave a label"),
        });
    }
    if reasons.is_empty() {
        let reason = "nothing proposed a phrase here, and a def-phraser only changes phrases; \
                      a def-name, def-pattern or def-seed makes one";
        reasons.push(reason.into());
    }
    for &(step, _) in analysis.chart.blocked.iter().filter(|(_, blocked)| blocked.overlaps(span)) {
        reasons.push(format!(
            "the rule at {} matched inside a longer phrase; \
             `force` after its label would break that one",
            rule_at(step)
        ));
    }
    let passage = analysis.passage;
    if let Some(token) = (span.start + 1..span.end).find(|&token| !passage.continues_at(token)) {
        let last = passage.tokens[token - 1].range();
        let gap = &passage.text[last.end..passage.tokens[token].range().start];
        reasons.push(sentence_break(&passage.text[last], gap).into());
    }
    reasons.extend(posteriors(analysis, span));
    reasons.extend(near_misses(analysis, span));
    reasons
}

/// What ended a sentence, whose `last` token the `gap` follows.
fn sentence_break(last: &str, gap: &str) -> &'static str {
    let line_breaks = gap.matches('\n').count().max(gap.matches('\r').count());
    if line_breaks > 1 {
        "a blank line inside it ends the sentence, and no phrase can cross one"
    } else if line_breaks == 1 && last.ends_with('.') {
        "a full stop and a line break inside it end the sentence; \
         def-abbreviation declares a full stop that ends none"
    } else if line_breaks == 1 {
        "a line break inside it ends the sentence; in raw text, a def-name or a text-regex can cross one"
    } else if gap.contains('\t') {
        "a tab inside it ends the sentence; a def-name or a text-regex can cross one"
    } else if last.ends_with('.') {
        "a sentence ends inside it; def-abbreviation declares a full stop that ends none"
    } else {
        "a sentence ends inside it; in raw text, a def-name or a text-regex can cross the break"
    }
}

/// The tagger's chances for no name, and for its likeliest label.
fn posteriors(analysis: &mut Analysis<'_>, span: Span) -> Option<String> {
    let labels = (1..analysis.evidence.classes()).map(LabelId::new);
    let chances =
        labels.map(|label| (analysis.evidence.of_mention(Mention { span, label }), label));
    let (chance, label) = chances.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let label = analysis.labels[label].clone();
    let no_name = analysis.evidence.mean_posterior(span, LabelId::NONE);
    let mut reason = format!(
        "the tagger gives {no_name:.2} to no name, and {chance:.2} to exactly these words as {label}"
    );
    if !analysis.engine.tagger_labels().any(|given| *given == label) {
        reason += ", a label that this model never gives out";
    }
    Some(reason)
}
