//! Runs a rule set's `expect` forms, and looks for rules that cannot fire or never did.

use itertools::Itertools;

use super::one_line;
use crate::recognize::{Engine, Input, Recognizer};
use crate::rules::{Cause, Expectation, FeedGraph, Surroundings};
use crate::text::{Document, marked};

/// The findings on the rules that were added to a recognizer.
#[derive(Debug, Default)]
pub(crate) struct Check {
    pub(crate) expectations: usize,
    pub(crate) failures: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn feed_graph(engine: &Engine) -> FeedGraph<'_> {
    let early = engine.loaded.model.early_rules;
    FeedGraph::new(
        &engine.rules.steps,
        &engine.tagger_labels().collect_vec(),
        early,
        &engine.stage_ends().chain([early]).collect_vec(),
    )
}

impl Check {
    /// With a `corpus`, it also warns of the rules that never fire in it.
    pub(crate) fn of(recognizer: &Recognizer, corpus: &[Document]) -> Self {
        let (engine, mut check) = (&recognizer.engine, Self::default());
        let (own, first) = (&engine.user_rules, engine.loaded.rules.len());
        for Expectation { document, place } in &own.expectations {
            let [expected, found] = [&document.entities, &recognizer.find(&document.text)]
                .map(|entities| marked::write(&document.text, entities));
            check.expectations += 1;
            if expected != found {
                let report = format!(
                    "{place}: this expectation fails\n  expected: {}\n  found:    {}",
                    one_line(&expected),
                    one_line(&found)
                );
                check.failures.push(report);
            }
        }
        let parts_of_speech = engine
            .pos()
            .map_or(&[][..], |tagger| tagger.tags())
            .iter()
            .map(|tag| tag.as_str())
            .collect_vec();
        check.warnings = own.lint(&Surroundings {
            graph: &feed_graph(engine),
            first,
            labels: &recognizer.labels(),
            parts_of_speech: &parts_of_speech,
        });
        if !corpus.is_empty() {
            let mut has_fired = vec![false; engine.rules.len()];
            let causes = recognizer
                .analyze_all(&corpus.iter().map(Input::of).collect_vec(), |_, analysis| {
                    analysis.chart.events().iter().map(|event| event.cause).collect_vec()
                });
            for cause in causes.into_iter().flatten() {
                if let Cause::Step(step) = cause {
                    has_fired[step] = true;
                }
            }
            let idle =
                own.steps.iter().zip(&has_fired[first..]).filter(|(_, has_fired)| !**has_fired);
            check.warnings.extend(
                idle.map(|(step, _)| {
                    format!("{}: this rule never fired in the corpus", step.place)
                }),
            );
        }
        check
    }
}
