//! Why some words did not become a phrase.

use itertools::Itertools;
use regex::{Match, RegexBuilder};
use serde::Serialize;

use super::rule_source::RuleSource;
use crate::lexicon::{LabelId, Mention};
use crate::recognize::Analysis;
use crate::rules::syntax::{Bounds, Clause, Name, Phraser, Rule};
use crate::rules::{Cause, Chart, Evidence, Program, RuleSet, Runner, Step};
use crate::text::{CodePoints, Entity, Label, Span};

const MAX_PLACES: usize = 10;
/// Each clause is compiled to be tried alone, so only the latest rules are.
const MAX_RULES_TRIED: usize = 200;

/// The answer for one place in the text.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct WhyNot {
    pub(crate) text: String,
    /// In code points; absent if the text does not have these words.
    pub(crate) start: Option<usize>,
    pub(crate) end: Option<usize>,
    pub(crate) reasons: Vec<Reason>,
}

/// `render` words each as a sentence, for JSON too.
#[derive(Clone, Debug)]
pub(crate) enum Reason {
    NotInText,
    PartOfToken {
        whole: String,
    },
    Tagged(Entity),
    Overlaps(Entity),
    EndedByRule(Entity, RuleSource),
    NeverLabelled(Entity),
    NothingProposed,
    InsideLongerPhrase(RuleSource),
    CrossesSentences,
    /// The tagger's chances for no name, and for its likeliest label.
    Posteriors {
        no_name: f32,
        chance: f32,
        label: Label,
        is_auxiliary: bool,
    },
    DiffersInCase(RuleSource),
    ClauseFails(RuleSource, Clause),
    LabelDiffers {
        rule: RuleSource,
        wanted: Label,
        had: Label,
    },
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
            reasons,
        });
    }
    if answers.is_empty() {
        answers.push(WhyNot {
            text: words.into(),
            start: None,
            end: None,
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
        let entity = analysis.entity(phrase);
        reasons.push(match phrase.ended_by.map(|event| analysis.chart.events()[event].cause) {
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
    let first = analysis.engine.loaded.rules.len().max(steps.len().saturating_sub(MAX_RULES_TRIED));
    reasons.extend((first..steps.len()).filter_map(|step| near_miss(analysis, step, span)));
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
        is_auxiliary: analysis.engine.loaded.model.auxiliary.contains(&label),
        label,
    })
}

/// The chart just before the rule at `step` ran.
fn chart_before(analysis: &Analysis<'_>, step: usize) -> Chart {
    let events = analysis.chart.events();
    let is_by_rule_from = |event: usize, first: usize| matches!(events[event].cause, Cause::Step(rule) if rule >= first);
    let first_user_rule = analysis.engine.loaded.rules.len();
    let last_user_event = (0..events.len()).rfind(|&event| is_by_rule_from(event, first_user_rule));
    let after_all_rules = last_user_event.map_or(events.len(), |last| last + 1);
    let now =
        (0..events.len()).find(|&event| is_by_rule_from(event, step)).unwrap_or(after_all_rules);
    let mut before = Chart::default();
    before.reset(analysis.passage.len());
    for phrase in analysis.chart.history() {
        if phrase.made_by < now && phrase.ended_by.is_none_or(|event| event >= now) {
            before.propose(phrase.mention(), Cause::Given);
        }
    }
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
    let mut after = chart.clone();
    let mut runner = Runner::default();
    runner.start(&program, &analysis.passage);
    runner.run_until(&program, 1, &analysis.passage, &mut after, &mut analysis.evidence);
    let ended = after.removed().iter().map(|&id| &after[id]);
    let made = &after.history()[chart.history().len()..];
    ended.chain(made).any(|phrase| phrase.span == span)
}

/// What one thing kept the rule at `step` from firing here.
fn near_miss(analysis: &mut Analysis<'_>, step: usize, span: Span) -> Option<Reason> {
    let chart = chart_before(analysis, step);
    let step = &analysis.engine.rules.steps[step];
    let source = RuleSource::of(step);
    match &step.rule {
        Rule::Name(name) if !name.any_case => {
            let forced = |any_case| Rule::Name(Name { any_case, force: true, ..name.clone() });
            let needs_any_case = fires(analysis, forced(true), &chart, span)
                && !fires(analysis, forced(false), &chart, span);
            needs_any_case.then_some(Reason::DiffersInCase(source))
        }
        Rule::Phraser(phraser) => {
            let own = chart[chart.within(span).next()?].mention();
            let failing = phraser
                .clauses
                .iter()
                .filter(|clause| !fires(analysis, probe(clause), &chart, own.span))
                .collect_vec();
            let had = analysis.labels[own.label].clone();
            let other_label = phraser.label.clone().filter(|wanted| *wanted != had);
            match (other_label, &failing[..]) {
                (None, &[clause]) => Some(Reason::ClauseFails(source, clause.clone())),
                (Some(wanted), []) if !phraser.clauses.is_empty() => {
                    Some(Reason::LabelDiffers { rule: source, wanted, had })
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// A rule that fires wherever `clause` holds.
fn probe(clause: &Clause) -> Rule {
    Rule::Phraser(Phraser {
        clauses: vec![clause.clone()],
        bounds: Some(Bounds::Drop),
        ..Phraser::default()
    })
}
