//! Measures a learned sequence: where to cut it, and what each rule did.

use itertools::Itertools;

use super::effects::Change;
use super::lists::InducedLists;
use super::{TrainingDocument, TrainingSet, replay};
use crate::error::Result;
use crate::eval::{Curve, Lifetime, Score};
use crate::lexicon::{LabelId, Mention};
use crate::rules::syntax::{Clause, Locus, Rule, Side, Test};
use crate::rules::{Cause, Chart, Step, Support};
use crate::text::{Label, Span};

const EXAMPLES_SHOWN: usize = 3;
const EXAMPLE_CHARACTERS: usize = 40;

/// The first point of the curve at which an event with this cause has happened.
fn point_after(cause: Cause) -> usize {
    match cause {
        Cause::Step(step) => step + 1,
        _ => 0,
    }
}

/// Puts `heading` over `steps`, if there are any.
pub(super) fn head(steps: &mut [Step], heading: &str) {
    if let Some(first) = steps.first_mut() {
        first.heading = Some(heading.to_owned());
    }
}

/// The score on `documents` before any of `steps` and after each, with the lists that each fold may see.
fn scores(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'_>],
    steps: &[Step],
    induced: &InducedLists<'_>,
) -> Result<Vec<Score>> {
    let charts = replay::charts_after(training, documents, steps, induced)?;
    let evaluation = training.evaluation();
    let mut curve = Curve::new(&evaluation, steps.len());
    for (document, chart) in documents.iter().zip(&charts) {
        let point = |event: usize| point_after(chart.events()[event].cause);
        let found = chart.history().iter().map(|phrase| Lifetime {
            entity: training.entity(document, phrase.mention()),
            points: point(phrase.made_by)..phrase.ended_by.map_or(usize::MAX, point),
        });
        let gold = document.gold.iter().map(|&gold| training.entity(document, gold)).collect_vec();
        curve.add(&gold, &[], &found.collect_vec());
        curve.add_missed(document.unreachable.len());
    }
    Ok(curve.scores())
}

/// Cuts `steps` to the fewest that give the best score on the dev text, if there is any. Returns how
/// many that left out.
pub(super) fn cut(
    training: &TrainingSet<'_>,
    steps: &mut Vec<Step>,
    induced: &InducedLists<'_>,
) -> Result<usize> {
    if training.dev.iter().all(|document| document.gold.is_empty()) {
        return Ok(0);
    }
    let curve = scores(training, training.dev, steps, induced)?;
    let best = curve.iter().position_min_by(|a, b| b.f1().total_cmp(&a.f1())).unwrap_or(0);
    Ok(steps.drain(best..).count())
}

/// Whether a learned rule may act otherwise for the unlabelled phrases that seeds make.
fn notices_seeds(rule: &Rule) -> bool {
    match rule {
        Rule::Seed(_) | Rule::Name(_) | Rule::Vote(_) | Rule::Propagate { .. } => false,
        Rule::Phraser(phraser) => {
            phraser.accepts(&Label::NONE)
                || phraser.bounds.is_some()
                || rule.tests().contains(&&Test::Phrase(vec![Label::NONE]))
        }
        _ => true,
    }
}

/// Takes out each unlabelled seed that no later rule can notice: it changes nothing, and costs time.
pub(super) fn remove_idle_seeds(steps: &mut Vec<Step>) {
    let after_last_use =
        steps.iter().rposition(|step| notices_seeds(&step.rule)).map_or(0, |last| last + 1);
    let mut rest = steps.split_off(after_last_use);
    rest.retain(|step| !matches!(&step.rule, Rule::Seed(seed) if seed.label == Label::NONE));
    steps.extend(rest);
}

/// Takes out the unlabelled seeds if no rule looks at them. A move might swallow one, but a reader
/// would not see why they are there.
pub(super) fn remove_unused_seeds(steps: &mut Vec<Step>) {
    let looks = |step: &Step| match &step.rule {
        Rule::Phraser(phraser) if phraser.accepts(&Label::NONE) => phraser.relabel.is_some(),
        Rule::Examples(_) => true,
        rule => rule.tests().contains(&&Test::Phrase(vec![Label::NONE])),
    };
    if !steps.iter().any(looks) {
        steps.retain(|step| match &step.rule {
            Rule::Seed(seed) => seed.label != Label::NONE,
            Rule::Phraser(phraser) => phraser.labels != [Label::NONE],
            _ => true,
        });
    }
}

/// What one event did for the better. Among phrases with no label, right bounds count.
pub(super) fn gain_of(
    training: &TrainingSet<'_>,
    document: &TrainingDocument<'_>,
    gone: &[Mention],
    made: &[Mention],
) -> i32 {
    let is_exact = |mention: &&Mention| document.gold_label(mention.span) != LabelId::NONE;
    let is_unsettled = |mention: &Mention| !training.is_gold_label(mention.label);
    match (gone, made) {
        ([], [seed]) if seed.label == LabelId::NONE => {
            if is_exact(&seed) {
                1
            } else {
                -1
            }
        }
        ([old, ..], [new])
            if is_unsettled(new) && gone.iter().all(is_unsettled) && old.span != new.span =>
        {
            let grows_inside =
                new.span.contains(old.span) && document.gold_around(new.span).is_some();
            if is_exact(&new) || grows_inside {
                1
            } else {
                -(gone.iter().filter(is_exact).count() as i32)
            }
        }
        _ => {
            let worth = |&mention: &Mention| Change::of(training.judge(document, mention)).gain();
            made.iter().map(worth).sum::<i32>() - gone.iter().map(worth).sum::<i32>()
        }
    }
}

/// The phrase over `span`, with the context that `rule` looks at.
fn excerpt(document: &TrainingDocument<'_>, rule: &Rule, span: Span) -> String {
    let passage = &document.passage;
    let Rule::Phraser(phraser) = rule else { return passage.spelling(span) };
    let reach = |near: Locus, far: Locus| {
        let has =
            |locus: Locus| phraser.clauses.iter().any(|clause: &Clause| clause.locus == locus);
        let is_context = phraser
            .contexts
            .iter()
            .any(|context| (context.side == Side::Left) == near.is_leftward());
        let loci = if has(far) || is_context {
            vec![near, far]
        } else {
            Vec::from_iter(has(near).then_some(near))
        };
        let sites = loci
            .into_iter()
            .filter(|_| phraser.bounds.is_none())
            .filter_map(|locus| locus.site(passage, span));
        sites.map(|site| Span::at(site.token)).reduce(Span::union)
    };
    let words = passage.spelling(span);
    match (
        reach(Locus::LeftContext1, Locus::LeftContext2),
        reach(Locus::RightContext1, Locus::RightContext2),
    ) {
        (None, None) => words,
        (left, right) => {
            let [left, right] =
                [left, right].map(|side| side.map_or(String::new(), |side| passage.spelling(side)));
            format!("{left} [{words}] {right}").trim().to_owned()
        }
    }
}

/// What one rule did to the training text.
#[derive(Clone, Default)]
struct Outcome {
    fixed: u32,
    broke: u32,
    examples: Vec<String>,
}

impl Outcome {
    /// Counts one `event` of `chart`, which `rule` caused.
    fn add(
        &mut self,
        training: &TrainingSet<'_>,
        document: &TrainingDocument<'_>,
        chart: &Chart,
        event: usize,
        rule: &Rule,
    ) {
        let (gone, made) = chart.changes(event);
        let unlabels = matches!(rule, Rule::Name(name) if name.label == Label::NONE);
        if unlabels && gone.is_empty() {
            return;
        }
        // A name or a pattern is as sure where it agrees with the rules before it as where it corrects them.
        let gone = gone
            .iter()
            .filter(|_| unlabels || !matches!(rule, Rule::Name(_) | Rule::Pattern(_)))
            .map(|&id| chart[id].mention())
            .collect_vec();
        let made = made.iter().map(|phrase| phrase.mention()).collect_vec();
        let gain = gain_of(training, document, &gone, &made);
        self.fixed += u32::from(gain > 0);
        self.broke += u32::from(gain < 0);
        if let Some(mention) =
            made.first().filter(|_| gain > 0 && self.examples.len() < EXAMPLES_SHOWN)
        {
            let example = excerpt(document, rule, mention.span);
            let is_short = example.chars().count() <= EXAMPLE_CHARACTERS;
            if (is_short || self.examples.is_empty()) && !self.examples.contains(&example) {
                self.examples.push(example);
            }
        }
    }

    /// Gives `step` its support, and a remark with a few phrases that it mended.
    fn annotate(self, step: &mut Step) {
        step.support = (self.fixed + self.broke > 0)
            .then_some(Support { fixed: self.fixed, broke: self.broke });
        let spells_them_out = matches!(&step.rule, Rule::Name(name) if name.lists.is_empty());
        step.remark =
            (!spells_them_out && !self.examples.is_empty()).then(|| self.examples.join(" | "));
    }
}

/// Annotates each of `steps` that has no support yet, by what it did in the training text's `charts`.
/// Each chart had as many events before these steps as `earlier` says of its number.
pub(super) fn annotate(
    training: &TrainingSet<'_>,
    steps: &mut [Step],
    charts: &[Chart],
    earlier: impl Fn(usize) -> usize,
) {
    let mut outcomes = vec![Outcome::default(); steps.len()];
    for (number, (document, chart)) in training.train.iter().zip(charts).enumerate() {
        for (index, event) in chart.events().iter().enumerate().skip(earlier(number)) {
            if let Cause::Step(step) = event.cause {
                outcomes[step].add(training, document, chart, index, &steps[step].rule);
            }
        }
    }
    for (step, outcome) in steps.iter_mut().zip(outcomes).filter(|(step, _)| step.support.is_none())
    {
        outcome.annotate(step);
    }
}
