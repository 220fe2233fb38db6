//! Runs learned rules through the real engine, to measure what each one does.

use itertools::{Itertools, chain};
use rayon::prelude::*;

use super::effects::Change;
use super::lists::Induced;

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

fn rule_set(rules: &[Rule], induced: &Induced<'_>, fold: usize) -> RuleSet {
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

/// Each lesson's chart after `rules`, with the lists that its fold may see.
pub(super) fn run(
    course: &TrainingSet<'_>,
    lessons: &[TrainingDocument<'_>],
    rules: &[Rule],
    induced: &Induced<'_>,
) -> Result<Vec<Chart>> {
    let run_fold = |lessons: &[TrainingDocument<'_>]| {
        let program =
            Program::new(&rule_set(rules, induced, lessons[0].fold), &mut course.labels.clone())?;
        let mut runner = Runner::default();
        let run_one = |lesson: &TrainingDocument<'_>| {
            let mut chart = lesson.chart();
            runner.start(&program, &lesson.passage);
            runner.run_until(
                &program,
                program.len(),
                &lesson.passage,
                &mut chart,
                &mut &lesson.recorded,
            );
            chart
        };
        Ok(lessons.iter().map(run_one).collect_vec())
    };
    let folds: Vec<Vec<Chart>> =
        lessons.par_chunk_by(|a, b| a.fold == b.fold).map(run_fold).collect::<Result<_>>()?;
    Ok(folds.into_iter().flatten().collect())
}

/// What one rule did.
#[derive(Clone, Default)]
struct Account {
    fixed: usize,
    broke: usize,
    example: Option<String>,
}

/// An account of the phrases that were there at the start, and then one of each rule.
fn accounts(
    course: &TrainingSet<'_>,
    lessons: &[TrainingDocument<'_>],
    charts: &[Chart],
    rules: usize,
) -> Vec<Account> {
    let mut accounts = vec![Account::default(); rules + 1];
    for (lesson, chart) in lessons.iter().zip(charts) {
        for (index, event) in chart.events().iter().enumerate() {
            let account =
                &mut accounts[if let Cause::Step(step) = event.cause { step + 1 } else { 0 }];
            let (removed, made) = chart.changes(index);
            let phrases = made
                .iter()
                .map(|phrase| (phrase, false))
                .chain(removed.iter().map(|&id| (&chart[id], true)));
            let mut whole = Change::default();
            for (phrase, is_gone) in phrases {
                let verdict = course.judge(lesson, phrase.mention());
                let change =
                    if is_gone { Change::of(verdict).undone() } else { Change::of(verdict) };
                whole += change;
            }
            account.fixed += usize::from(whole.gain() > 0);
            account.broke += usize::from(whole.gain() < 0);
            if let Some(phrase) =
                made.first().filter(|_| whole.gain() > 0 && account.example.is_none())
            {
                account.example = Some(
                    lesson.passage.spelling(phrase.span).chars().take(EXAMPLE_CHARACTERS).collect(),
                );
            }
        }
    }
    accounts
}

/// What `eval` gives on the labels that the training text has, before any rule and after each.
fn scores(
    course: &TrainingSet<'_>,
    lessons: &[TrainingDocument<'_>],
    charts: &[Chart],
    rules: usize,
) -> Vec<Score> {
    let taught = course.gold_labels().map(|label| course.labels[label].as_str());
    let evaluation = Evaluation::default().only_labels(taught);
    let mut curve = Curve::new(&evaluation, rules);
    for (lesson, chart) in lessons.iter().zip(charts) {
        let entity = |Mention { span, label }| {
            Entity::new(
                lesson.passage.text,
                lesson.passage.bytes(span),
                course.labels[label].clone(),
            )
        };
        let point = |event: usize| match chart.events()[event].cause {
            Cause::Step(step) => step + 1,
            _ => 0,
        };
        let found = chart.history().iter().map(|phrase| Lifetime {
            entity: entity(phrase.mention()),
            points: point(phrase.made_by)..phrase.ended_by.map_or(usize::MAX, point),
        });
        let gold = lesson.gold.iter().copied().map(entity).collect_vec();
        curve.add(&gold, &[], &found.collect_vec());
        curve.add_missed(lesson.unreachable);
    }
    curve.scores()
}

/// Whether a learned rule may act otherwise for the unlabelled phrases that seeds make.
fn notices_seeds(rule: &Rule) -> bool {
    let tests_for_one = |clause: &Clause| clause.test == Test::Phrase(Label::NONE);
    match rule {
        Rule::Seed(_) => false,
        Rule::Phraser(rule) => {
            rule.label.as_ref().is_none_or(|label| *label == Label::NONE)
                || rule.bounds.is_some()
                || rule.clauses.iter().any(tests_for_one)
        }
        _ => true,
    }
}

/// Cuts the sequence where it is best on the dev text, and remarks on each rule what it did.
pub(super) fn report(
    course: &TrainingSet<'_>,
    rules: Vec<Rule>,
    induced: &Induced<'_>,
) -> Result<Learned> {
    let train_charts = run(course, course.train, &rules, induced)?;
    let dev_charts = run(course, course.dev, &rules, induced)?;
    let on_train = accounts(course, course.train, &train_charts, rules.len());
    let train_scores = scores(course, course.train, &train_charts, rules.len());
    let points = train_scores.into_iter().zip(scores(course, course.dev, &dev_charts, rules.len()));
    let curve = points
        .map(|(train, dev)| Point { train, dev: (dev.gold() > 0).then_some(dev) })
        .collect_vec();
    let best =
        curve.iter().enumerate().filter_map(|(length, point)| Some((point.dev?.f1(), length)));
    let best = best.reduce(|best, next| if next.0 > best.0 { next } else { best });
    let length = best.map_or(rules.len(), |(_, length)| length);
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
        let account = &on_train[index + 1];
        step.support = Some(Support { fixed: account.fixed as u32, broke: account.broke as u32 });
        let example =
            account.example.as_ref().map_or(String::new(), |example| format!("{example} "));
        let dev = point.dev.map_or(String::new(), |dev| format!(", dev {:.1}", 100.0 * dev.f1()));
        step.remark = Some(format!("{example}(F1 {:.1}{dev})", 100.0 * point.train.f1()));
    }
    Ok(Learned { rules: set, curve, initial_recall: 0.0, cut: rules.len() - length })
}
