//! Learns the rules to add after a recognizer.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::tokenized::{Progress, TokenizedCorpus, Wants, annotated, into_folds, tell};
use crate::error::{Error, Result};
use crate::learn::{self, Learned, Objective, Settings, TrainingDocument, TrainingSet};
use crate::lexicon::Labels;
use crate::recognize::Setup;
use crate::recognize::{Recognizer, in_pool};
use crate::rules::{LearnedOn, Place, RuleSet};
use crate::tagger::AnyTagger;
use crate::text::{Document, Entity};

/// Writes rules that mend a recognizer's mistakes on annotated text.
///
/// ```
/// use phraser::{Corpus, Learner, Recognizer};
///
/// let corpus = Corpus::from_path("corpora/ships.marked")?;
/// let rules = Learner::new().max_rules(20).learn(&Recognizer::english(), corpus.documents())?;
/// assert!(rules.to_string().contains("SHIP"));
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Learner {
    pub(crate) settings: Settings,
    pub(crate) dev: Vec<Document>,
    pub(crate) progress: Option<Progress>,
    pub(crate) threads: usize,
    /// Let rules ask how sure a perceptron is, which slows tagging.
    pub(crate) tests_confidence: bool,
    /// Let rules test parts of speech that the corpus does not have, but a tagger can give.
    pub(crate) tests_pos: bool,
}

impl Learner {
    /// The settings of `phraser learn`.
    pub fn new() -> Self {
        Self::default()
    }

    /// How candidate rules are ranked.
    #[must_use]
    pub fn score(mut self, objective: Objective) -> Self {
        self.settings.objective = objective;
        self
    }

    /// How much recall counts against precision in F-β. It is 0.8 unless set.
    #[must_use]
    pub fn beta(mut self, beta: f64) -> Self {
        self.settings.beta = beta;
        self
    }

    /// Stops at this many `def-phraser` rules. It is 2,000 unless set.
    #[must_use]
    pub fn max_rules(mut self, count: usize) -> Self {
        self.settings.max_rules = count;
        self
    }

    /// Stops when no rule gains this much. One more right label gains about 2. It is 4 unless set.
    #[must_use]
    pub fn min_gain(mut self, gain: f64) -> Self {
        self.settings.min_gain = gain;
        self
    }

    /// Held-out documents. The sequence of rules is cut where it does best on them.
    #[must_use]
    pub fn dev(self, documents: &[Document]) -> Self {
        Self { dev: documents.to_vec(), ..self }
    }

    /// The number of threads; with 0, one for each core. The result is the same for any number.
    #[must_use]
    pub fn jobs(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls `report`, from any thread, with the stage of the work, how much of it is done and, if it
    /// is known, how much there is. If that returns false, the work ends with an error.
    #[must_use]
    pub fn on_progress(
        self,
        report: impl Fn(&str, usize, Option<usize>) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// The rules to run after `recognizer`, and no others.
    ///
    /// # Errors
    /// If the documents mark no phrases, or a setting is out of range.
    pub fn learn(&self, recognizer: &Recognizer, documents: &[Document]) -> Result<RuleSet> {
        Ok(self.learn_from(recognizer, documents, &[])?.rules)
    }

    /// The rules that mend another tool's entities, for [`Recognizer::patch`]. `predicted` has the same
    /// texts as `documents`, and then as any dev documents.
    ///
    /// # Errors
    /// As for [`Learner::learn`], or if the texts differ.
    pub fn learn_patches(
        &self,
        recognizer: &Recognizer,
        documents: &[Document],
        predicted: &[Document],
    ) -> Result<RuleSet> {
        Ok(self.learn_from(recognizer, documents, predicted)?.rules)
    }

    pub(crate) fn learn_from(
        &self,
        recognizer: &Recognizer,
        documents: &[Document],
        predicted: &[Document],
    ) -> Result<Learned> {
        self.check()?;
        annotated(documents)?;
        let (engine, all) = (&*recognizer.engine, documents.iter().chain(&self.dev));
        let has_pos = all.clone().all(Document::has_parts_of_speech);
        engine.check_parts_of_speech(has_pos)?;
        let spans: Vec<Vec<Entity>> = match predicted {
            [] => vec![Vec::new(); documents.len() + self.dev.len()],
            _ => crate::eval::pair_up(&all.clone().cloned().collect_vec(), predicted)?,
        };
        let mut study = TokenizedCorpus::new(engine);
        let mut texts =
            all.zip(&spans).map(|(document, spans)| study.read(document, spans)).collect_vec();
        let mut dev = texts.split_off(documents.len());
        [&mut texts, &mut dev]
            .into_iter()
            .for_each(|texts| texts.retain(|text| text.document.annotated));
        let (texts, setup) = (into_folds(texts), Setup::of(engine, &study.labels));
        let wants = self.wants(setup.tagger, has_pos);
        let mut learned = in_pool(self.threads, || {
            let (train, dev) =
                (study.lessons(setup, &texts, wants), study.lessons(setup, &dev, wants));
            self.run(&train, &dev, &study.labels, &engine.user_rules, &self.settings)
        })??;
        let (model, fingerprint) =
            (engine.loaded.name.clone(), engine.loaded.file.fingerprint.clone());
        learned.rules.learned_on.push(LearnedOn { model, fingerprint, place: Place::default() });
        // Read back, the rules have the lines that they will have in a file.
        learned.rules = RuleSet::parse_named(&learned.rules.to_string(), "<learned>", None)?;
        Ok(learned)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Settings { beta, min_gain, boundary_credit, .. } = self.settings;
        let limits = [
            ("beta", beta, 0.01, 100.0),
            ("the least gain", min_gain, 0.1, 1e9),
            ("the boundary credit", boundary_credit.unwrap_or(0.0), 0.0, 1.0),
        ];
        match limits.into_iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => Err(Error::usage(format!("{name} is {value}"))
                .with_cure(format!("give a number from {least} to {most}"))),
            None => Ok(()),
        }
    }

    pub(crate) fn wants(&self, tagger: Option<&AnyTagger>, corpus_has_pos: bool) -> Wants {
        // Only Nymble's rules gain enough by them to be worth the time.
        let posteriors = tagger
            .is_some_and(|tagger| self.tests_confidence || matches!(tagger, AnyTagger::Nymble(_)));
        Wants { parts_of_speech: corpus_has_pos || self.tests_pos, posteriors }
    }

    pub(crate) fn run(
        &self,
        train: &[TrainingDocument<'_>],
        dev: &[TrainingDocument<'_>],
        labels: &Labels,
        hand_rules: &RuleSet,
        settings: &Settings,
    ) -> Result<Learned> {
        let tick = |rules: usize| tell(self.progress.as_ref(), "learning rules", rules, None);
        learn::learn(
            &TrainingSet::new(train, dev, labels),
            &hand_rules.written_lists(),
            settings,
            &tick,
        )
    }
}

impl fmt::Debug for Learner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Learner").field("settings", &self.settings).finish_non_exhaustive()
    }
}
