//! One thread's state.

use super::engine::Engine;
use super::entities::Analysis;
use super::input::Input;
use super::stages::{Setup, Stages};
use crate::lexicon::{Labels, Lexicon, Scan};

/// A worker that has met more word types than this forgets them, which bounds its memory. Its tables
/// would double at 65,536.
const MAX_WORD_TYPES: usize = 56_000;

pub(super) struct Worker {
    lexicon: Lexicon,
    scan: Scan,
    /// The engine's, and any that other tools' spans have brought.
    labels: Labels,
    stages: Stages,
}

impl Worker {
    pub(super) fn new(engine: &Engine) -> Self {
        Self {
            lexicon: Lexicon::default(),
            scan: Scan::default(),
            labels: engine.labels.clone(),
            stages: Stages::default(),
        }
    }

    pub(super) fn analyze<'a>(&'a mut self, engine: &'a Engine, input: Input<'a>) -> Analysis<'a> {
        // With many labels each type's scores take more room.
        let model = &engine.loaded.model;
        let weight = model.labels.len().div_ceil(4).max(1) + model.kept_taggers().len();
        if self.lexicon.load() * weight + self.labels.all().len() > MAX_WORD_TYPES {
            *self = Self::new(engine);
        }
        let spans = input.scan(engine, &mut self.scan, &mut self.lexicon, &mut self.labels);
        let passage = self.scan.passage(input.text, &self.lexicon);
        let setup = Setup::of(engine, &self.labels);
        let analysis = self.stages.analyze(setup, passage, input.given, &spans);
        analysis.chart.clear_unlabelled();
        analysis
    }
}
