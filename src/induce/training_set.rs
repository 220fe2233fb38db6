//! What the learner is given: documents with their gold phrases and the phrases found so far.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use crate::eval::Evaluation;
use crate::lexicon::{LabelId, Labels, Mention, Passage, PassageVectors, UnitVectors, WordVectors};
use crate::rules::{Cause, Chart, Evidence};
use crate::text::{Entity, Span, is_unspaced};

/// The training text is cut into this many parts, and each sees lists drawn from the others.
pub(crate) const FOLDS: usize = 5;

/// The taggers' answers for every token, where rules may ask for them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recorded {
    pub(crate) parts_of_speech: Vec<CompactString>,
    pub(crate) classes: usize,
    pub(crate) posteriors: Vec<f32>,
}

impl Evidence for &Recorded {
    fn part_of_speech(&mut self, token: usize) -> &str {
        self.parts_of_speech.get(token).map_or("", CompactString::as_str)
    }

    fn classes(&self) -> usize {
        self.classes
    }

    fn posterior(&mut self, token: usize, label: LabelId) -> f32 {
        if label.index() < self.classes {
            self.posteriors[token * self.classes + label.index()]
        } else {
            0.0
        }
    }
}

/// The bytes of a document, in order, that no held-out score may count: what has been learned already.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stale(pub(crate) Vec<Range<usize>>);

impl Stale {
    pub(crate) fn has(&self, byte: usize) -> bool {
        self.covers(&(byte..byte + 1))
    }

    pub(crate) fn covers(&self, bytes: &Range<usize>) -> bool {
        let before = self.0.partition_point(|stale| stale.start <= bytes.start);
        self.0[..before].last().is_some_and(|stale| bytes.end <= stale.end)
    }
}

#[derive(Clone)]
pub(crate) struct TrainingDocument<'a> {
    pub(crate) passage: Passage<'a>,
    /// In order, not overlapping.
    pub(crate) gold: &'a [Mention],
    /// The first bytes of the gold phrases that no rule can make, because they cut a token or overlap another.
    pub(crate) unreachable: &'a [usize],
    /// Phrases that may be found or not.
    pub(crate) optional: &'a [Entity],
    pub(crate) stale: &'a Stale,
    pub(crate) found: Vec<Mention>,
    pub(crate) recorded: Arc<Recorded>,
    /// Empty, unless the `TrainingSet` has a table.
    pub(crate) vectors: PassageVectors<'a>,
    /// `FOLDS` for text that no list is drawn from.
    pub(crate) fold: usize,
}

impl TrainingDocument<'_> {
    pub(super) fn chart(&self) -> Chart {
        let mut chart = Chart::default();
        chart.reset(self.passage.len());
        for &mention in &self.found {
            chart.propose(mention, Cause::Given);
        }
        chart
    }

    /// The number of its gold phrases, the unreachable ones too.
    pub(super) fn gold_count(&self) -> usize {
        self.gold.len() + self.unreachable.len()
    }

    /// The gold phrases that overlap `span`.
    pub(super) fn gold_over(&self, span: Span) -> &[Mention] {
        let rest = &self.gold[self.gold.partition_point(|gold| gold.span.end <= span.start)..];
        &rest[..rest.iter().take_while(|gold| gold.span.start < span.end).count()]
    }

    /// The gold phrase that has all of `span` in it.
    pub(super) fn gold_around(&self, span: Span) -> Option<&Mention> {
        self.gold_over(span).first().filter(|gold| gold.span.contains(span))
    }

    /// The label of the gold phrase with exactly this span, or `NONE`.
    pub(super) fn gold_label(&self, span: Span) -> LabelId {
        let exact = self.gold_around(span).filter(|gold| gold.span == span);
        exact.map_or(LabelId::NONE, |gold| gold.label)
    }

    /// The piece that `token` is in. With no vectors, or in a script with spaces, that is the token.
    pub(super) fn piece_at(&self, token: usize) -> Span {
        if self.vectors.columns() == 0 {
            return Span::at(token);
        }
        self.vectors.word_around(&self.passage, token)
    }

    pub(super) fn pieces(&self) -> impl Iterator<Item = Span> {
        (0..self.passage.len()).map(|token| self.piece_at(token)).dedup()
    }

    /// Equal for all the mentions of one name, in any case.
    pub(super) fn name(&self, span: Span) -> u64 {
        self.passage.folded_hash(span).value()
    }
}

/// `documents`, with the phrases of `charts` as those found.
pub(super) fn with_charts<'a>(
    documents: &[TrainingDocument<'a>],
    charts: &[Chart],
) -> Vec<TrainingDocument<'a>> {
    let mut documents = documents.to_vec();
    for (document, chart) in documents.iter_mut().zip(charts) {
        document.found = chart.live().map(|id| chart[id].mention()).collect();
    }
    documents
}

/// The values of `attribute` whose tokens lie in gold phrases at least `least` times, and at least
/// this `share` of the time. In no fixed order.
pub(super) fn found_in_gold<T: Hash + Eq>(
    documents: &[TrainingDocument<'_>],
    least: usize,
    share: f64,
    attribute: impl Fn(&TrainingDocument<'_>, usize) -> Option<T>,
) -> impl Iterator<Item = T> {
    let mut counts: HashMap<T, (usize, usize)> = HashMap::new();
    for document in documents {
        for token in 0..document.passage.len() {
            let Some(value) = attribute(document, token) else { continue };
            let (inside, all) = counts.entry(value).or_default();
            *inside += document.gold_over(Span::at(token)).len();
            *all += 1;
        }
    }
    counts.retain(|_, &mut (inside, all)| inside >= least && inside as f64 >= share * all as f64);
    counts.into_keys()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Unlabelled,
    Right,
    Wrong,
    /// The corpus never uses its label, and marks nothing there. It is no mistake, and must be kept.
    Foreign,
}

#[derive(Clone)]
pub(crate) struct TrainingSet<'a> {
    pub(super) train: &'a [TrainingDocument<'a>],
    pub(super) dev: &'a [TrainingDocument<'a>],
    pub(super) labels: &'a Labels,
    /// The word vectors, if rules may use them.
    pub(super) table: Option<&'a WordVectors>,
    /// Whether there is a table, and the text is in a script that it cuts into pieces.
    pub(super) has_pieces: bool,
    /// Whether the rules are to correct a model that has much of the text right. They then have few
    /// mistakes to learn from, and must be plain.
    pub(super) corrects: bool,
    /// For each label, whether the training text has it.
    is_in_gold: Vec<bool>,
    /// The folded hashes of the words that no rule may quote.
    private: Arc<HashSet<u64>>,
}

impl<'a> TrainingSet<'a> {
    pub(crate) fn new(
        train: &'a [TrainingDocument<'a>],
        dev: &'a [TrainingDocument<'a>],
        labels: &'a Labels,
    ) -> Self {
        let mut is_in_gold = vec![false; labels.all().len()];
        for gold in train.iter().flat_map(|document| document.gold) {
            is_in_gold[gold.label.index()] = true;
        }
        Self {
            train,
            dev,
            labels,
            table: None,
            has_pieces: false,
            corrects: false,
            is_in_gold,
            private: Arc::default(),
        }
    }

    /// The same, but no rule may quote a word that lies in a gold phrase as often as not.
    pub(super) fn with_names_private(&self) -> Self {
        let private = found_in_gold(self.train, 1, 0.5, |document, token| {
            let word = document.passage.word(token);
            word.text.contains(char::is_alphanumeric).then(|| word.folded_hash().value())
        });
        Self { private: Arc::new(private.collect()), ..self.clone() }
    }

    /// Whether a third of the gold phrases, at least, have been found already.
    pub(super) fn is_much_found(&self) -> bool {
        let mut right = 0;
        for document in self.train {
            let is_right = |&&found: &&Mention| self.judge(document, found) == Verdict::Right;
            right += document.found.iter().filter(is_right).count();
        }
        3 * right >= self.train.iter().map(TrainingDocument::gold_count).sum()
    }

    pub(super) fn may_quote(&self, passage: &Passage<'_>, span: Span) -> bool {
        let is_private = |token| self.private.contains(&passage.word(token).folded_hash().value());
        self.private.is_empty() || !span.range().any(is_private)
    }

    /// Calls `work` with this set, whose rules may now use the vectors of `table`.
    pub(crate) fn with_vectors<T>(
        &self,
        table: Option<&WordVectors>,
        work: impl FnOnce(&TrainingSet<'_>) -> T,
    ) -> T {
        let Some(table) = table else { return work(self) };
        let mut units = UnitVectors::default();
        let mut rows = vec![Vec::new(); self.train.len()];
        for (document, rows) in self.train.iter().zip(&mut rows) {
            units.look_up(table, &document.passage, rows);
        }
        let mut train = self.train.to_vec();
        for (document, rows) in train.iter_mut().zip(&rows) {
            document.vectors = units.of_passage(rows);
        }
        let has_pieces = self.is_mostly_unspaced();
        work(&TrainingSet { table: Some(table), has_pieces, train: &train, ..self.clone() })
    }

    /// The same set, with other phrases found in the same text.
    pub(super) fn with_documents<'b>(&self, train: &'b [TrainingDocument<'b>]) -> TrainingSet<'b>
    where
        'a: 'b,
    {
        TrainingSet { train, ..self.clone() }
    }

    /// Calls `work` with the set that lacks `fold`, and with that fold's documents.
    pub(super) fn without_fold<T>(
        &self,
        fold: usize,
        work: impl FnOnce(&TrainingSet<'_>, &[TrainingDocument<'_>]) -> T,
    ) -> T {
        let (held_out, rest): (Vec<_>, Vec<_>) =
            self.train.iter().cloned().partition(|document| document.fold == fold);
        let is_in_gold = TrainingSet::new(&rest, self.dev, self.labels).is_in_gold;
        work(&TrainingSet { train: &rest, is_in_gold, ..self.clone() }, &held_out)
    }

    /// An evaluation of no documents yet, which counts the labels that the training text has.
    pub(super) fn evaluation(&self) -> Evaluation {
        Evaluation::default()
            .only_labels(self.gold_labels().map(|label| self.labels[label].as_str()))
    }

    pub(super) fn entity(&self, document: &TrainingDocument<'_>, mention: Mention) -> Entity {
        let passage = &document.passage;
        Entity::new(passage.text, passage.bytes(mention.span), self.labels[mention.label].clone())
    }

    pub(super) fn is_gold_label(&self, label: LabelId) -> bool {
        self.is_in_gold[label.index()]
    }

    pub(super) fn sentence_count(&self) -> usize {
        self.train.iter().map(|document| document.passage.sentences.len()).sum()
    }

    pub(super) fn token_count(&self) -> usize {
        self.train.iter().map(|document| document.passage.len()).sum()
    }

    /// Whether most tokens are single characters of a script with no spaces.
    pub(super) fn is_mostly_unspaced(&self) -> bool {
        let words = self.train.iter().flat_map(|document| {
            (0..document.passage.len()).map(|token| document.passage.word(token))
        });
        2 * words.filter(|word| word.text.starts_with(is_unspaced)).count() > self.token_count()
    }

    pub(super) fn judge(&self, document: &TrainingDocument<'_>, mention: Mention) -> Verdict {
        match document.gold_over(mention.span) {
            _ if mention.label == LabelId::NONE => Verdict::Unlabelled,
            [gold] if *gold == mention => Verdict::Right,
            [] if !self.is_in_gold[mention.label.index()] => Verdict::Foreign,
            _ => Verdict::Wrong,
        }
    }

    /// The labels that the training text has.
    pub(super) fn gold_labels(&self) -> impl Iterator<Item = LabelId> {
        self.all_labels().filter(|label| self.is_in_gold[label.index()])
    }

    pub(super) fn all_labels(&self) -> impl Iterator<Item = LabelId> + use<> {
        (0..self.is_in_gold.len()).map(LabelId::new)
    }
}
