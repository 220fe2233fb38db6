//! Scores a recognizer, or another tool's output, on a corpus.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

use super::curve::rule_curve;
use super::errors::{TaggingMistake, mistakes};
use super::tagged::{TaggedCorpus, evaluate_named};
use crate::corpus::LabelMap;
use crate::error::{Error, Result, Warning, without_effect};
use crate::eval::{Evaluation, Score, Scoring, pair_up};
use crate::learn::Progress;
use crate::recognize::{Recognizer, in_pool, is_built_in};
use crate::text::{Document, Entity};

/// Scores a recognizer on gold documents. Only the labels that they use count, unless others are named.
///
/// ```
/// use phraser::{Corpus, Evaluator, Recognizer};
///
/// let gold = Corpus::from_path("corpora/news.marked")?;
/// let evaluated = Evaluator::new().evaluate(&Recognizer::english(), gold.documents())?;
/// assert!(evaluated.evaluation().total().f1() > 0.5);
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[must_use]
pub struct Evaluator {
    /// What counts as right
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    scoring: Scoring,
    /// Also show F-β, in which recall counts this many times as much as precision
    #[cfg_attr(feature = "cli", arg(long, value_name = "B"))]
    beta: Option<f64>,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    jobs: usize,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    map: LabelMap,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    progress: Progress,
}

/// The scores on a corpus, with what is needed to show each error.
#[derive(Debug)]
pub struct EvaluatedCorpus<'a> {
    pub(crate) evaluation: Evaluation,
    pub(crate) gold: &'a [Document],
    found: Vec<Vec<Entity>>,
    /// Absent for another tool's output.
    pub(crate) recognizer: Option<Recognizer>,
    pub(crate) scoring: Scoring,
    map: LabelMap,
    jobs: usize,
}

impl Evaluator {
    /// Exact scoring.
    pub fn new() -> Self {
        Self::default()
    }

    /// What counts as right.
    pub fn scoring(self, scoring: Scoring) -> Self {
        Self { scoring, ..self }
    }

    /// Adds F-β to the tables and the JSON.
    pub fn beta(self, beta: f64) -> Self {
        Self { beta: Some(beta), ..self }
    }

    /// The number of threads; with 0, one for each core. The result is the same for any number.
    pub fn jobs(self, threads: usize) -> Self {
        Self { jobs: threads, ..self }
    }

    /// The map that the gold was read with, which then applies to what is found too.
    pub fn label_map(self, map: &LabelMap) -> Self {
        Self { map: map.clone(), ..self }
    }

    /// Calls `report` before each document is tagged, as [`Learner::on_progress`](crate::Learner::on_progress) says.
    pub fn on_progress(
        self,
        report: impl Fn(&str, usize, Option<usize>) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Progress(Some(Arc::new(report))), ..self }
    }

    /// A warning for each option that was set, where no phrases are scored for this `reason`.
    pub fn idle_settings(&self, reason: &str) -> Vec<Warning> {
        let given = [("scoring", self.scoring != Scoring::Exact), ("beta", self.beta.is_some())];
        without_effect(given, reason)
    }

    /// Scores what `recognizer` finds in `gold`.
    ///
    /// # Errors
    /// If no document is annotated, or an option is out of range.
    pub fn evaluate<'a>(
        &self,
        recognizer: &Recognizer,
        gold: &'a [Document],
    ) -> Result<EvaluatedCorpus<'a>> {
        self.check_corpus(recognizer, gold)?;
        let done = AtomicUsize::new(0);
        let tell =
            || self.progress.tell("tagging", done.fetch_add(1, Relaxed), Some(gold.len())).is_ok();
        let tag = || TaggedCorpus::unless_stopped(recognizer.clone(), gold, &self.map, &tell);
        let found = in_pool(self.jobs, tag)??.entities;
        Ok(self.score(gold, found, Some(recognizer.clone())))
    }

    /// Scores another tool's output on the same texts, after any rules that were added to `recognizer`.
    ///
    /// # Errors
    /// As for [`evaluate`](Self::evaluate), or if the texts differ.
    pub fn evaluate_predictions<'a>(
        &self,
        recognizer: &Recognizer,
        gold: &'a [Document],
        predicted: &[Document],
    ) -> Result<EvaluatedCorpus<'a>> {
        self.check_corpus(recognizer, gold)?;
        let mut found = pair_up(gold, predicted)?;
        if !recognizer.user_rules().does_nothing() {
            let map = self.map.without_renaming();
            for (entities, document) in found.iter_mut().zip(gold) {
                let given = Document { entities: std::mem::take(entities), ..document.clone() };
                *entities = recognizer.patch(&given);
                map.apply(entities);
            }
        }
        Ok(self.score(gold, found, None))
    }

    /// Refuses an option that is out of range, as every evaluation does.
    ///
    /// # Errors
    /// If there is one.
    pub fn check(&self) -> Result<()> {
        if self.beta.is_some_and(|beta| !(0.0..=100.0).contains(&beta)) {
            let error = Error::usage("<opt:beta> is out of range");
            return Err(error.with_cure("give a number from 0 to 100"));
        }
        Ok(())
    }

    fn check_corpus(&self, recognizer: &Recognizer, gold: &[Document]) -> Result<()> {
        self.check()?;
        if !gold.iter().any(Document::is_annotated) {
            return Err(Error::input("there are no annotations here to score against").with_cure(
                "give a file with tags or spans; `phraser info FILE` shows how it is read",
            ));
        }
        recognizer.check_input(gold)
    }

    fn score<'a>(
        &self,
        gold: &'a [Document],
        found: Vec<Vec<Entity>>,
        recognizer: Option<Recognizer>,
    ) -> EvaluatedCorpus<'a> {
        let mut evaluation = evaluate_named(self.scoring, gold, &found, &self.map);
        evaluation.beta = self.beta;
        EvaluatedCorpus {
            evaluation,
            gold,
            found,
            recognizer,
            scoring: self.scoring,
            map: self.map.clone(),
            jobs: self.jobs,
        }
    }
}

impl EvaluatedCorpus<'_> {
    /// The scores.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    pub(crate) fn mistakes(&self) -> Vec<TaggingMistake<'_>> {
        mistakes(&self.evaluation, self.gold, &self.found)
    }

    /// The score before the user's rules, and after each. With none, a trained model's own are taken.
    pub(crate) fn curve(&self) -> Vec<Score> {
        let Some(recognizer) = &self.recognizer else { return Vec::new() };
        let loaded = &recognizer.engine().loaded;
        let mut count = recognizer.user_rules().len();
        if count == 0 && !is_built_in(Path::new(&loaded.name)) {
            let inherited = loaded.model.stage_ends().last();
            count = loaded.rules.len() - inherited.unwrap_or(loaded.model.early_rules);
        }
        let curve = || rule_curve(&self.evaluation, recognizer, count, self.gold, &[], &self.map);
        in_pool(self.jobs, curve).unwrap_or_else(|_| curve())
    }
}
