//! Makes a whole model: a tagger, a part-of-speech tagger if the corpus allows, and rules on top.

use itertools::Itertools;

use super::calibrate;
use super::folds::into_folds;
use super::options::{TaggerKind, TrainingOptions};
use super::parts_of_speech::train_pos;
use super::taggers::FoldTaggers;
use super::tokenized::{TokenizedCorpus, TokenizedDocument, annotated};
use crate::error::{Error, Result, counted};
use crate::learn::{FOLDS, Learned, TrainingDocument};
use crate::recognize::{Engine, LoadedModel, Setup};
use crate::rules::RuleSet;
use crate::store::Model;
use crate::tagger::MAX_LABELS;
use crate::text::{AbbreviationCounts, Document, Label};

/// Fewer cannot tell a rule that helps a tagger from one that was lucky.
const MIN_HELD_OUT_PHRASES: usize = 100;

pub(super) fn fit_model(
    options: &TrainingOptions,
    documents: &[Document],
) -> Result<(Model, Learned)> {
    let mut engine = untrained_engine(options, documents)?;
    let mut model = engine.loaded.model.clone();
    options.learner.progress.tell("reading", 0, None)?;
    model.pos = engine.pos().cloned().or_else(|| train_pos(&engine, documents));
    if model.pos.is_some() {
        engine.lender = Some(LoadedModel::unsaved(model.clone(), RuleSet::default()));
    }
    let mut learned = Learned::default();
    // A corpus of parts of speech alone makes a model that only lends them.
    if model.pos.is_none() || !model.labels.is_empty() {
        learned = fit_phrases(options, &engine, &annotated(documents)?, &mut model)?;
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

fn labels_of(documents: &[Document]) -> Result<Vec<Label>> {
    let entities = documents.iter().flat_map(|document| &document.entities);
    let labels = entities.map(|entity| &entity.label).filter(|&label| *label != Label::NONE);
    let labels = labels.unique().sorted().cloned().collect_vec();
    if labels.len() > MAX_LABELS {
        let count = labels.len();
        return Err(Error::input(format!(
            "the corpus has {count} labels, and a model can have {MAX_LABELS}"
        ))
        .with_cure("check the tag column with `phraser info`, or merge labels with --map"));
    }
    Ok(labels)
}

/// An engine with the hand-written rules, and a model that lacks only its statistics.
fn untrained_engine(options: &TrainingOptions, documents: &[Document]) -> Result<Engine> {
    let model = Model {
        labels: labels_of(documents)?,
        auxiliary: options.auxiliary.clone(),
        abbreviation_counts: AbbreviationCounts::of(documents),
        early_rules: options.early_rules.len(),
        ..Model::default()
    };
    let loaded = LoadedModel::unsaved(model, options.early_rules.clone());
    let engine = Engine::unchecked(loaded, options.rules.clone(), options.lender.clone())?;
    engine.check_posteriors(options.kind != TaggerKind::None)?;
    let mut all = documents.iter().chain(&options.learner.dev);
    engine.check_parts_of_speech(all.all(Document::has_parts_of_speech))?;
    Ok(engine)
}

/// Gives `model` its tagger and temperature, and returns the rules learned on top.
fn fit_phrases(
    options: &TrainingOptions,
    engine: &Engine,
    documents: &[&Document],
    model: &mut Model,
) -> Result<Learned> {
    let learner = &options.learner;
    let mut corpus = TokenizedCorpus::new(engine);
    let mut train = into_folds(documents.iter().map(|source| corpus.read_fitted(source)).collect());
    let dev = learner.dev.iter().filter(|source| source.annotated);
    let mut dev = dev.map(|source| corpus.read(source, &[])).collect_vec();
    let learns = learner.settings.max_rules > 0;
    // Held-out output is needed from every fold to learn rules, and from some text to calibrate.
    let held_out = if learns { FOLDS } else { usize::from(dev.is_empty()) };
    let taggers = FoldTaggers::train(options, &corpus, &train, model.labels.len() + 1, held_out)?;
    model.tagger = taggers.whole().cloned();
    for document in train.iter_mut().chain(&mut dev) {
        document.gold.retain(|gold| !engine.auxiliary.contains(&gold.label));
    }

    let folds = train.chunk_by(|a, b| a.fold == b.fold).collect_vec();
    let setup_for = |documents: &[TokenizedDocument<'_>], temperature: f32| Setup {
        engine,
        tagger: taggers.without(documents.first().map_or(FOLDS, |document| document.fold)),
        temperature,
        labels: &corpus.labels,
    };
    if model.tagger.is_some() {
        let sample = if dev.is_empty() { folds.first().copied().unwrap_or_default() } else { &dev };
        let usual = if options.kind == TaggerKind::Perceptron { 10.0 } else { 2.0 };
        let fitted = calibrate::temperature(&corpus, setup_for(sample, 1.0), sample);
        model.temperature = fitted.unwrap_or(usual);
    }
    if !learns {
        return Ok(Learned::default());
    }
    let has_pos = documents.iter().all(|document| document.has_parts_of_speech());
    let tests = learner.costly_tests(taggers.whole(), has_pos);
    let tagged = |documents| {
        corpus.training_documents(setup_for(documents, model.temperature), documents, tests)
    };
    let train = folds.iter().flat_map(|fold| tagged(fold)).collect_vec();
    learn_rules(options, &train, &tagged(&dev), &corpus, engine)
}

/// With a tagger and no dev text, a first search on four folds finds out from the fifth how many rules help.
fn learn_rules(
    options: &TrainingOptions,
    train: &[TrainingDocument<'_>],
    dev: &[TrainingDocument<'_>],
    corpus: &TokenizedCorpus<'_>,
    engine: &Engine,
) -> Result<Learned> {
    let learner = &options.learner;
    let mut settings = learner.settings.clone();
    if dev.is_empty() && options.kind != TaggerKind::None {
        let (most, rest) = train.split_at(train.partition_point(|one| one.fold < FOLDS - 1));
        if rest.iter().map(|document| document.gold.len()).sum::<usize>() < MIN_HELD_OUT_PHRASES {
            return Ok(Learned::default());
        }
        let trial = learner.search(most, rest, &corpus.labels, &engine.user_rules, &settings)?;
        if trial.rules.is_empty() {
            return Ok(Learned { curve: Vec::new(), ..trial });
        }
        settings.max_rules = settings.max_rules.min(trial.rules.len());
    }
    learner.search(train, dev, &corpus.labels, &engine.user_rules, &settings)
}
