//! Learns the rules to add after a recognizer.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::estimate::{ALL_KNOWN, known_text, new_dev, seen_dev};
use super::folds::{check_some_known, into_folds, wholly_known};
use super::progress::Progress;
use super::tokenized::{CostlyTests, TokenizedCorpus, annotated};
use crate::error::{Error, Result, Warning, counted, without_effect};
use crate::eval::{Evaluation, pair_up};
use crate::induce::{self, Destination, Learned, Objective, Settings, TrainingSet};
use crate::lexicon::WordVectors;
use crate::recognize::Setup;
use crate::recognize::{Recognizer, in_pool};
use crate::rules::{LearnedOn, Place, RuleSet};
use crate::store::KnownText;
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
#[derive(Clone, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Learning rules"))]
#[serde(default)]
pub struct Learner {
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub(crate) settings: Settings,
    #[cfg_attr(feature = "cli", arg(skip))]
    test_pos: bool,
    #[cfg_attr(feature = "cli", arg(skip))]
    pub(crate) jobs: usize,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(crate) dev: Vec<Document>,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(crate) progress: Progress,
}

/// The rules that a [`Learner`] wrote, and how well they do.
#[derive(Debug)]
pub struct Learning<'a> {
    pub(crate) learner: &'a Learner,
    pub(crate) learned: Learned,
    /// What the rules run after.
    pub(crate) recognizer: Recognizer,
    pub(crate) documents: &'a [Document],
    /// Another tool's entities, if any, for each document and then each dev document.
    pub(crate) given: Vec<Vec<Entity>>,
}

impl Learning<'_> {
    /// The rules to run after the recognizer.
    pub fn rules(&self) -> &RuleSet {
        &self.learned.rules
    }

    /// The scores with the rules, on folds of the corpus that were each left out of the learning.
    /// There are none if the corpus is too small, or if they could be false.
    pub fn held_out(&self) -> Option<&Evaluation> {
        self.learned.estimate.as_ref().map(|estimate| &estimate.after)
    }

    /// The same scores without the rules.
    pub fn held_out_before(&self) -> Option<&Evaluation> {
        self.learned.estimate.as_ref().map(|estimate| &estimate.before)
    }

    /// Tells of dev documents that were not scored.
    pub fn warnings(&self) -> Vec<Warning> {
        Vec::from_iter(seen_dev(&self.learner.dev, &self.learned.dev))
    }
}

impl Learner {
    /// The usual settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// How candidate rules are ranked.
    #[must_use]
    pub fn score(mut self, objective: Objective) -> Self {
        self.settings.score = objective;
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

    /// The gain for moving a boundary nearer to the right one, from 0 to 1. Unless set, it is 0 after a
    /// tagger, and otherwise 0.5, or 1 in a script with no spaces.
    #[must_use]
    pub fn boundary_credit(mut self, gain: f64) -> Self {
        self.settings.boundary_credit = Some(gain);
        self
    }

    /// Whether lists of words and names are drawn from the corpus, for rules and for the tagger. They
    /// are unless this is set to false.
    #[must_use]
    pub fn lists(mut self, draws_lists: bool) -> Self {
        self.settings.induces_lists = draws_lists;
        self
    }

    /// Lets rules test the tagger's confidence, as they always may after Nymble. It slows tagging.
    #[must_use]
    pub fn test_confidence(mut self, tests_confidence: bool) -> Self {
        self.settings.tests_posteriors = tests_confidence;
        self
    }

    /// Lets rules test the parts of speech that the recognizer gives, though the corpus has none.
    #[must_use]
    pub fn test_pos(self, tests_pos: bool) -> Self {
        Self { test_pos: tests_pos, ..self }
    }

    /// Held-out documents. The sequence of rules is cut where it does best on them.
    #[must_use]
    pub fn dev(self, documents: &[Document]) -> Self {
        Self { dev: documents.to_vec(), ..self }
    }

    /// The number of threads; with 0, one for each core. The result is the same for any number.
    #[must_use]
    pub fn jobs(self, threads: usize) -> Self {
        Self { jobs: threads, ..self }
    }

    /// Calls `report`, from any thread, with the stage of the work, how much of it is done and, if it
    /// is known, how much there is. If that returns false, the work ends with an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    #[must_use]
    pub fn on_progress(
        self,
        report: impl Fn(&str, usize, Option<usize>) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Progress(Some(Arc::new(report))), ..self }
    }

    /// The rules to run after `recognizer`, and no others. After [`Recognizer::auto`] they are for
    /// the model that most of `documents` go to, which [`Recognizer::from_rules`] loads.
    ///
    /// # Errors
    /// If the documents mark no phrases, or a setting is out of range.
    pub fn learn(&self, recognizer: &Recognizer, documents: &[Document]) -> Result<RuleSet> {
        Ok(self.fit(recognizer, documents, &[])?.learned.rules)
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
        Ok(self.fit(recognizer, documents, predicted)?.learned.rules)
    }

    /// A warning for each setting that can have no effect on the rules learned after `recognizer`.
    pub fn idle_settings(&self, recognizer: &Recognizer) -> Vec<Warning> {
        let engine = recognizer.engine();
        let mut warnings = self.idle_with(engine.loaded.model.tagger.is_some());
        let given = [
            ("lists=false", !self.settings.induces_lists && self.settings.max_rules == 0),
            ("pos", self.test_pos && self.settings.max_rules == 0),
        ];
        warnings.extend(without_effect(given, "<opt:max_rules> is 0"));
        let given = [("test_pos", self.test_pos && engine.pos().is_none())];
        warnings.extend(without_effect(given, "the recognizer has no part-of-speech tagger"));
        warnings
    }

    /// Those of them that a training has too.
    pub(crate) fn idle_with(&self, has_tagger: bool) -> Vec<Warning> {
        let Settings { score, beta, max_rules, min_gain, boundary_credit, .. } = self.settings;
        let usual = Settings::default();
        let mut warnings = Vec::new();
        if max_rules == 0 {
            let given = [
                ("score", score != usual.score),
                ("beta", beta != usual.beta),
                ("min_gain", min_gain != usual.min_gain),
                ("boundary_credit", boundary_credit.is_some()),
                ("test_confidence", self.settings.tests_posteriors),
            ];
            warnings.extend(without_effect(given, "<opt:max_rules> is 0"));
        } else {
            let given = [("beta", beta != usual.beta && score != Objective::FBeta)];
            warnings.extend(without_effect(given, "<opt:score> is not f-beta"));
            let given = [("test_confidence", self.settings.tests_posteriors && !has_tagger)];
            warnings.extend(without_effect(given, "there is no tagger"));
        }
        let unannotated = self.dev.iter().filter(|document| !document.annotated).count();
        if unannotated > 0 {
            let left_out = counted(unannotated, "document");
            warnings.push(
                format!("<opt:dev> has {left_out} with no annotations, which the scores leave out")
                    .into(),
            );
        }
        warnings
    }

    /// Learns as [`learn_patches`](Self::learn_patches) does or, with no `predicted`, as
    /// [`learn`](Self::learn) does, and tells how well the rules do.
    ///
    /// # Errors
    /// As for those.
    pub fn fit<'a>(
        &'a self,
        recognizer: &Recognizer,
        documents: &'a [Document],
        predicted: &[Document],
    ) -> Result<Learning<'a>> {
        self.check()?;
        annotated(documents)?;
        let recognizer = recognizer.for_corpus(documents);
        let engine = recognizer.engine();
        let known = known_text([&*engine.loaded], [&RuleSet::default(), &engine.user_rules]);
        let new_dev = new_dev(&self.dev, documents, known.as_ref().ok());
        let all = documents.iter().chain(&new_dev);
        let has_pos = all.clone().all(Document::has_parts_of_speech);
        engine.check_parts_of_speech(has_pos)?;
        let spans: Vec<Vec<Entity>> = if predicted.is_empty() {
            vec![Vec::new(); documents.len() + self.dev.len()]
        } else {
            pair_up(&all.clone().cloned().collect_vec(), predicted)?
        };
        let mut corpus = TokenizedCorpus::new(engine);
        let mut train =
            all.zip(&spans).map(|(document, spans)| corpus.read(document, spans)).collect_vec();
        let mut dev = train.split_off(documents.len());
        train.retain(|document| document.source.annotated);
        dev.retain(|document| document.source.annotated);
        let train = wholly_known(&into_folds(train, &known.clone().unwrap_or_default()));
        let dev = wholly_known(&dev);
        check_some_known(&train)?;
        let setup = Setup::of(engine, &corpus.labels);
        let mut tests = self.costly_tests(setup.tagger, has_pos);
        let is_after_model = setup.tagger.is_some() || !predicted.is_empty();
        let settings = Settings {
            tests_posteriors: tests.posteriors,
            destination: if is_after_model { Destination::AfterModel } else { Destination::File },
            ..self.settings.clone()
        };
        // A rule may have to spare the phrases that the tagger is sure of, if the corpus lacks their label.
        let entities = documents.iter().flat_map(|document| &document.entities);
        let own = entities.map(|entity| &entity.label).unique().collect_vec();
        tests.posteriors |= engine.tagger_labels().any(|label| !own.contains(&label));
        let mut learned = in_pool(self.jobs, || {
            let train = corpus.training_documents(setup, &train, tests);
            let dev = corpus.training_documents(setup, &dev, tests);
            let training = TrainingSet::new(&train, &dev, &corpus.labels);
            self.search(&training, engine.vectors.as_ref(), &engine.user_rules, &settings)
        })??;
        learned.rules.learned_on.push(LearnedOn {
            model: engine.loaded.name.clone(),
            fingerprint: engine.loaded.file.fingerprint.clone(),
            place: Place::default(),
        });
        // Read back, the rules have the lines that they will have in a file.
        let mut rules = RuleSet::parse_named(&learned.rules.to_string(), "<learned>", None)?;
        for (step, draft) in rules.steps.iter_mut().zip(&mut learned.rules.steps) {
            step.heading = draft.heading.take();
        }
        learned.rules = rules;
        let is_known = |known: KnownText| documents.iter().any(|one| known.has_most_of(one));
        learned.why_no_estimate = match known {
            Ok(known) => (learned.estimate.is_none() && is_known(known)).then_some(ALL_KNOWN),
            Err(reason) => Some(reason),
        };
        learned.estimate = learned.estimate.filter(|_| learned.why_no_estimate.is_none());
        learned.dev = new_dev;
        Ok(Learning { learner: self, learned, recognizer, documents, given: spans })
    }

    /// Refuses a setting that is out of range, as every learning does.
    ///
    /// # Errors
    /// If there is one.
    pub fn check(&self) -> Result<()> {
        let Settings { beta, min_gain, boundary_credit, .. } = self.settings;
        let limits = [
            ("<opt:beta>", beta, 0.01, 100.0),
            ("<opt:min_gain>", min_gain, 0.1, 1e9),
            ("<opt:boundary_credit>", boundary_credit.unwrap_or(0.0), 0.0, 1.0),
        ];
        for (name, value, least, most) in limits {
            if !(least..=most).contains(&value) {
                return Err(Error::usage(format!("{name} is {value}"))
                    .with_cure(format!("give a number from {least} to {most}")));
            }
        }
        Ok(())
    }

    pub(crate) fn costly_tests(
        &self,
        tagger: Option<&AnyTagger>,
        corpus_has_pos: bool,
    ) -> CostlyTests {
        // Only Nymble's rules gain enough by them to be worth the time.
        let posteriors = tagger.is_some_and(|tagger| {
            self.settings.tests_posteriors || matches!(tagger, AnyTagger::Nymble(_))
        });
        CostlyTests { parts_of_speech: corpus_has_pos || self.test_pos, posteriors }
    }

    /// `training` may use `vectors`, and the lists of `hand_rules`.
    pub(crate) fn search(
        &self,
        training: &TrainingSet<'_>,
        vectors: Option<&WordVectors>,
        hand_rules: &RuleSet,
        settings: &Settings,
    ) -> Result<Learned> {
        let progress = |stage: &str, done, total| self.progress.tell(stage, done, total);
        training.with_vectors(vectors, |training| {
            induce::learn(training, &hand_rules.written_lists(), settings, &progress)
        })
    }
}

impl fmt::Debug for Learner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Learner").field("settings", &self.settings).finish_non_exhaustive()
    }
}
