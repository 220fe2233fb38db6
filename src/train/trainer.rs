//! Trains a whole model: a tagger, a part-of-speech tagger if the corpus allows, and rules on top.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::tokenized::{Text, TokenizedCorpus, annotated, into_folds, tell};
use super::{Learner, calibrate};
use crate::error::{Error, Result, counted};
use crate::learn::{FOLDS, Learned, Settings, TrainingDocument};
use crate::lexicon::{Passage, WordClasses, hash_text};
use crate::pos::{PosTagger, TaggedSentence, words_of};
use crate::recognize::Setup;
use crate::recognize::{Engine, LoadedModel, Recognizer, in_pool};
use crate::rules::RuleSet;
use crate::store::Model;
use crate::tagger::{
    AnyTagger, Chunk, Clue, Example, MAX_LABELS, Nymble, PerceptronSettings, WordFeatures,
    train_perceptron,
};
use crate::text::{AbbreviationCounts, Document, Label};

/// Fewer cannot tell a rule that helps a tagger from one that was lucky.
const MIN_HELD_OUT_PHRASES: usize = 100;

/// What proposes phrases for the rules to patch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum TaggerKind {
    /// An HMM trained by the averaged perceptron: the most accurate and the fastest
    #[default]
    Perceptron,
    /// Zhou and Su's HMM chunk tagger
    Chunk,
    /// The word-bigram HMM of Bikel and others
    Nymble,
    /// No tagger: rules alone, from an initial labelling
    None,
}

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
    kind: TaggerKind,
    learner: Learner,
    rules: RuleSet,
    early_rules: RuleSet,
    classes: Vec<WordClasses>,
    pub(crate) epochs: Option<usize>,
    pub(crate) unused_clues: Vec<Clue>,
    pub(crate) auxiliary: Vec<Label>,
    /// A model whose part-of-speech tagger the new one is to carry.
    pub(crate) lender: Option<Arc<LoadedModel>>,
}

impl Trainer {
    /// The settings of `phraser train`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which tagger to train.
    #[must_use]
    pub fn tagger(self, kind: TaggerKind) -> Self {
        Self { kind, ..self }
    }

    /// How rules are learned on top. Its dev documents, threads and progress serve the whole training.
    #[must_use]
    pub fn learner(self, learner: Learner) -> Self {
        Self { learner, ..self }
    }

    /// Adds rules that run after the tagger. The learner goes on from where they end.
    #[must_use]
    pub fn rules(mut self, rules: &RuleSet) -> Self {
        self.rules.append(rules);
        self
    }

    /// Adds rules that run before the tagger, which decodes around their phrases. Their lists become
    /// its features.
    #[must_use]
    pub fn early_rules(mut self, rules: &RuleSet) -> Self {
        self.early_rules.append(rules);
        self
    }

    /// Adds word classes for the perceptron: the built-in model's for `en`, or a file of Brown clusters.
    ///
    /// # Errors
    /// If the file cannot be read, or has a line that is no class and word.
    pub fn classes(mut self, source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        if source != Path::new("en") && !crate::store::is_model_file(source) {
            self.classes.push(WordClasses::from_path(source)?);
            return Ok(self);
        }
        let loaded = LoadedModel::named(source)?;
        let classes = loaded.model.tagger.as_ref().map_or(&[][..], AnyTagger::word_classes);
        if classes.is_empty() {
            return Err(Error::model("this model has no word classes")
                .in_file(source.display())
                .with_cure("give en, or a file of Brown clusters"));
        }
        self.classes.extend_from_slice(classes);
        Ok(self)
    }

    /// Trains on `documents`.
    ///
    /// # Errors
    /// If they mark no phrases or more than 250 labels, or the settings do not fit together.
    pub fn train(&self, documents: &[Document]) -> Result<Recognizer> {
        Ok(self.train_and_report(documents)?.0)
    }

    pub(crate) fn train_and_report(&self, documents: &[Document]) -> Result<(Recognizer, Learned)> {
        self.learner.check()?;
        if !self.classes.is_empty() && self.kind != TaggerKind::Perceptron {
            return Err(Error::usage("only the perceptron uses word classes")
                .with_cure("leave out --classes or --tagger"));
        }
        let (model, learned) = in_pool(self.learner.threads, || self.build(documents))??;
        Ok((Recognizer::of(LoadedModel::from_bytes(&model.to_bytes(), "model")?)?, learned))
    }

    /// An engine with the hand-written rules, and a model that lacks only its statistics.
    fn skeleton(&self, documents: &[Document]) -> Result<Engine> {
        let labels =
            documents.iter().flat_map(|document| &document.entities).map(|entity| &entity.label);
        let labels =
            labels.filter(|&label| *label != Label::NONE).unique().sorted().cloned().collect_vec();
        if labels.len() > MAX_LABELS {
            return Err(Error::input(format!(
                "the corpus has {} labels, and a model can have {MAX_LABELS}",
                labels.len()
            ))
            .with_cure("check the tag column with `phraser info`, or merge labels with --map"));
        }
        let mut model = Model::default();
        (model.labels, model.auxiliary) = (labels, self.auxiliary.clone());
        (model.abbreviation_counts, model.early_rules) =
            (AbbreviationCounts::of(documents), self.early_rules.len());
        let engine = Engine::unchecked(
            LoadedModel::unsaved(model, self.early_rules.clone()),
            self.rules.clone(),
            self.lender.clone(),
        )?;
        engine.check_posteriors(self.kind != TaggerKind::None)?;
        engine.check_parts_of_speech(
            documents.iter().chain(&self.learner.dev).all(Document::has_parts_of_speech),
        )?;
        Ok(engine)
    }

    fn build(&self, documents: &[Document]) -> Result<(Model, Learned)> {
        let mut engine = self.skeleton(documents)?;
        let mut model = engine.loaded.model.clone();
        tell(self.learner.progress.as_ref(), "reading", 0, None)?;
        model.pos = engine.pos().cloned().or_else(|| train_pos(&engine, documents));
        if model.pos.is_some() {
            engine.lender = Some(LoadedModel::unsaved(model.clone(), RuleSet::default()));
        }
        let mut learned = Learned::default();
        // A corpus of parts of speech alone makes a model that only lends them.
        if model.pos.is_none() || !model.labels.is_empty() {
            learned = self.train_phrases(&engine, &annotated(documents)?, &mut model)?;
        }
        let mut rules = engine.rules.clone();
        rules.append(&learned.rules);
        model.rules = rules.to_stored();
        let phrases = documents.iter().map(|document| document.entities.len()).sum();
        let size = [counted(documents.len(), "document"), counted(phrases, "phrase")];
        model.origin = vec![
            ("made by".into(), format!("phraser {}", env!("CARGO_PKG_VERSION"))),
            ("trained on".into(), size.join(" with ")),
        ];
        Ok((model, learned))
    }

    fn train_phrases(
        &self,
        engine: &Engine,
        documents: &[&Document],
        model: &mut Model,
    ) -> Result<Learned> {
        let mut study = TokenizedCorpus::new(engine);
        let mut texts =
            into_folds(documents.iter().map(|document| study.read_fitted(document)).collect());
        let mut dev = self
            .learner
            .dev
            .iter()
            .filter(|document| document.annotated)
            .map(|document| study.read(document, &[]))
            .collect_vec();
        let learns = self.learner.settings.max_rules > 0;
        // Held-out output is needed from every fold to learn rules, and from some text to calibrate.
        let held_out = if learns { FOLDS } else { usize::from(dev.is_empty()) };
        let mut taggers = self.train_taggers(&study, &texts, model.labels.len() + 1, held_out)?;
        for text in texts.iter_mut().chain(&mut dev) {
            text.gold.retain(|gold| !engine.auxiliary.contains(&gold.label));
        }
        let folds = texts.chunk_by(|a, b| a.fold == b.fold).collect_vec();
        let tagger = |fold: usize| {
            taggers.iter().find(|(left_out, _)| *left_out == fold).map(|(_, tagger)| tagger)
        };
        let setup = |fold: usize, temperature: f32| Setup {
            engine,
            tagger: tagger(fold),
            temperature,
            labels: &study.labels,
        };
        if tagger(FOLDS).is_some() {
            let sample =
                if dev.is_empty() { folds.first().copied().unwrap_or_default() } else { &dev };
            let fitted = sample
                .first()
                .and_then(|text| calibrate::temperature(&study, setup(text.fold, 1.0), sample));
            model.temperature =
                fitted.unwrap_or(if self.kind == TaggerKind::Perceptron { 10.0 } else { 2.0 });
        }
        let mut learned = Learned::default();
        if learns {
            let wants = self.learner.wants(
                tagger(FOLDS),
                documents.iter().all(|document| document.has_parts_of_speech()),
            );
            let lessons = |texts| {
                study.lessons(
                    setup(
                        <[Text<'_>]>::first(texts).map_or(FOLDS, |text| text.fold),
                        model.temperature,
                    ),
                    texts,
                    wants,
                )
            };
            let train = folds.iter().flat_map(|fold| lessons(fold)).collect_vec();
            learned = self.learn_rules(&train, &lessons(&dev), &study, engine)?;
        }
        model.tagger = taggers.pop().map(|(_, tagger)| tagger);
        Ok(learned)
    }

    /// With a tagger and no dev text, a first run on four folds finds out from the fifth how many rules help.
    fn learn_rules(
        &self,
        train: &[TrainingDocument<'_>],
        dev: &[TrainingDocument<'_>],
        study: &TokenizedCorpus<'_>,
        engine: &Engine,
    ) -> Result<Learned> {
        let run = |train, dev, settings: &Settings| {
            self.learner.run(train, dev, &study.labels, &engine.user_rules, settings)
        };
        let mut settings = self.learner.settings.clone();
        if dev.is_empty() && self.kind != TaggerKind::None {
            let (most, rest) =
                train.split_at(train.partition_point(|lesson| lesson.fold < FOLDS - 1));
            if rest.iter().map(|lesson| lesson.gold.len()).sum::<usize>() < MIN_HELD_OUT_PHRASES {
                return Ok(Learned::default());
            }
            let trial = run(most, rest, &settings)?;
            if trial.rules.is_empty() {
                return Ok(Learned { curve: Vec::new(), ..trial });
            }
            settings.max_rules = settings.max_rules.min(trial.rules.len());
        }
        run(train, dev, &settings)
    }

    /// A tagger without each of the first `held_out` folds, and last the one trained on all, each with
    /// the fold that it lacks.
    fn train_taggers(
        &self,
        study: &TokenizedCorpus<'_>,
        texts: &[Text<'_>],
        classes: usize,
        held_out: usize,
    ) -> Result<Vec<(usize, AnyTagger)>> {
        let parts = texts
            .iter()
            .map(|text| {
                parts_of_speech(text.document, &study.passage(text)).map(hash_text).collect_vec()
            })
            .collect_vec();
        let lists = self.early_rules.lists.values().map(|list| list.entries.to_vec()).collect_vec();
        let words = WordFeatures::new(self.classes.clone(), &lists);
        let folds =
            texts.iter().map(|text| text.fold).dedup().take(held_out).chain([FOLDS]).collect_vec();
        let epochs =
            if self.kind == TaggerKind::Perceptron { self.epochs.unwrap_or(15) } else { 1 };
        let regimen = PerceptronSettings {
            words,
            epochs,
            has_gazetteer: self.learner.settings.induces_lists,
        };
        let done = AtomicUsize::new(0);
        let tick = || {
            tell(
                self.learner.progress.as_ref(),
                "training taggers",
                done.fetch_add(1, Ordering::Relaxed) + 1,
                Some(folds.len() * epochs),
            )
        };
        let train = |&fold: &usize| {
            let kept = texts.iter().zip(&parts).filter(|(text, _)| text.fold != fold);
            let examples = kept
                .map(|(text, parts)| Example {
                    passage: study.passage(text),
                    gold: &text.gold,
                    parts_of_speech: parts,
                })
                .collect_vec();
            let tagger = match self.kind {
                TaggerKind::Perceptron => train_perceptron(&examples, classes, &regimen, &tick)
                    .map(|tagger| AnyTagger::Perceptron(tagger.into())),
                TaggerKind::Chunk => tick().map(|()| {
                    AnyTagger::Chunk(
                        Chunk::train(&examples, classes, &lists, &self.unused_clues).into(),
                    )
                }),
                TaggerKind::Nymble => {
                    tick().map(|()| AnyTagger::Nymble(Nymble::train(&examples, classes).into()))
                }
                TaggerKind::None => return None,
            };
            Some(tagger.map(|tagger| (fold, tagger)))
        };
        folds.par_iter().with_max_len(1).filter_map(train).collect()
    }
}

/// The part of speech that the document's file gave each token, if it gave any.
fn parts_of_speech<'a>(
    document: &'a Document,
    passage: &Passage<'a>,
) -> impl Iterator<Item = &'a str> + use<'a> {
    passage
        .tokens
        .iter()
        .filter_map(|token| document.given.as_ref()?.part_of_speech_at(token.start()))
}

fn train_pos(engine: &Engine, documents: &[Document]) -> Option<PosTagger> {
    let (mut study, mut sentences) = (TokenizedCorpus::new(engine), Vec::<TaggedSentence>::new());
    for document in documents.iter().filter(|document| document.has_parts_of_speech()) {
        let text = study.read(document, &[]);
        let passage = study.passage(&text);
        let parts = parts_of_speech(document, &passage).collect_vec();
        let tagged = |&sentence| {
            words_of(&passage, sentence)
                .into_iter()
                .map(|(tokens, word)| (word, parts[tokens.start].into()))
                .collect()
        };
        sentences.extend(passage.sentences.iter().map(tagged));
    }
    (!sentences.is_empty()).then(|| PosTagger::train(&sentences))
}
