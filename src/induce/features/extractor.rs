//! Reads the features of a phrase, and spells them as clauses.

use hashbrown::HashMap;
use itertools::Itertools;

use super::{Family, Feature, SearchKind, Sighting};
use crate::induce::lists::{InducedLists, ListClass, ListKind};
use crate::induce::prototypes::Prototype;
use crate::induce::{TrainingDocument, TrainingSet};
use crate::lexicon::{
    AtomHash, Case, LabelId, Passage, comparable, dot, hash_text, lower_case, mix, shape,
};
use crate::rules::syntax::{Clause, Locus, Predicate, Test};
use crate::rules::{Chart, DocumentLexicon, Evidence, PhraseId, Site};
use crate::text::{Label, Span, is_unspaced};

const CONFIDENCE_LIMITS: [f32; 5] = [0.6, 0.8, 0.95, 0.99, 0.999];
const RIVAL_LIMITS: [f32; 3] = [0.01, 0.1, 0.3];
const PREDICATES: [Predicate; 2] = [Predicate::Number, Predicate::Capitalized];
/// How far an entry of a user's list is followed.
const MAX_ENTRY_TOKENS: usize = 8;

/// A phrase in its place.
#[derive(Clone, Copy)]
pub(in crate::induce) struct PhraseInContext<'a> {
    pub(in crate::induce) document: &'a TrainingDocument<'a>,
    pub(in crate::induce) chart: &'a Chart,
    pub(in crate::induce) seen: &'a DocumentLexicon,
    pub(in crate::induce) id: PhraseId,
}

/// Lists the features that hold of a phrase, for one search.
pub(in crate::induce) struct FeatureExtractor<'a> {
    search: SearchKind,
    training: &'a TrainingSet<'a>,
    pub(in crate::induce) induced: &'a InducedLists<'a>,
    pub(in crate::induce) prototypes: Vec<Prototype>,
    pub(in crate::induce) tests_posteriors: bool,
    /// The hash of each word type's shape.
    shapes: Vec<u64>,
    /// The user's lists that hold each entry, with their numbers.
    listed: HashMap<u64, Vec<(u64, &'a str)>>,
}

impl<'a> FeatureExtractor<'a> {
    pub(in crate::induce) fn new(
        search: SearchKind,
        training: &'a TrainingSet<'a>,
        induced: &'a InducedLists<'a>,
    ) -> Self {
        let words =
            training.train.first().map_or(&[][..], |document| document.passage.lexicon.words());
        let mut listed: HashMap<u64, Vec<_>> = HashMap::new();
        for (number, (name, list)) in (0..).zip(induced.user_lists) {
            for entry in list.entries.iter() {
                let hash = AtomHash::of(&comparable(entry, false));
                listed.entry(hash.value()).or_default().push((number, name.as_str()));
            }
        }
        let shapes = words.iter().map(|word| hash_text(&shape(&word.text))).collect();
        let prototypes = Vec::new();
        Self { search, training, induced, prototypes, tests_posteriors: true, shapes, listed }
    }

    /// All that holds of `phrase`. A feature may come twice.
    pub(in crate::induce) fn of(&self, phrase: PhraseInContext<'_>) -> Vec<Sighting> {
        Reader::new(self, phrase, &|_| false).all().found
    }

    /// The part of that which depends on what the rest of the document has labelled.
    pub(in crate::induce) fn of_document(&self, phrase: PhraseInContext<'_>) -> Vec<Sighting> {
        let mut reader = Reader::new(self, phrase, &|_| false);
        reader.seen();
        reader.found
    }

    /// The clauses for the `wanted` features of `phrase`, from left to right.
    pub(in crate::induce) fn clauses(
        &self,
        phrase: PhraseInContext<'_>,
        wanted: &dyn Fn(Feature) -> bool,
    ) -> Vec<Clause> {
        let mut clauses = Reader::new(self, phrase, wanted).all().clauses;
        clauses.sort_by_key(|clause| clause.locus);
        clauses
    }
}

/// Reads the features of one phrase. It spells out only those that are wanted, since few ever are.
struct Reader<'a> {
    extractor: &'a FeatureExtractor<'a>,
    phrase: PhraseInContext<'a>,
    passage: &'a Passage<'a>,
    wanted: &'a dyn Fn(Feature) -> bool,
    span: Span,
    /// Where it is reading.
    locus: Locus,
    found: Vec<Sighting>,
    clauses: Vec<Clause>,
}

impl<'a> Reader<'a> {
    fn new(
        extractor: &'a FeatureExtractor<'a>,
        phrase: PhraseInContext<'a>,
        wanted: &'a dyn Fn(Feature) -> bool,
    ) -> Self {
        Self {
            extractor,
            phrase,
            passage: &phrase.document.passage,
            wanted,
            locus: Locus::Span,
            span: phrase.chart[phrase.id].span,
            found: Vec::new(),
            clauses: Vec::new(),
        }
    }

    fn feature(&self, family: Family, variant: u64) -> Feature {
        Feature { family, variant, locus: self.locus, width: 1, string: 0, label: None }
    }

    /// Notes that `feature` holds, with any string from `span`. Returns whether to spell it out.
    fn note(&mut self, feature: Feature, span: Span) -> bool {
        let first = if self.locus.is_leftward() { span.end - 1 } else { span.start };
        if self.extractor.search.passes_over(feature, self.passage.word(first)) {
            return false;
        }
        let is_spelt = |old: Feature| old.key() == feature.key() && (self.wanted)(old);
        let is_wanted =
            (self.wanted)(feature) && !self.found.iter().any(|old| is_spelt(old.feature));
        self.found.push(Sighting { feature, span });
        is_wanted
    }

    fn emit_from(&mut self, span: Span, feature: Feature, test: impl FnOnce() -> Test) {
        if self.note(feature, span) {
            self.clauses.push(Clause { locus: self.locus, test: test() });
        }
    }

    fn emit(&mut self, family: Family, variant: u64, test: impl FnOnce() -> Test) {
        self.emit_from(self.span, self.feature(family, variant), test);
    }

    fn emit_label(&mut self, family: Family, label: LabelId, test: impl FnOnce(Label) -> Test) {
        let labels = self.extractor.training.labels;
        let feature = Feature { label: Some(label), ..self.feature(family, label.index() as u64) };
        self.emit_from(self.span, feature, || test(labels[label].clone()));
    }

    fn all(mut self) -> Self {
        let span = self.span;
        for (locus, _) in Locus::SPELLINGS {
            self.locus = locus;
            match (locus, locus.site(self.passage, span)) {
                (Locus::Span, _) => self.whole(),
                (Locus::AnyWord, _) => {
                    for token in span.range() {
                        self.word(Site::inside(token, span));
                    }
                }
                (_, Some(site)) => self.site(site),
                (_, None) => {
                    // `not` holds where there is no word at all.
                    self.induced(ListKind::Word, AtomHash::EMPTY);
                    if locus.is_context() {
                        self.emit(Family::Edge, 0, || Test::Edge);
                    }
                }
            }
        }
        self.seen();
        self
    }

    fn seen(&mut self) {
        let PhraseInContext { chart, seen, id, .. } = self.phrase;
        let span = self.span;
        for label in self.extractor.training.gold_labels() {
            for token in span.range() {
                if !seen.has_word(self.passage, chart, token, label, Some(id)) {
                    continue;
                }
                let first = (token == span.start).then_some(Locus::LeftWord1);
                let last = (token + 1 == span.end).then_some(Locus::RightWord1);
                for locus in [Some(Locus::AnyWord), first, last].into_iter().flatten() {
                    self.locus = locus;
                    self.emit_label(Family::Seen, label, Test::Seen);
                }
            }
            self.locus = Locus::Span;
            if seen.has_span(self.passage, chart, span, label, Some(id)) {
                self.emit_label(Family::Seen, label, Test::Seen);
            } else if label == chart[id].label {
                self.emit_label(Family::Unseen, label, |own| Test::Not(Box::new(Test::Seen(own))));
            }
        }
    }

    fn induced(&mut self, kind: ListKind, hash: AtomHash) {
        let induced = self.extractor.induced;
        let list = |class: ListClass| Test::List(induced.name(kind, class));
        let family = if kind == ListKind::Piece { Family::InducedPiece } else { Family::Induced };
        match induced.class(kind, hash, self.phrase.document.fold) {
            Some(LabelId::NONE) if kind != ListKind::Name && !induced.lists_vocabulary => {}
            Some(label) => self.emit_label(family, label, |_| list(ListClass::Is(label))),
            None if induced.is_empty() || !induced.lists_vocabulary || kind == ListKind::Piece => {}
            None => {
                self.emit(Family::Induced, u64::MAX, || Test::Not(Box::new(list(ListClass::Known))))
            }
        }
    }

    fn likenesses(&mut self, vector: &[f32]) {
        for (number, prototype) in (0..).zip(&self.extractor.prototypes) {
            if prototype.locus != self.locus {
                continue;
            }
            let cosine = dot(vector, &prototype.direction);
            for &least in prototype.limits.iter().filter(|&&least| cosine >= least) {
                let test = || Test::Like { examples: prototype.examples.clone(), least };
                let feature = self.feature(Family::Like, mix([number, least.to_bits().into()]));
                self.emit_from(
                    self.span,
                    Feature { label: Some(prototype.label), ..feature },
                    test,
                );
            }
        }
    }

    fn lexeme(&mut self, span: Span) {
        let passage = self.passage;
        if self.extractor.training.may_quote(passage, span) {
            let string = self.phrase.document.name(span);
            let feature = Feature { string, width: span.len(), ..self.feature(Family::Lexeme, 0) };
            self.emit_from(span, feature, || lexeme(passage, span));
        }
    }

    fn user_lists(&mut self, span: Span) {
        let lists = self.extractor.listed.get(&self.phrase.document.name(span));
        for &(number, name) in lists.into_iter().flatten() {
            self.emit(Family::UserList, number, || Test::List(name.into()));
        }
    }

    /// The tests that `wd-any` has in common with the places.
    fn word(&mut self, site: Site) {
        let passage = self.passage;
        let word = passage.word(site.token);
        let span = Span::at(site.token);
        self.lexeme(span);
        self.induced(ListKind::Word, word.folded_hash());
        if let Some(part) = self.phrase.document.recorded.parts_of_speech.get(site.token) {
            let feature = Feature { string: hash_text(part), ..self.feature(Family::Pos, 0) };
            self.emit_from(span, feature, || Test::Pos(vec![part.to_string()]));
        }
        let runs = std::iter::successors(Some(site), |at| at.next(passage))
            .map(|at| span.union(Span::at(at.token)));
        if !self.extractor.listed.is_empty() {
            for run in runs.clone().take(MAX_ENTRY_TOKENS) {
                self.user_lists(run);
            }
        }
        if self.extractor.training.has_pieces && word.text.starts_with(is_unspaced) {
            for run in runs.clone().take(MAX_ENTRY_TOKENS).skip(1) {
                self.induced(ListKind::Piece, passage.folded_hash(run));
            }
        }
        // In an unspaced script a token is one character, and a word is two or three.
        let spaced = 1 + usize::from(self.locus.is_context());
        let longest = if word.text.starts_with(is_unspaced) { 3 } else { spaced };
        for run in runs.take(longest).skip(1) {
            self.lexeme(run);
        }
    }

    fn site(&mut self, site: Site) {
        self.word(site);
        if !self.extractor.prototypes.is_empty() {
            self.likenesses(self.phrase.document.vectors.of_token(site.token));
        }
        self.shape(Span::at(site.token));
        for (number, predicate) in (0..).zip(PREDICATES) {
            if predicate.of_word(self.passage.word(site.token)) {
                self.emit(Family::Predicate, number, || Test::Predicate(predicate));
            }
        }
        self.suffixes(Span::at(site.token));
        if self.locus.is_context() {
            self.neighbours(site);
        }
    }

    fn shape(&mut self, span: Span) {
        let Self { extractor, passage, .. } = *self;
        let shapes = span.range().map(|token| extractor.shapes[passage.words[token].index()]);
        self.emit(Family::Shape, shapes.fold(0, |hash, next| mix([hash, next])), || {
            Test::Shape(vec![span.range().map(|token| shape(&passage.word(token).text)).join(" ")])
        });
    }

    fn suffixes(&mut self, span: Span) {
        let word = self.passage.word(span.start);
        let lengths: &[usize] = match (self.locus, word.case) {
            (Locus::LeftWord1, Case::Caseless) => &[2],
            (Locus::RightWord1, Case::Caseless) => &[1, 2, 3, 4],
            (Locus::LeftWord1, _) => &[3],
            (Locus::RightWord1, _) => &[2, 3, 4],
            _ => &[],
        };
        for &length in lengths {
            if let Some((start, _)) = word.folded().char_indices().nth_back(length - 1)
                && (start > 0 || self.extractor.training.may_quote(self.passage, span))
            {
                let suffix = &word.folded()[start..];
                let string = hash_text(suffix);
                let feature = Feature { string, ..self.feature(Family::Suffix, length as u64) };
                self.emit_from(span, feature, || Test::Suffix(vec![suffix.into()]));
            }
        }
    }

    /// The phrases at and just beyond `site`, which is outside this one.
    fn neighbours(&mut self, site: Site) {
        let Self { extractor, passage, locus, .. } = *self;
        let PhraseInContext { document, chart, id, .. } = self.phrase;
        let span = Span::at(site.token);
        let near = chart.label_at(site.token);
        if let Some(label) = near {
            self.emit_label(Family::Phrase, label, |label| Test::Phrase(vec![label]));
        }
        let further = match locus {
            Locus::LeftContext1 => Locus::LeftContext2,
            Locus::RightContext1 => Locus::RightContext2,
            _ => return,
        };
        if near.is_none()
            && let Some(label) = site.next(passage).and_then(|next| chart.label_at(next.token))
            && extractor.training.may_quote(passage, span)
        {
            let feature = self.feature(Family::WordThenPhrase, label.index() as u64);
            if self.note(Feature { width: 2, string: document.name(span), ..feature }, span) {
                let test = Test::Phrase(vec![extractor.training.labels[label].clone()]);
                self.clauses.push(Clause { locus, test: lexeme(passage, span) });
                self.clauses.push(Clause { locus: further, test });
            }
        }
        if extractor.tests_posteriors {
            self.rival(span, chart[id].label);
        }
    }

    fn rival(&mut self, span: Span, label: LabelId) {
        let labels = self.extractor.training.labels;
        let posterior = (&*self.phrase.document.recorded).mean_posterior(span, label);
        for limit in RIVAL_LIMITS.into_iter().filter(|&limit| posterior > limit) {
            let variant = mix([label.index() as u64, limit.to_bits().into()]);
            self.emit(Family::Rival, variant, || Test::TaggerGives(labels[label].clone(), limit));
        }
    }

    /// The tests of `wd-span`.
    fn whole(&mut self) {
        let PhraseInContext { document, chart, id, .. } = self.phrase;
        let span = self.span;
        let own = chart[id].label;
        self.note(self.feature(Family::Always, 0), span);
        if !self.extractor.prototypes.is_empty() {
            self.likenesses(&document.vectors.of_span(span));
        }
        self.lexeme(span);
        // After a model, the names that are known are left to a `def-name`.
        if self.extractor.search != SearchKind::Corrections {
            self.induced(ListKind::Name, self.passage.folded_hash(span));
        }
        self.user_lists(span);
        self.shape(span);
        self.emit(Family::Length, span.len().min(4) as u64, || match span.len() {
            length @ 1..=3 => Test::Length(vec![length as u32]),
            _ => Test::Not(Box::new(Test::Length(vec![1, 2, 3]))),
        });
        if !self.extractor.tests_posteriors {
            return;
        }
        let mut evidence = &*document.recorded;
        let Some(runner_up) = evidence.runner_up(span, own) else { return };
        self.emit_label(Family::RunnerUp, runner_up, Test::RunnerUp);
        let confidence = evidence.mean_posterior(span, own);
        for limit in CONFIDENCE_LIMITS.into_iter().filter(|&limit| confidence < limit) {
            self.emit(Family::Confidence, limit.to_bits().into(), || Test::ConfidenceBelow(limit));
        }
        for label in (0..evidence.classes()).map(LabelId::new).filter(|&label| label != own) {
            self.rival(span, label);
        }
    }
}

/// The test for the words of `span`, in any case.
pub(in crate::induce) fn lexeme(passage: &Passage<'_>, span: Span) -> Test {
    Test::Lexeme(vec![lower_case(&passage.spelling(span)).into()])
}
