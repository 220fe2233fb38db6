//! The builder that the command line, Rust and Python all train with.

use std::path::Path;

use super::fit::fit_model;
use super::learner::Learner;
use super::options::{TaggerKind, TrainingOptions};
use crate::error::{Error, Result};
use crate::learn::Learned;
use crate::lexicon::WordClasses;
use crate::recognize::{LoadedModel, Recognizer, in_pool};
use crate::rules::RuleSet;
use crate::store::is_model_file;
use crate::tagger::{AnyTagger, Clue};
use crate::text::{Document, Label};

/// Trains a model on annotated documents. The same documents and settings give the same bytes.
///
/// ```
/// use phraser::{Corpus, Learner, TaggerKind, Trainer};
///
/// let corpus = Corpus::from_path("corpora/ships.marked")?;
/// let trainer = Trainer::new().tagger(TaggerKind::Nymble).learner(Learner::new().max_rules(10));
/// let recognizer = trainer.train(corpus.documents())?;
/// assert!(recognizer.labels().contains(&"SHIP"));
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Trainer {
    options: TrainingOptions,
}

impl Trainer {
    /// The settings of `phraser train`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which tagger to train.
    #[must_use]
    pub fn tagger(mut self, kind: TaggerKind) -> Self {
        self.options.kind = kind;
        self
    }

    /// How rules are learned on top. Its dev documents, threads and progress serve the whole training.
    #[must_use]
    pub fn learner(mut self, learner: Learner) -> Self {
        self.options.learner = learner;
        self
    }

    /// Adds rules that run after the tagger. The learner goes on from where they end.
    #[must_use]
    pub fn rules(mut self, rules: &RuleSet) -> Self {
        self.options.rules.append(rules);
        self
    }

    /// Adds rules that run before the tagger, which decodes around their phrases. Their lists become
    /// its features.
    #[must_use]
    pub fn early_rules(mut self, rules: &RuleSet) -> Self {
        self.options.early_rules.append(rules);
        self
    }

    /// Adds word classes for the perceptron: the built-in model's for `en`, or a file of Brown clusters.
    ///
    /// # Errors
    /// If the file cannot be read, or has a line that is no class and word.
    pub fn classes(mut self, source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        if source != Path::new("en") && !is_model_file(source) {
            self.options.classes.push(WordClasses::from_path(source)?);
            return Ok(self);
        }
        let loaded = LoadedModel::named(source)?;
        let classes = loaded.model.tagger.as_ref().map_or(&[][..], AnyTagger::word_classes);
        if classes.is_empty() {
            return Err(Error::model("this model has no word classes")
                .in_file(source.display())
                .with_cure("give en, or a file of Brown clusters"));
        }
        self.options.classes.extend_from_slice(classes);
        Ok(self)
    }

    /// How many passes the tagger makes over the corpus, if it is one that makes several.
    #[must_use]
    pub fn epochs(mut self, count: usize) -> Self {
        self.options.epochs = Some(count);
        self
    }

    /// Adds evidence for the chunk tagger to do without.
    #[must_use]
    pub fn without(mut self, clues: impl IntoIterator<Item = Clue>) -> Self {
        self.options.unused_clues.extend(clues);
        self
    }

    /// Adds labels that the tagger learns, so as to tell the others from them, but never gives out.
    #[must_use]
    pub fn auxiliary(mut self, labels: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.options.auxiliary.extend(labels.into_iter().map(|label| Label::new(label.as_ref())));
        self
    }

    /// Gives the model the part-of-speech tagger of `lender`, in place of one trained on the corpus.
    #[must_use]
    pub fn pos(mut self, lender: &Recognizer) -> Self {
        self.options.lender = Some(lender.pos_lender());
        self
    }

    /// Trains on `documents`.
    ///
    /// # Errors
    /// If they mark no phrases or more than 250 labels, or the settings do not fit together.
    pub fn train(&self, documents: &[Document]) -> Result<Recognizer> {
        Ok(self.train_and_report(documents)?.0)
    }

    pub(crate) fn train_and_report(&self, documents: &[Document]) -> Result<(Recognizer, Learned)> {
        let options = &self.options;
        options.learner.check()?;
        if options.epochs == Some(0) {
            return Err(Error::usage("the number of epochs is 0").with_cure("give 1 or more"));
        }
        if !options.classes.is_empty() && options.kind != TaggerKind::Perceptron {
            return Err(Error::usage("only the perceptron uses word classes")
                .with_cure("leave out --classes or --tagger"));
        }
        let (model, learned) = in_pool(options.learner.threads, || fit_model(options, documents))??;
        Ok((Recognizer::of(LoadedModel::from_bytes(&model.to_bytes(), "model")?)?, learned))
    }
}
