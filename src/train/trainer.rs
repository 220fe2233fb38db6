//! The builder that the command line, Rust and Python all train with.

use std::path::Path;

use super::fit::{TrainingReport, fit_model};
use super::idle::idle_settings;
use super::learner::Learner;
use super::options::{TaggerKind, TrainingOptions};
use super::start::network_of;
use crate::error::{Error, Result};
use crate::lexicon::{WordClasses, read_vectors};
use crate::recognize::{AUTO, LoadedModel, Recognizer, in_pool, is_built_in};
use crate::rules::RuleSet;
use crate::store::is_model_file;
use crate::tagger::{AnyTagger, Clue, MAX_ROWS};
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
        self.options.kind = Some(kind);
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

    /// Adds word classes for the network or the perceptron: the built-in model's for `en`, or a file of Brown clusters.
    ///
    /// # Errors
    /// If the file cannot be read, or has a line that is no class and word.
    pub fn classes(mut self, source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        if source != Path::new("en") && !is_built_in(source) && !is_model_file(source) {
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

    /// The model that the training starts from: `en`, `xx`, `none`, or the path of a model. A network
    /// starts from its weights, and any tagger [keeps](Self::keep) its findings. Unless this is
    /// set, a network on English text starts from `en`, and on any other from `xx`.
    ///
    /// # Errors
    /// If the model cannot be loaded.
    pub fn base(mut self, model: impl AsRef<Path>) -> Result<Self> {
        let model = Some(model.as_ref()).filter(|&model| model != Path::new(AUTO));
        self.options.base = model.map(LoadedModel::named).transpose()?;
        Ok(self)
    }

    /// The base's labels that the new model goes on giving, which may be none. Unless this is set,
    /// it keeps all but those whose phrases the corpus takes over.
    #[must_use]
    pub fn keep(mut self, labels: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let labels = labels.into_iter().map(|label| Label::new(label.as_ref().trim()));
        self.options.keep = Some(labels.collect());
        self
    }

    /// The network's word vectors, in place of the built-in ones: a text file in the format of word2vec
    /// or fastText, or a model that has some. The training then starts from no base.
    ///
    /// # Errors
    /// If the file cannot be read, or has a line that is not a word and its numbers.
    pub fn vectors(mut self, source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        if is_built_in(source) || is_model_file(source) {
            let loaded = LoadedModel::named(source)?;
            let network = network_of(&loaded).ok_or_else(|| {
                Error::model("this model has no word vectors")
                    .in_file(source.display())
                    .with_cure("give a .vec file, or a model whose tagger is a network")
            })?;
            self.options.vectors = Some(network.vectors.clone());
        } else {
            let (vectors, warnings) = read_vectors(source)?;
            self.options.vectors = Some(vectors);
            self.options.warnings.extend(warnings);
        }
        Ok(self)
    }

    /// The size of the network's hidden layer: a multiple of 64, up to 1,024. It is 64 unless set. The
    /// training then starts from no base.
    #[must_use]
    pub fn hidden_units(mut self, count: usize) -> Self {
        self.options.hidden_units = Some(count);
        self
    }

    /// How many of the strongest sparse features the model keeps, up to a million. Unless set, the
    /// network keeps 300,000 and the perceptron 120,000.
    #[must_use]
    pub fn max_features(mut self, count: usize) -> Self {
        self.options.max_features = Some(count);
        self
    }

    /// What was doubtful, though no error, in the files that were given.
    pub fn warnings(&self) -> &[String] {
        &self.options.warnings
    }

    /// A warning for each setting that can have no effect in a training on `documents`, such as epochs
    /// for a tagger that makes one pass, or an auxiliary label that no phrase has.
    pub fn idle_settings(&self, documents: &[Document]) -> Vec<String> {
        idle_settings(&self.options, documents)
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

    pub(crate) fn train_and_report(
        &self,
        documents: &[Document],
    ) -> Result<(Recognizer, TrainingReport)> {
        let options = &self.options;
        options.learner.check()?;
        if options.epochs == Some(0) {
            return Err(Error::usage("the number of epochs is 0").with_cure("give 1 or more"));
        }
        if let Some(count) =
            options.hidden_units.filter(|n| n % 64 != 0 || !(64..=1024).contains(n))
        {
            return Err(Error::usage(format!("the number of hidden units is {count}"))
                .with_cure("give a multiple of 64, up to 1024"));
        }
        if let Some(count) = options.max_features.filter(|count| !(1..=MAX_ROWS).contains(count)) {
            return Err(Error::usage(format!("the number of features is {count}"))
                .with_cure(format!("give a number from 1 to {MAX_ROWS}")));
        }
        let (model, report) = in_pool(options.learner.threads, || fit_model(options, documents))??;
        Ok((Recognizer::of(LoadedModel::from_bytes(&model.to_bytes(), "model")?)?, report))
    }
}
