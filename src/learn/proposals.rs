//! Rules that would mend one mistake, ranked by what else they would do.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::TrainingSet;
use super::effects::{Action, MOVES};
use super::features::Vocabulary;
use super::lists::Induced;
use super::records::{Record, Records};
use crate::lexicon::{LabelId, Mention, fold_case};
use crate::rules::syntax::{Bounds, Clause, Locus, Name, Phraser, Rule, Seed, Test};
use crate::rules::{List, moved};

const GENERAL_RULES: usize = 4;

/// Candidates for making `wanted` a phrase of the first lesson or, if its label is `NONE`, for taking
/// the phrase there away. Each must still be tried in the real engine.
pub(crate) fn propose(
    course: &TrainingSet<'_>,
    user_lists: &BTreeMap<String, List>,
    wanted: Mention,
) -> Vec<Rule> {
    let induced = Induced::new(course, user_lists, false);
    let vocabulary = Vocabulary::new(course, &induced, user_lists);
    let records = Records::new(
        course,
        &vocabulary,
        course.train.iter().map(super::TrainingDocument::chart).collect(),
    );
    let (passage, chart) = (&course.train[0].passage, records.chart(0));
    let (label, words) = (course.labels[wanted.label].clone(), passage.spelling(wanted.span));
    let name = |force: bool| {
        Rule::Name(Name {
            label: label.clone(),
            any_case: false,
            force,
            strings: vec![words.clone()],
            lists: Vec::new(),
        })
    };
    let mut rules = vec![name(false), name(true)];
    // Unlike a name, a seed leaves alone the places where these words already have a label.
    rules.push(Rule::Seed(Seed {
        label: label.clone(),
        tests: vec![Test::Exact(vec![words.clone()])],
    }));

    for record in records
        .all
        .iter()
        .filter(|record| record.lesson == 0 && chart[record.phrase].span.overlaps(wanted.span))
    {
        let own = chart[record.phrase].span;
        let reaches = |bounds: &Option<Bounds>| match bounds {
            None => own == wanted.span || wanted.label == LabelId::NONE,
            Some(bounds) => moved(passage, own, *bounds).is_some_and(|span| {
                wanted.span == if own.contains(span) { span } else { chart.swallowing(span) }
            }),
        };
        let Some(movement) = MOVES.iter().position(reaches) else { continue };
        let rule = |clauses: Vec<Clause>| {
            let relabel = (wanted.label != record.label).then(|| label.clone());
            Rule::Phraser(Phraser {
                label: Some(course.labels[record.label].clone()),
                clauses,
                bounds: MOVES[movement],
                relabel,
                embed: None,
            })
        };
        rules.extend(
            best_clauses(&records, record, Action { movement, label: wanted.label })
                .into_iter()
                .map(rule),
        );
        // The last resort: these words, between these neighbours.
        let lexeme = |span| Test::Lexeme(vec![fold_case(&passage.spelling(span)).into()]);
        let context = |locus: Locus| Clause {
            locus,
            test: locus
                .site(passage, own)
                .map_or(Test::Edge, |site| lexeme(crate::text::Span::at(site.token))),
        };
        let loci =
            [Locus::LeftContext1, Locus::RightContext1, Locus::LeftContext2, Locus::RightContext2];
        let exact = Clause { locus: Locus::Span, test: Test::Exact(vec![passage.spelling(own)]) };
        rules.extend([2, 4].map(|count| {
            rule(
                [exact.clone()]
                    .into_iter()
                    .chain(loci[..count].iter().copied().map(context))
                    .collect(),
            )
        }));
    }
    rules
}

/// Of the record's tests, alone and in pairs, those under which `action` breaks least and then fixes most.
fn best_clauses(records: &Records<'_>, record: &Record, action: Action) -> Vec<Vec<Clause>> {
    let pairs = record.tests.iter().enumerate().flat_map(|(index, &rare)| {
        record.tests[..=index].iter().map(move |&common| [rare, common])
    });
    let judged = pairs.filter_map(|tests| {
        let gains = records.matching(tests).map(|other| other.effects.of(action).gain());
        let (fixed, broke, all) = gains.fold((0, 0, 0), |(fixed, broke, all), gain| {
            (fixed + i32::from(gain > 0), broke + i32::from(gain < 0), all + 1)
        });
        // A rule that names no word is likely to reach further than so few examples can show.
        let lexical = tests.into_iter().find(|&test| records.is_lexical[test as usize]);
        (lexical.is_some() || fixed >= 4).then_some((
            (broke, Reverse(2 * fixed - 3 * i32::from(tests[0] != tests[1])), all - fixed),
            lexical,
            tests,
        ))
    });
    let shortlist = judged.sorted().unique_by(|&(_, lexical, _)| lexical).take(10 * GENERAL_RULES);
    let spelt = shortlist.map(|(rank, _, tests)| (rank, records.clauses(record, tests)));
    let ranked = spelt
        .sorted_by_key(|(rank, clauses)| (*rank, clauses.iter().map(awkwardness).sum::<usize>()));
    ranked.map(|(_, clauses)| clauses).take(GENERAL_RULES).collect()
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
    let is_word = matches!(&clause.test, Test::Lexeme(words) if words[0].chars().filter(|c| c.is_alphabetic()).count() > 2);
    loci.iter().position(|&locus| locus == clause.locus).unwrap_or(loci.len())
        + if is_word { 0 } else { 8 }
}
