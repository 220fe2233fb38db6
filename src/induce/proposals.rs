//! Rules that would mend one mistake, ranked by what else they would do.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::effects::{Action, MOVES, span_after};
use super::features::{FeatureExtractor, SearchKind, lexeme};
use super::likeness::thresholds;
use super::lists::InducedLists;
use super::names::name_rule;
use super::records::{Record, Records, TestId};
use super::{TrainingDocument, TrainingSet, patterns};
use crate::error::Result;
use crate::lexicon::{LabelId, Mention, Passage, WordVectors};
use crate::rules::syntax::{
    Bounds, Clause, Context, Item, Locus, MatchOptions, Pattern, PatternBody, Predicate, Rule,
    Seed, Side, Test,
};
use crate::rules::{Chart, List, is_name_like};
use crate::text::{Label, Span};

const GENERAL_RULES: usize = 4;
/// With so few examples, a `like` that asks for less than this reaches words of other kinds.
const LEAST_LIKENESS: f32 = 0.6;
const NEAR_EXAMPLE: f32 = 0.35;
const MOST_EXAMPLES: usize = 4;

/// Candidates for making `wanted` a phrase of the first document or, if its label is `NONE`, for taking
/// the phrase there away. Each must still be tried in the real engine.
pub(crate) fn propose(
    training: &TrainingSet<'_>,
    user_lists: &BTreeMap<String, List>,
    wanted: Mention,
) -> Result<Vec<Rule>> {
    let induced = InducedLists::new(training, user_lists, false);
    let extractor = FeatureExtractor::new(SearchKind::Indexed, training, &induced);
    let charts = training.train.iter().map(TrainingDocument::chart).collect();
    let records = Records::new(training, &extractor, charts);
    let passage = &training.train[0].passage;
    let chart = records.chart(0);
    let label = &training.labels[wanted.label];
    let mut rules = literal_rules(label, &passage.spelling(wanted.span));
    if wanted.label != LabelId::NONE {
        rules.extend(patterns::propose(training, wanted)?);
    }
    if let Some(table) = training.table.filter(|_| wanted.label != LabelId::NONE) {
        rules.extend(rules_for_missed_words(&training.train[0], table, chart, wanted.span, label));
    }

    for record in records.all.iter().filter(|record| record.document == 0) {
        let own = chart[record.phrase].span;
        if !own.overlaps(wanted.span) {
            continue;
        }
        let reaches = |&bounds: &Option<Bounds>| {
            let only_unlabels = bounds.is_none() && wanted.label == LabelId::NONE;
            only_unlabels
                || span_after(training, &training.train[0], chart, own, bounds) == Some(wanted.span)
        };
        let Some(movement) = MOVES.iter().position(reaches) else { continue };
        let action = Action { movement, label: wanted.label };
        let mut conditions = Vec::from_iter(like_clauses(training, &records, record, action));
        conditions.extend(best_clauses(&records, record, action));
        conditions.push(literal_clauses(passage, own, 2));
        conditions.push(literal_clauses(passage, own, 4));
        for clauses in conditions {
            rules.push(Rule::Phraser(action.rule(training.labels, record.label, clauses)));
        }
    }
    Ok(rules)
}

/// The rules that give `label` to these very words.
fn literal_rules(label: &Label, words: &str) -> Vec<Rule> {
    let name = |force: bool| {
        let mut name = name_rule(label, false, vec![words.to_owned()]);
        name.options.force = force;
        Rule::Name(name)
    };
    // Unlike a name, a seed leaves alone the places where these words already have a label.
    vec![name(false), name(true), seed(label, Test::Exact(vec![words.to_owned()]))]
}

fn seed(label: &Label, test: Test) -> Rule {
    Rule::Seed(Seed { label: label.clone(), tests: vec![test], across: Vec::new() })
}

/// Rules that make a phrase over `span`, where there is none, and over words like it.
fn rules_for_missed_words(
    document: &TrainingDocument<'_>,
    table: &WordVectors,
    chart: &Chart,
    span: Span,
    label: &Label,
) -> Vec<Rule> {
    let passage = &document.passage;
    let mut rules = Vec::new();
    if chart.within(span).any(|id| chart[id].span == span) {
        return rules;
    }
    let is_name = span.range().all(|token| is_name_like(passage, table, token));
    let name_like = Test::Predicate(Predicate::NameLike);
    let pattern = |items: Vec<Item>, contexts: Vec<Context>| {
        let body = PatternBody::Tokens { items, contexts };
        Rule::Pattern(Pattern { label: label.clone(), options: MatchOptions::default(), body })
    };
    let before = Locus::LeftContext1.site(passage, span).map(|site| passage.word(site.token));
    if let Some(word) =
        before.filter(|word| is_name && word.text.chars().filter(|c| c.is_alphabetic()).count() > 3)
    {
        let items = vec![Item::Tests(vec![Test::Lexeme(vec![word.key.to_string()])])];
        let context = Context { side: Side::Left, is_negated: false, items };
        rules.push(pattern(
            vec![Item::Some(Box::new(Item::Tests(vec![name_like.clone()])))],
            vec![context],
        ));
    }
    let like =
        |span: Span| Test::Like { examples: vec![passage.spelling(span)], least: LEAST_LIKENESS };
    if document.vectors.word_around(passage, span.start) == span && !is_name {
        rules.push(seed(label, like(span)));
    } else if is_name {
        // The last word says most about a name of several.
        let last = Item::Tests(vec![name_like.clone(), like(Span::at(span.end - 1))]);
        let others = (span.len() > 1).then(|| Item::Some(Box::new(Item::Tests(vec![name_like]))));
        rules.push(pattern(others.into_iter().chain([last]).collect(), Vec::new()));
    }
    rules
}

/// A `like` test that holds of the record's phrase, with the least cosine at which a new label gains most.
fn like_clauses(
    training: &TrainingSet<'_>,
    records: &Records<'_>,
    record: &Record,
    action: Action,
) -> Option<Vec<Clause>> {
    let table = training.table.filter(|_| action.movement == 0)?;
    let span_of = |record: &Record| records.chart(record.document)[record.phrase].span;
    let cosine = |other: &Record, direction: &[f32]| {
        training.train[other.document].vectors.likeness(span_of(other), direction)
    };
    let spelling = |other: &Record| training.train[other.document].passage.spelling(span_of(other));
    let others = records.all.iter().filter(|other| other.label == record.label);
    let others = others.map(|other| (other, other.effects.of(action).gain())).collect_vec();
    // The phrases nearest to it that need the same change are examples too.
    let own = table.direction_of(&[spelling(record)]);
    let helped = others
        .iter()
        .filter(|&&(_, gain)| gain > 0)
        .map(|&(other, _)| (cosine(other, &own), other));
    let nearest =
        helped.filter(|&(cosine, _)| cosine >= NEAR_EXAMPLE).sorted_by(|a, b| b.0.total_cmp(&a.0));
    let examples =
        nearest.map(|(_, other)| spelling(other)).unique().take(MOST_EXAMPLES).collect_vec();
    let direction = table.direction_of(&examples);
    let scored =
        others.iter().map(|&(other, gain)| (cosine(other, &direction), gain)).collect_vec();
    let gain_at = |least: &f32| -> i32 {
        let matched = scored.iter().filter(|(cosine, _)| cosine >= least);
        matched.map(|&(_, gain)| if gain < 0 { 2 * gain } else { gain }).sum()
    };
    let reached =
        thresholds().filter(|least| (LEAST_LIKENESS..=cosine(record, &direction)).contains(least));
    let least = reached.min_by_key(|least| Reverse(gain_at(least)))?;
    Some(vec![Clause { locus: Locus::Span, test: Test::Like { examples, least } }])
}

/// The last resort: the words of `span`, between this many of their `neighbours`.
fn literal_clauses(passage: &Passage<'_>, span: Span, neighbours: usize) -> Vec<Clause> {
    let loci =
        [Locus::LeftContext1, Locus::RightContext1, Locus::LeftContext2, Locus::RightContext2];
    let exact = Test::Exact(vec![passage.spelling(span)]);
    let mut clauses = vec![Clause { locus: Locus::Span, test: exact }];
    for &locus in &loci[..neighbours] {
        let site = locus.site(passage, span);
        let test = site.map_or(Test::Edge, |site| lexeme(passage, Span::at(site.token)));
        clauses.push(Clause { locus, test });
    }
    clauses
}

/// The lower, the better, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    broke: i32,
    /// What it fixes, less a cost for a second test.
    gain: Reverse<i32>,
    /// The phrases that it matches and does not fix.
    other_matches: i32,
}

/// One or two tests, and how an action does under them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Trial {
    rank: Rank,
    /// The first of the tests that names a word.
    lexical: Option<TestId>,
    tests: [TestId; 2],
}

impl Trial {
    fn new(records: &Records<'_>, tests: [TestId; 2], action: Action) -> Option<Self> {
        let mut fixed = 0;
        let mut broke = 0;
        let mut matched = 0;
        for record in records.matching(tests) {
            let gain = record.effects.of(action).gain();
            fixed += i32::from(gain > 0);
            broke += i32::from(gain < 0);
            matched += 1;
        }
        // A rule that names no word is likely to reach further than so few examples can show.
        let lexical = tests.into_iter().find(|&test| records.features[test as usize].is_lexical());
        if lexical.is_none() && fixed < 4 {
            return None;
        }
        let cost = if tests[0] == tests[1] { 0 } else { 3 };
        let rank = Rank { broke, gain: Reverse(2 * fixed - cost), other_matches: matched - fixed };
        Some(Self { rank, lexical, tests })
    }
}

/// Of the record's tests, alone and in pairs, those under which `action` breaks least and then fixes most.
fn best_clauses(records: &Records<'_>, record: &Record, action: Action) -> Vec<Vec<Clause>> {
    let mut trials = Vec::new();
    for (index, &rare) in record.tests.iter().enumerate() {
        for &common in &record.tests[..=index] {
            trials.extend(Trial::new(records, [rare, common], action));
        }
    }
    trials.sort();
    let shortlist = trials.iter().unique_by(|trial| trial.lexical).take(10 * GENERAL_RULES);
    let mut spelt =
        shortlist.map(|trial| (trial.rank, records.clauses(record, trial.tests))).collect_vec();
    spelt.sort_by_key(|(rank, clauses)| (*rank, clauses.iter().map(awkwardness).sum::<usize>()));
    spelt.into_iter().map(|(_, clauses)| clauses).take(GENERAL_RULES).collect()
}

/// The lower, the more it is what a person would have written.
fn awkwardness(clause: &Clause) -> usize {
    let loci = [
        Locus::LeftContext1,
        Locus::RightWord1,
        Locus::Span,
        Locus::RightContext1,
        Locus::LeftWord1,
    ];
    let place = loci.iter().position(|&locus| locus == clause.locus).unwrap_or(loci.len());
    let is_word = match &clause.test {
        Test::Lexeme(words) => words[0].chars().filter(|c| c.is_alphabetic()).count() > 2,
        _ => false,
    };
    if is_word { place } else { place + 8 }
}
