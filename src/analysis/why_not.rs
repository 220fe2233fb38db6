//! Why some words did not become a phrase.

use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use super::explain::Source;
use super::one_line;
use crate::lexicon::{LabelId, Mention};
use crate::recognize::Analysis;
use crate::rules::syntax::{Bounds, Clause, Name, Phraser, Rule};
use crate::rules::{Cause, Chart, Evidence, Phrase, Program, RuleSet, Runner, Step};
use crate::text::{CodePoints, Label, Span};

const MAX_PLACES: usize = 10;
/// Each clause is compiled to be tried alone, so only the latest rules are.
const MAX_RULES_TRIED: usize = 200;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Answer {
    text: String,
    /// In code points; absent if the text does not have these words.
    start: Option<usize>,
    end: Option<usize>,
    reasons: Vec<String>,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self
            .start
            .zip(self.end)
            .map_or(String::new(), |(start, end)| format!(" {start}..{end}"));
        writeln!(f, "why {:?}{place}", self.text)?;
        self.reasons.iter().try_for_each(|reason| writeln!(f, "  {}", one_line(reason)))
    }
}

pub(super) fn answer(analysis: &mut Analysis<'_>, words: &str) -> Vec<Answer> {
    let text = analysis.passage.text;
    let expression = words.split_whitespace().map(regex::escape).join(r"\s+");
    let find = |flags: &str| {
        Some(
            regex::Regex::new(&format!("{flags}{expression}"))
                .ok()?
                .find_iter(text)
                .filter(|hit| !hit.is_empty())
                .collect_vec(),
        )
    };
    let hits =
        find("").filter(|hits| !hits.is_empty()).or_else(|| find("(?i)")).unwrap_or_default();
    let (mut offsets, mut answers) = (CodePoints::new(text), Vec::new());
    for hit in hits.into_iter().take(MAX_PLACES) {
        if let Some(span) = analysis.passage.covering(&hit.range()) {
            let whole = analysis.passage.bytes(analysis.passage.widen(span));
            let reasons = match whole == hit.range() {
                true => reasons(analysis, span),
                false => vec![format!(
                    "it is only part of {:?}, and a phrase is made of whole tokens",
                    &text[whole]
                )],
            };
            answers.push(Answer {
                text: hit.as_str().into(),
                start: Some(offsets.before(hit.start())),
                end: Some(offsets.before(hit.end())),
                reasons,
            });
        }
    }
    if answers.is_empty() {
        answers.push(Answer {
            text: words.into(),
            start: None,
            end: None,
            reasons: vec!["the text does not have these words".into()],
        });
    }
    answers
}

fn reasons(analysis: &mut Analysis<'_>, span: Span) -> Vec<String> {
    let steps = &analysis.engine.rules.steps;
    let shown = |phrase: &Phrase| {
        let entity = analysis.entity(phrase);
        format!("[{}]({})", entity.text(), entity.label())
    };
    let mut reasons = Vec::new();
    for phrase in analysis.chart.history().iter().filter(|phrase| phrase.span.overlaps(span)) {
        reasons.push(match phrase.ended_by.map(|event| analysis.chart.events()[event].cause) {
            None if phrase.span == span => format!("it is tagged, as {}", shown(phrase)),
            None => format!("it overlaps {}, and phrases cannot overlap", shown(phrase)),
            Some(Cause::Step(step)) => format!(
                "it was in {} until the rule at {}",
                shown(phrase),
                Source::of(&steps[step])
            ),
            Some(_) => format!("it was in {}, which no rule gave a label", shown(phrase)),
        });
    }
    if reasons.is_empty() {
        reasons.push("nothing proposed a phrase here, and a def-phraser only changes phrases; a def-name, def-pattern or def-seed makes one".into());
    }
    for &(step, _) in analysis.chart.blocked.iter().filter(|(_, blocked)| blocked.overlaps(span)) {
        reasons.push(format!("the rule at {} matched inside a longer phrase; `force` after its label would break that one", Source::of(&steps[step])));
    }
    if (span.start + 1..span.end).any(|token| !analysis.passage.continues_at(token)) {
        reasons.push(
            "a sentence ends inside it; def-abbreviation declares a full stop that ends none"
                .into(),
        );
    }
    reasons.extend(tagger_view(analysis, span));
    let first = analysis.engine.loaded.rules.len().max(steps.len().saturating_sub(MAX_RULES_TRIED));
    reasons.extend((first..steps.len()).filter_map(|step| near_miss(analysis, step, span)));
    reasons
}

fn tagger_view(analysis: &mut Analysis<'_>, span: Span) -> Option<String> {
    let labels = (1..analysis.evidence.classes()).map(LabelId::new);
    let chances = labels
        .map(|label| (analysis.evidence.of_mention(Mention { span, label }), label))
        .collect_vec();
    let (chance, label) = chances.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (plain, label) =
        (analysis.evidence.mean_posterior(span, LabelId::NONE), &analysis.labels[label]);
    let aside = if analysis.engine.loaded.model.auxiliary.contains(label) {
        ", a label that this model never gives out"
    } else {
        ""
    };
    Some(format!(
        "the tagger gives {plain:.2} to no name, and {chance:.2} to exactly these words as {label}{aside}"
    ))
}

/// The chart just before the rule at `step` ran.
fn chart_before(analysis: &Analysis<'_>, step: usize) -> Chart {
    let (chart, last_stage) = (&analysis.chart, analysis.engine.loaded.rules.len());
    let events = chart.events();
    let is_later =
        |index: &usize| matches!(events[*index].cause, Cause::Step(later) if later >= step);
    let is_user_step = |index: &usize| matches!(events[*index].cause, Cause::Step(earlier) if earlier >= last_stage);
    let after_last_rule =
        (0..events.len()).rfind(is_user_step).map_or(events.len(), |last| last + 1);
    let now = (0..events.len()).find(is_later).unwrap_or(after_last_rule);
    let mut before = Chart::default();
    before.reset(analysis.passage.len());
    let standing = chart
        .history()
        .iter()
        .filter(|phrase| phrase.made_by < now && phrase.ended_by.is_none_or(|event| event >= now));
    standing.for_each(|phrase| before.propose(phrase.mention(), Cause::Given));
    before
}

/// Whether `rule` alone would end or make a phrase over exactly `span` in `chart`.
fn fires(analysis: &mut Analysis<'_>, rule: Rule, chart: &Chart, span: Span) -> bool {
    let rules = &analysis.engine.rules;
    let lists = rule
        .list_names()
        .into_iter()
        .filter_map(|name| Some((name.clone(), rules.lists.get(name)?.clone())))
        .collect();
    let alone = RuleSet { steps: vec![Step::bare(rule)], lists, ..RuleSet::default() };
    let Ok(program) = Program::new(&alone, &mut analysis.labels.clone()) else { return false };
    let (mut after, mut runner) = (chart.clone(), Runner::default());
    runner.start(&program, &analysis.passage);
    runner.run_until(&program, 1, &analysis.passage, &mut after, &mut analysis.evidence);
    let touched = after
        .removed()
        .iter()
        .map(|&id| &after[id])
        .chain(&after.history()[chart.history().len()..]);
    touched.into_iter().any(|phrase| phrase.span == span)
}

/// What one thing kept the rule at `step` from firing here.
fn near_miss(analysis: &mut Analysis<'_>, step: usize, span: Span) -> Option<String> {
    let (engine, chart) = (analysis.engine, chart_before(analysis, step));
    let source = Source::of(&engine.rules.steps[step]);
    match &engine.rules.steps[step].rule {
        Rule::Name(name) if !name.any_case => {
            let mut matches = |any_case: bool| {
                fires(
                    analysis,
                    Rule::Name(Name { any_case, force: true, ..name.clone() }),
                    &chart,
                    span,
                )
            };
            (matches(true) && !matches(false)).then(|| {
                format!(
                    "the name at {source} differs in case; `any-case` after its label would match"
                )
            })
        }
        Rule::Phraser(phraser) => {
            let own = chart[chart.within(span).next()?].mention();
            let probe = |clause: &Clause| {
                Rule::Phraser(Phraser {
                    clauses: vec![clause.clone()],
                    bounds: Some(Bounds::Drop),
                    ..Phraser::default()
                })
            };
            let failing = phraser
                .clauses
                .iter()
                .filter(|clause| !fires(analysis, probe(clause), &chart, own.span))
                .collect_vec();
            let label: &Label = &analysis.labels[own.label];
            match (phraser.label.as_ref().filter(|&wanted| wanted != label), &failing[..]) {
                (None, [clause]) => {
                    Some(format!("the rule at {source} did not fire: `{clause}` fails"))
                }
                (Some(wanted), []) if !phraser.clauses.is_empty() => Some(format!(
                    "the rule at {source} did not fire: it wants the label {wanted}, and the phrase had {label}"
                )),
                _ => None,
            }
        }
        _ => None,
    }
}
