//! Finds the one clause, context or item that kept a user's rule from firing, by running parts of it alone.

use itertools::Itertools;

use super::looser::looser_rules;
use super::rule_source::RuleSource;
use crate::lexicon::LabelId;
use crate::recognize::Analysis;
use crate::rules::syntax::{
    Bounds, Context, Item, MatchOptions, Name, Pattern, PatternBody, Phraser, Rule, Terms, Test,
};
use crate::rules::{Cause, Chart, Program, RuleSet, Runner, Step};
use crate::terms::TermCache;
use crate::text::{Label, Span};

/// Each clause is compiled to be tried alone, so only the latest rules are.
const MAX_RULES_TRIED: usize = 200;
/// Of the patterns that fail, this many of those that came nearest are named.
const MAX_PATTERNS_NAMED: usize = 3;

/// What kept the user's rules from firing on `span`.
pub(super) fn near_misses(analysis: &mut Analysis<'_>, span: Span) -> Vec<String> {
    let steps = &analysis.engine.rules.steps;
    let first = analysis.engine.loaded.rules.len().max(steps.len().saturating_sub(MAX_RULES_TRIED));
    let mut reasons = Vec::new();
    let mut patterns = Vec::new();
    // The many rules of a built-in set would bury the few that the user wrote.
    let is_built_in = |step: &Step| step.place.is_built_in();
    let has_own_rules = !steps[first..].iter().all(is_built_in);
    for (index, step) in steps.iter().enumerate().skip(first) {
        if has_own_rules && is_built_in(step) {
            continue;
        }
        let chart = chart_before(analysis, index);
        let source = RuleSource::of(step);
        reasons.extend(missing_option(analysis, step, &chart, span));
        match &step.rule {
            Rule::Name(name) => reasons.extend(of_name(analysis, name, source, &chart, span)),
            Rule::Examples(_) => {
                let own = chart.within(span).next().map(|id| chart[id].mention());
                if let Some(own) = own.filter(|own| own.label == LabelId::NONE) {
                    reasons.push(match nearest_example(analysis, index, own.span) {
                        Some(example) => {
                            format!("among the examples at {source}, it is nearest to {example:?}")
                        }
                        None => format!("it is like none of the examples at {source}"),
                    });
                }
            }
            Rule::Terms(terms) => reasons.extend(of_terms(analysis, terms, source, &chart, span)),
            Rule::Phraser(phraser) => {
                reasons.extend(of_phraser(analysis, phraser, source, &chart, span))
            }
            Rule::Pattern(Pattern {
                options,
                body: PatternBody::Tokens { items, contexts },
                ..
            }) => {
                let miss = of_pattern(
                    analysis,
                    items,
                    contexts,
                    options.across_lines,
                    source,
                    &chart,
                    span,
                );
                if miss.is_some() {
                    reasons.extend(taken_phrase(analysis, index, span));
                }
                patterns.push(miss);
            }
            _ => {}
        }
    }
    // Among many patterns, one that passes no item here is not the one that was meant.
    let are_few = patterns.len() <= MAX_PATTERNS_NAMED;
    if patterns.iter().all(Option::is_some) {
        let near = patterns.into_iter().flatten().filter(|(nearness, _)| are_few || *nearness > 0);
        let nearest = near.sorted_by_key(|(nearness, _)| std::cmp::Reverse(*nearness));
        reasons.extend(nearest.take(MAX_PATTERNS_NAMED).map(|(_, reason)| reason));
    }
    reasons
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

/// If the rule at `step` is a `def-examples`, the example that settles a phrase over `span`, as marked text.
pub(super) fn nearest_example(analysis: &Analysis<'_>, step: usize, span: Span) -> Option<String> {
    analysis.engine.program.nearest_example(step, &analysis.passage, span)
}

fn compiled_alone(analysis: &Analysis<'_>, rule: Rule) -> Option<Program> {
    let rules = &analysis.engine.rules;
    let lists = rule
        .list_names()
        .into_iter()
        .filter_map(|name| Some((name.clone(), rules.lists.get(name)?.clone())))
        .collect();
    let alone = RuleSet { steps: vec![Step::bare(rule)], lists, ..RuleSet::default() };
    Program::new(&alone, &mut analysis.labels.clone(), analysis.engine.vectors.as_ref()).ok()
}

/// Whether `rule` alone would end or make a phrase over exactly `span` in `chart`.
fn fires(analysis: &mut Analysis<'_>, rule: Rule, chart: &Chart, span: Span) -> bool {
    let Some(program) = compiled_alone(analysis, rule) else { return false };
    let mut after = chart.clone();
    let mut runner = Runner::default();
    runner.start(&program, &analysis.passage);
    runner.run_until(&program, 1, &analysis.passage, &mut after, &mut analysis.evidence);
    let ended = after.removed().iter().map(|&id| &after[id]);
    let made = &after.history()[chart.history().len()..];
    ended.chain(made).any(|phrase| phrase.span == span)
}

/// The option with which the rule of `step` would have fired.
fn missing_option(
    analysis: &mut Analysis<'_>,
    step: &Step,
    chart: &Chart,
    span: Span,
) -> Option<String> {
    let mut missing = looser_rules(&step.rule).into_iter();
    let (_, cure) = missing.find(|(rule, _)| fires(analysis, rule.clone(), chart, span))?;
    let source = RuleSource::of(step);
    (!fires(analysis, step.rule.clone(), chart, span))
        .then(|| format!("the rule at {source} would match with {cure}"))
}

/// A phrase in `span` that the pattern at `index` asks for, and that an earlier pattern took.
fn taken_phrase(analysis: &Analysis<'_>, index: usize, span: Span) -> Option<String> {
    let steps = &analysis.engine.rules.steps;
    let tests = steps[index].rule.tests();
    let history = analysis.chart.history().iter();
    history
        .filter(|phrase| span.contains(phrase.span) && !phrase.is_part() && !phrase.is_aside)
        .find_map(|phrase| {
            let Cause::Step(taker) = analysis.chart.events()[phrase.ended_by?].cause else {
                return None;
            };
            let label = &analysis.labels[phrase.label];
            let is_asked =
                |test: &&Test| matches!(test, Test::Phrase(labels) if labels.contains(label));
            let is_earlier = (analysis.engine.loaded.rules.len()..index).contains(&taker);
            let is_taken = is_earlier && matches!(steps[taker].rule, Rule::Pattern(_));
            (is_taken && tests.iter().any(is_asked)).then(|| {
                format!(
                    "the pattern at {} does not see the {label} that the one at {} took; \
                 `may-overlap` after that one's label would leave it",
                    RuleSource::of(&steps[index]),
                    RuleSource::of(&steps[taker])
                )
            })
        })
}

fn of_name(
    analysis: &mut Analysis<'_>,
    name: &Name,
    source: RuleSource,
    chart: &Chart,
    span: Span,
) -> Option<String> {
    let forced = |any_case| {
        let options = MatchOptions { force: true, ..MatchOptions::default() };
        Rule::Name(Name { any_case, options, ..name.clone() })
    };
    let needs_any_case = !name.any_case
        && fires(analysis, forced(true), chart, span)
        && !fires(analysis, forced(false), chart, span);
    needs_any_case.then(|| {
        format!("the name at {source} differs in case; `any-case` after its label would match")
    })
}

fn of_terms(
    analysis: &mut Analysis<'_>,
    terms: &Terms,
    source: RuleSource,
    chart: &Chart,
    span: Span,
) -> Option<String> {
    let dictionary = &terms.dictionary;
    if dictionary.namesakes_at(&analysis.passage, Some(&mut TermCache::default()), span).is_none() {
        return Some(match dictionary.near_miss(&analysis.passage, span) {
            Some(near) => format!(
                "the table at {source} has {:?}, which differs only in {}; `{}` would match",
                near.name,
                near.differences.join(" and "),
                near.options.join("` with `")
            ),
            None => format!("the table at {source} has no name like it"),
        });
    }
    let is_idle = terms.link_only && !fires(analysis, Rule::Terms(terms.clone()), chart, span);
    is_idle.then(|| {
        format!(
            "the table at {source} has it, but `link-only` needs a phrase here with the row's label"
        )
    })
}

fn of_phraser(
    analysis: &mut Analysis<'_>,
    phraser: &Phraser,
    source: RuleSource,
    chart: &Chart,
    span: Span,
) -> Option<String> {
    let own = chart[chart.within(span).next()?].mention();
    // Each of these rules fires wherever its one clause or context holds.
    let dropping = Phraser { bounds: Some(Bounds::Drop), ..Phraser::default() };
    let mut probes = Vec::new();
    for clause in &phraser.clauses {
        probes.push((
            clause.to_string(),
            Phraser { clauses: vec![clause.clone()], ..dropping.clone() },
        ));
    }
    for context in &phraser.contexts {
        probes.push((
            context.to_string(),
            Phraser { contexts: vec![context.clone()], ..dropping.clone() },
        ));
    }
    let tests_something = !probes.is_empty();
    probes.retain(|(_, probe)| !fires(analysis, Rule::Phraser(probe.clone()), chart, own.span));
    let had = analysis.labels[own.label].clone();
    match (phraser.accepts(&had), &probes[..]) {
        (true, [(written, _)]) => Some(clause_fails(&source, written)),
        (false, []) if tests_something => Some(format!(
            "the rule at {source} did not fire: it wants the label {}, and the phrase had {had}",
            phraser.labels.iter().join(" or ")
        )),
        _ => None,
    }
}

/// `written` is a clause or a context.
fn clause_fails(source: &RuleSource, written: &str) -> String {
    format!("the rule at {source} did not fire: `{written}` fails")
}

/// Where `items` with `contexts` end, if they match from the token `start`.
fn match_at(
    analysis: &mut Analysis<'_>,
    items: &[Item],
    contexts: &[Context],
    across_lines: bool,
    chart: &Chart,
    start: usize,
) -> Option<usize> {
    let body = PatternBody::Tokens { items: items.to_vec(), contexts: contexts.to_vec() };
    let options = MatchOptions { across_lines, ..MatchOptions::default() };
    let pattern = Pattern { label: Label::NONE, options, body };
    let program = compiled_alone(analysis, Rule::Pattern(pattern))?;
    Runner::default().match_at(&program, start, &analysis.passage, chart, &mut analysis.evidence)
}

/// Appends the items that follow one another in `items`, each with the name of what holds it.
fn push_flattened(items: &[Item], inside: Option<String>, flat: &mut Vec<(Item, Option<String>)>) {
    for item in items {
        match item {
            Item::Seq(inner) => push_flattened(inner, inside.clone(), flat),
            Item::Named(name, inner) => push_flattened(inner, Some(name.clone()), flat),
            Item::Part(role, inner) => push_flattened(inner, Some(format!("(as {role} …)")), flat),
            _ => flat.push((item.clone(), inside.clone())),
        }
    }
}

/// Why a pattern does not match `span`, and how near it came. It gives nothing if it does match.
fn of_pattern(
    analysis: &mut Analysis<'_>,
    items: &[Item],
    contexts: &[Context],
    across_lines: bool,
    rule: RuleSource,
    chart: &Chart,
    span: Span,
) -> Option<(usize, String)> {
    let passage = analysis.passage;
    let words = |end: usize| match end - span.start {
        0 => "",
        _ => &passage.text[passage.bytes(Span::new(span.start, end))],
    };
    if let Some(end) = match_at(analysis, items, contexts, across_lines, chart, span.start) {
        let reason = format!("the pattern at {rule} matches {:?} from here", words(end));
        return (end != span.end).then(|| (end.min(span.end) - span.start, reason));
    }
    if match_at(analysis, items, &[], across_lines, chart, span.start).is_some() {
        let mut holds = |context: &Context| {
            match_at(
                analysis,
                items,
                std::slice::from_ref(context),
                across_lines,
                chart,
                span.start,
            )
            .is_some()
        };
        let failing = contexts.iter().find(|context| !holds(context)).or(contexts.last())?;
        return Some((span.len() + 1, clause_fails(&rule, &failing.to_string())));
    }
    let mut flat = Vec::new();
    push_flattened(items, None, &mut flat);
    let (flat, holders): (Vec<Item>, Vec<Option<String>>) = flat.into_iter().unzip();
    let counts = (1..flat.len()).collect_vec();
    let passed = counts.partition_point(|&count| {
        match_at(analysis, &flat[..count], &[], across_lines, chart, span.start).is_some()
    });
    let end = match passed {
        0 => span.start,
        _ => match_at(analysis, &flat[..passed], &[], across_lines, chart, span.start)?,
    };
    let rest = &flat[passed + 1..];
    let rest_matches = !rest.iter().all(Item::may_be_empty)
        && end + 1 < span.end
        && match_at(analysis, rest, &[], across_lines, chart, end + 1).is_some();
    let mut reason = format!("the pattern at {rule} did not match: `{}`", flat[passed]);
    if let Some(outer) = &holders[passed] {
        reason += &format!(", in `{outer}`,");
    }
    let is_in_paragraph = passage.tokens.get(end).is_some_and(|next| !next.follows_certain_break());
    if end == span.start || passage.continues_at(end) || (across_lines && is_in_paragraph) {
        reason += &format!(" fails at {:?}", &passage.text[passage.tokens[end].range()]);
    } else if across_lines {
        reason += " fails at the end of the paragraph";
    } else {
        reason += " fails at the end of the sentence";
    }
    if end > span.start {
        reason += &format!(", after {:?}", words(end));
    }
    Some((end - span.start + usize::from(rest_matches), reason))
}
