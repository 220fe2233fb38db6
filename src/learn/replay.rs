//! Runs learned rules through the real engine, to measure what each one does.

use itertools::{Itertools, chain};
use rayon::prelude::*;

use super::effects::Change;
use super::lists::InducedLists;
use super::{FOLDS, Learned, TrainingDocument, TrainingSet};
use crate::error::Result;
use crate::eval::{Curve, Evaluation, Lifetime, Score};
use crate::lexicon::Mention;
use crate::rules::syntax::{Clause, Rule, Test};
use crate::rules::{Cause, Chart, Program, RuleSet, Runner, Step, Support};
use crate::text::{Entity, Label};

const EXAMPLE_CHARACTERS: usize = 40;

/// The scores at one point in a sequence of rules.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub(crate) train: Score,
    pub(crate) dev: Option<Score>,
}

fn rule_set(rules: &[Rule], induced: &InducedLists<'_>, fold: usize) -> RuleSet {
    let lists = rules
        .iter()
        .flat_map(Rule::list_names)
        .unique()
        .map(|name| (name.clone(), induced.list(name, fold)));
    RuleSet {
        steps: rules.iter().cloned().map(Step::bare).collect(),
        lists: lists.collect(),
        ..RuleSet::default()
    }
}

/// Each document's chart after `rules`, with the lists that its fold may see.
pub(super) fn charts_after(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'_>],
    rules: &[Rule],
    induced: &InducedLists<'_>,
) -> Result<Vec<Chart>> {
    let run_fold = |documents: &[TrainingDocument<'_>]| {
        let program = Program::new(
            &rule_set(rules, induced, documents[0].fold),
            &mut training.labels.clone(),
        )?;
        let mut runner = Runner::default();
        let run_one = |document: &TrainingDocument<'_>| {
            let mut chart = document.chart();
            runner.start(&program, &document.passage);
            runner.run_until(
                &program,
                program.len(),
                &document.passage,
                &mut chart,
                &mut &document.recorded,
            );
            chart
        };
        Ok(documents.iter().map(run_one).collect_vec())
    };
    let folds: Vec<Vec<Chart>> =
        documents.par_chunk_by(|a, b| a.fold == b.fold).map(run_fold).collect::<Result<_>>()?;
    Ok(folds.into_iter().flatten().collect())
}

/// The first point of the curve at which an event with this cause has happened.
fn point_after(cause: Cause) -> usize {
    match cause {
        Cause::Step(step) => step + 1,
        _ => 0,
    }
}

/// The fewest rules that give the best score on the dev text, if there is any.
fn best_length(curve: &[Point]) -> Option<usize> {
    let mut best = 0;
    for (length, point) in curve.iter().enumerate() {
        if point.dev?.f1() > curve[best].dev?.f1() {
            best = length;
        }
    }
    Some(best)
}

/// What one rule did.
#[derive(Clone, Default)]
struct RuleOutcome {
    fixed: usize,
    broke: usize,
    example: Option<String>,
}

/// An outcome of the phrases that were there at the start, and then one of each rule.
fn outcomes(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'_>],
    charts: &[Chart],
    rules: usize,
) -> Vec<RuleOutcome> {
    let mut outcomes = vec![RuleOutcome::default(); rules + 1];
    for (document, chart) in documents.iter().zip(charts) {
        for (index, event) in chart.events().iter().enumerate() {
            let (removed, made) = chart.changes(index);
            let mut change = Change::default();
            for phrase in made {
                change += Change::of(training.judge(document, phrase.mention()));
            }
            for &id in removed {
                change += Change::of(training.judge(document, chart[id].mention())).undone();
            }
            let outcome = &mut outcomes[point_after(event.cause)];
            outcome.fixed += usize::from(change.gain() > 0);
            outcome.broke += usize::from(change.gain() < 0);
            if change.gain() > 0
                && outcome.example.is_none()
                && let Some(phrase) = made.first()
            {
                let spelling = document.passage.spelling(phrase.span);
                outcome.example = Some(spelling.chars().take(EXAMPLE_CHARACTERS).collect());
            }
        }
    }
    outcomes
}

/// What `eval` gives on the labels that the training text has, before any rule and after each.
fn scores(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'_>],
    charts: &[Chart],
    rules: usize,
) -> Vec<Score> {
    let labels = training.gold_labels().map(|label| training.labels[label].as_str());
    let evaluation = Evaluation::default().only_labels(labels);
    let mut curve = Curve::new(&evaluation, rules);
    for (document, chart) in documents.iter().zip(charts) {
        let entity = |Mention { span, label }| {
            Entity::new(
                document.passage.text,
                document.passage.bytes(span),
                training.labels[label].clone(),
            )
        };
        let point = |event: usize| point_after(chart.events()[event].cause);
        let found = chart.history().iter().map(|phrase| Lifetime {
            entity: entity(phrase.mention()),
            points: point(phrase.made_by)..phrase.ended_by.map_or(usize::MAX, point),
        });
        let gold = document.gold.iter().copied().map(entity).collect_vec();
        curve.add(&gold, &[], &found.collect_vec());
        curve.add_missed(document.unreachable);
    }
    curve.scores()
}

/// Whether a learned rule may act otherwise for the unlabelled phrases that seeds make.
fn notices_seeds(rule: &Rule) -> bool {
    let tests_for_one = |clause: &Clause| clause.test == Test::Phrase(Label::NONE);
    match rule {
        Rule::Seed(_) => false,
        Rule::Phraser(rule) => {
            rule.accepts(&Label::NONE)
                || rule.bounds.is_some()
                || rule.clauses.iter().any(tests_for_one)
        }
        _ => true,
    }
}

/// Cuts the sequence where it is best on the dev text, and remarks on each rule what it did.
pub(super) fn report(
    training: &TrainingSet<'_>,
    rules: Vec<Rule>,
    induced: &InducedLists<'_>,
) -> Result<Learned> {
    let train_charts = charts_after(training, training.train, &rules, induced)?;
    let dev_charts = charts_after(training, training.dev, &rules, induced)?;
    let on_train = outcomes(training, training.train, &train_charts, rules.len());
    let train_scores = scores(training, training.train, &train_charts, rules.len());
    let points =
        train_scores.into_iter().zip(scores(training, training.dev, &dev_charts, rules.len()));
    let curve = points
        .map(|(train, dev)| Point { train, dev: (dev.gold() > 0).then_some(dev) })
        .collect_vec();
    let length = best_length(&curve).unwrap_or(rules.len());
    // A seed that no later rule can notice changes nothing, and costs time.
    let is_idle = |index: usize| {
        matches!(rules[index], Rule::Seed(_)) && !rules[index..length].iter().any(notices_seeds)
    };
    let kept = (0..length).filter(|&index| !is_idle(index)).collect_vec();
    let curve = chain([curve[0]], kept.iter().map(|index| curve[index + 1])).collect_vec();

    let kept_rules = kept.iter().map(|&index| rules[index].clone()).collect_vec();
    let mut set = rule_set(&kept_rules, induced, FOLDS);
    for ((step, index), point) in set.steps.iter_mut().zip(&kept).zip(&curve[1..]) {
        if matches!(step.rule, Rule::Seed(_)) {
            continue;
        }
        let outcome = &on_train[index + 1];
        step.support = Some(Support { fixed: outcome.fixed as u32, broke: outcome.broke as u32 });
        let example =
            outcome.example.as_ref().map_or(String::new(), |example| format!("{example} "));
        let dev = point.dev.map_or(String::new(), |dev| format!(", dev {:.1}", 100.0 * dev.f1()));
        step.remark = Some(format!("{example}(F1 {:.1}{dev})", 100.0 * point.train.f1()));
    }
    let labels =
        training.gold_labels().map(|label| training.labels[label].to_string()).sorted().collect();
    Ok(Learned { rules: set, curve, labels, initial_recall: 0.0, cut: rules.len() - length })
}
