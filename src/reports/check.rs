//! Runs a rule set's `expect` forms, and looks for rules that cannot fire or never did.

use itertools::Itertools;

use super::doubtful_terms::doubtful_terms;
use crate::error::{Result, Warning, counted};
use crate::recognize::{Engine, Input, Recognizer};
use crate::rules::{Cause, Expectation, FeedGraph, NEVER_FIRES, PinnedValues, Place, Surroundings};
use crate::text::{Document, Entity, marked, with_descendants};
use crate::values::ValueOptions;

/// Of the rules that can never fire, tagging names so many.
const MOST_DEAD_RULES: usize = 5;

/// The findings on the rules that were added to a recognizer.
#[derive(Debug)]
pub(crate) struct CheckReport {
    pub(crate) expectations: usize,
    pub(crate) failures: Vec<FailedExpectation>,
    pub(crate) lints: Vec<String>,
    /// The rules that never fired in the corpus.
    pub(crate) idle_rules: Vec<Place>,
}

/// `expected` and `found` are marked text.
#[derive(Debug)]
pub(crate) struct FailedExpectation {
    pub(crate) place: Place,
    pub(crate) expected: String,
    pub(crate) found: String,
}

impl CheckReport {
    /// With no `corpus`, no rule is called idle.
    pub(crate) fn of(recognizer: &Recognizer, corpus: &[Document]) -> Self {
        let rules = recognizer.user_rules();
        // A built-in set's tests are of that set alone, and a user can mend none of it.
        let is_checked = |place: &Place| !(rules.has_own_file && place.is_built_in());
        let expectations =
            rules.expectations.iter().filter(|each| is_checked(&each.place)).collect_vec();
        let mut idle = if corpus.is_empty() { Vec::new() } else { idle_rules(recognizer, corpus) };
        idle.retain(is_checked);
        Self {
            expectations: expectations.len(),
            failures: expectations.iter().filter_map(|each| failure(recognizer, each)).collect(),
            lints: [lints(recognizer), doubtful_terms(rules, corpus)].concat(),
            idle_rules: idle,
        }
    }
}

impl Recognizer {
    /// Warnings of the added rules that can never fire, unless [`patch`](Self::patch) brings them
    /// other labels. Built-in rule sets are passed over, since they are written for any model.
    #[cfg(feature = "cli")]
    pub fn dead_rules(&self) -> Vec<Warning> {
        // Without rules, no model need be loaded.
        if self.user_rules().steps.is_empty() {
            return Vec::new();
        }
        let mut lines = lints(self);
        lines.retain(|line| line.contains(NEVER_FIRES) && !line.starts_with("<built-in>"));
        if lines.len() > MOST_DEAD_RULES {
            let more = counted(lines.len() - MOST_DEAD_RULES, "more rule");
            lines.truncate(MOST_DEAD_RULES);
            lines.push(format!("{more} can never fire; `phraser rules check` lists them"));
        }
        lines.into_iter().map(Warning::from).collect()
    }
}

fn failure(recognizer: &Recognizer, expectation: &Expectation) -> Option<FailedExpectation> {
    let Expectation { document, pinned, place } = expectation;
    let mut expected = marked::write(&document.text, &document.entities);
    let found = match valued(recognizer, pinned).map(|it| it.find(&document.text)) {
        Ok(entities) => {
            let mut found = marked::write(&document.text, &entities);
            if let Some(wanted) = &pinned.values {
                let values = with_descendants(&entities).filter_map(Entity::value);
                expected += &format!(" values {:?}", wanted.iter().format(" "));
                found += &format!(" values {:?}", values.map(ToString::to_string).format(" "));
            }
            found
        }
        Err(error) => error.to_string(),
    };
    (expected != found).then(|| FailedExpectation { place: place.clone(), expected, found })
}

/// `recognizer`, giving values if an `expect` has any word on them.
fn valued(recognizer: &Recognizer, pinned: &PinnedValues) -> Result<Recognizer> {
    let mut options = ValueOptions::new();
    if let Some(today) = &pinned.today {
        options = options.today(today);
    }
    if let Some(locale) = &pinned.locale {
        options = options.locale(locale);
    }
    if *pinned == PinnedValues::default() {
        Ok(recognizer.clone())
    } else {
        recognizer.with_values(&options)
    }
}

fn lints(recognizer: &Recognizer) -> Vec<String> {
    let engine = recognizer.engine();
    let tags = engine.pos().map_or(&[][..], |tagger| tagger.tags());
    engine.user_rules.lint(&Surroundings {
        graph: &feed_graph(engine),
        first: engine.loaded.rules.len(),
        labels: &recognizer.labels(),
        vectors: engine.vectors.as_ref(),
        parts_of_speech: &tags.iter().map(|tag| tag.as_str()).collect_vec(),
    })
}

fn idle_rules(recognizer: &Recognizer, corpus: &[Document]) -> Vec<Place> {
    let steps = &recognizer.user_rules().steps;
    let fired =
        recognizer.analyze_all(&corpus.iter().map(Input::of).collect_vec(), |_, analysis| {
            let own_step = |cause: Cause| match cause {
                Cause::Step(step) => step.checked_sub(analysis.engine.loaded.rules.len()),
                _ => None,
            };
            analysis.chart.events().iter().filter_map(|event| own_step(event.cause)).collect_vec()
        });
    let mut has_fired = vec![false; steps.len()];
    for step in fired.into_iter().flatten() {
        has_fired[step] = true;
    }
    let own = steps.iter().zip(&has_fired);
    own.filter(|(_, has_fired)| !**has_fired).map(|(step, _)| step.place.clone()).collect()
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
