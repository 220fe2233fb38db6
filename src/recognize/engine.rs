//! A model and a user's rules, compiled together. All threads share it.

use std::sync::Arc;

use super::built_in::built_in_vectors;
use super::loaded::LoadedModel;
use crate::error::{Error, Result};
use crate::lexicon::{LabelId, Labels, WordVectors};
use crate::pos::PosTagger;
use crate::rules::syntax::Test;
use crate::rules::{Program, Recutter, RuleSet, Step};
use crate::store::{Inherited, Model};
use crate::tagger::AnyTagger;
use crate::text::{Abbreviations, Label};

#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) loaded: Arc<LoadedModel>,
    /// A model that lends its part-of-speech tagger.
    pub(crate) lender: Option<Arc<LoadedModel>>,
    pub(crate) user_rules: Arc<RuleSet>,
    /// The model's, then the user's.
    pub(crate) rules: RuleSet,
    pub(crate) program: Program,
    /// What rules compare words by: the model's own vectors, or else the built-in ones.
    pub(crate) vectors: Option<WordVectors>,
    pub(crate) labels: Labels,
    pub(crate) auxiliary: Vec<LabelId>,
    /// The labels that the base never had.
    pub(super) new_labels: Vec<LabelId>,
    /// Those that may not be proposed inside a phrase of the base's rules.
    pub(super) yielding_labels: Vec<LabelId>,
    /// Those that give way to a kept tagger that is surer.
    pub(super) deferring_labels: Vec<LabelId>,
    /// For each kept tagger, the label that each of its classes is given out as.
    pub(super) kept_labels: Vec<Vec<Option<LabelId>>>,
    pub(crate) abbreviations: Abbreviations,
    pub(crate) recutter: Recutter,
    /// The first rule with a `pos` test.
    asks_for_pos: Option<usize>,
}

fn refusal(step: &Step, cause: &str, cure: &str) -> Error {
    Error::rules(cause).in_file(&step.place.file).at_line(step.place.line).with_cure(cure)
}

impl Engine {
    pub(crate) fn new(
        loaded: Arc<LoadedModel>,
        user_rules: impl Into<Arc<RuleSet>>,
        lender: Option<Arc<LoadedModel>>,
    ) -> Result<Self> {
        let engine = Self::unchecked(loaded, user_rules, lender)?;
        engine.check_posteriors(engine.loaded.model.tagger.is_some())?;
        Ok(engine)
    }

    /// For a model whose tagger is still to be trained.
    pub(crate) fn unchecked(
        loaded: Arc<LoadedModel>,
        user_rules: impl Into<Arc<RuleSet>>,
        lender: Option<Arc<LoadedModel>>,
    ) -> Result<Self> {
        if let Some(lender) = lender.as_ref().filter(|lender| lender.model.pos.is_none()) {
            return Err(Error::model(format!(
                "the model {} has no part-of-speech tagger",
                lender.name
            ))
            .with_cure(
                "use <opt:pos=en>, or train a model on a corpus that has a column of parts of speech",
            ));
        }
        let user_rules = user_rules.into();
        let mut rules = loaded.rules.clone();
        rules.append(&user_rules);
        let mut labels = Labels::new(&loaded.model.labels);
        let network = loaded.model.tagger.as_ref().and_then(AnyTagger::network);
        let vectors = network.map(|network| network.vectors.untuned()).or_else(built_in_vectors);
        let program = Program::new(&rules, &mut labels, vectors.as_ref())?;
        let mut abbreviations = Abbreviations::default();
        loaded.model.abbreviation_counts.add_to(&mut abbreviations);
        rules.add_abbreviations(&mut abbreviations);
        let ids = |names: &[Label]| names.iter().filter_map(|name| labels.id(name)).collect();
        let auxiliary = ids(&loaded.model.auxiliary);
        let of_base = |base: &Inherited| {
            [&base.new_labels, &base.yielding_labels, &base.deferring_labels].map(|all| ids(all))
        };
        let [new_labels, yielding_labels, deferring_labels] =
            loaded.model.inherited.as_ref().map(of_base).unwrap_or_default();
        let mut kept_labels = Vec::new();
        for kept in loaded.model.kept_taggers() {
            let given = |label| kept.gives.contains(label).then(|| labels.intern(label));
            kept_labels.push([None].into_iter().chain(kept.labels.iter().map(given)).collect());
        }
        let asks_for_pos = rules.first_with(Test::needs_parts_of_speech);
        let recutter = Recutter::new(&rules)?;
        Ok(Self {
            loaded,
            lender,
            user_rules,
            rules,
            program,
            vectors,
            labels,
            auxiliary,
            new_labels,
            yielding_labels,
            deferring_labels,
            kept_labels,
            abbreviations,
            recutter,
            asks_for_pos,
        })
    }

    pub(crate) fn check_posteriors(&self, has_tagger: bool) -> Result<()> {
        match self.rules.first_with(Test::needs_posteriors) {
            Some(step) if !has_tagger || step < self.loaded.model.early_rules => Err(refusal(
                &self.rules.steps[step],
                "this rule asks how sure the tagger is, and no tagger runs before it",
                "run it after a model that has a tagger, or take that test out",
            )),
            _ => Ok(()),
        }
    }

    /// Refuses a `pos` test that could only fail, for text that does or does not come with parts of speech.
    pub(crate) fn check_parts_of_speech(&self, text_has_them: bool) -> Result<()> {
        match self.asks_for_pos.filter(|_| !text_has_them && self.pos().is_none()) {
            Some(step) => Err(refusal(
                &self.rules.steps[step],
                "this rule tests parts of speech, and neither the input nor the model has them",
                "add <opt:pos=en> to borrow the English tagger, or train a model on a corpus with a POS column",
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn uses_parts_of_speech(&self) -> bool {
        let model = &self.loaded.model;
        let mut taggers = model.kept_taggers().iter().map(|kept| &kept.tagger).chain(&model.tagger);
        self.asks_for_pos.is_some() || taggers.any(AnyTagger::uses_parts_of_speech)
    }

    pub(crate) fn pos(&self) -> Option<&PosTagger> {
        self.lender.as_ref().unwrap_or(&self.loaded).model.pos.as_ref()
    }

    /// The labels that its own tagger and the kept ones give out.
    pub(crate) fn tagger_labels(&self) -> impl Iterator<Item = &Label> {
        let model = &self.loaded.model;
        let is_given = |label: &&Label| model.tagger.is_some() && !model.auxiliary.contains(label);
        let kept = model.kept_taggers().iter().flat_map(|kept| &kept.gives);
        model.labels.iter().filter(is_given).chain(kept)
    }

    /// How many of the rules the model was made with, before any were added and saved with it.
    pub(super) fn own_rules(&self) -> usize {
        self.loaded.model.clearings.first().copied().unwrap_or(self.loaded.rules.len())
    }

    /// Where each stage after the tagger ends. The last is the user's.
    pub(crate) fn stage_ends(&self) -> impl Iterator<Item = usize> {
        self.loaded.model.stage_ends().chain([self.loaded.rules.len(), self.rules.len()])
    }

    /// One model that does all that this engine does.
    pub(super) fn to_model(&self) -> Model {
        let mut model = self.loaded.model.clone();
        if self.lender.is_some() {
            model.pos = self.pos().cloned();
            model.inherited_fingerprint = None;
        }
        if !self.user_rules.does_nothing() {
            model.inherited_fingerprint = None;
            model.known_text = model.known_text.filter(|_| !self.user_rules.has_learned_rules());
            model.clearings.push(self.loaded.rules.len());
            model.rules = self.rules.to_stored();
        }
        model
    }
}
