//! The tests that the learner may use, as they hold of one phrase.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use itertools::Itertools;

use super::lists::{InducedLists, ListClass, ListKind};
use super::prototypes::Prototype;
use super::{TrainingDocument, TrainingSet};
use crate::lexicon::{AtomHash, Case, LabelId, comparable, dot, hash_text, lower_case, mix, shape};
use crate::rules::syntax::{Locus, Test};
use crate::rules::{Chart, DocumentLexicon, Evidence, List, PhraseId, Site};
use crate::text::{Span, is_unspaced};

const CONFIDENCE_LIMITS: [f32; 5] = [0.6, 0.8, 0.95, 0.99, 0.999];
const RIVAL_LIMITS: [f32; 3] = [0.01, 0.1, 0.3];
const LIKENESS_LIMITS: &[f32] = &[0.1, 0.2, 0.3, 0.45];
/// After a tagger, and for single characters, a looser likeness fits only by chance.
pub(super) const CLOSE_LIKENESS_LIMITS: &[f32] = &[0.45];
/// How far an entry of a user's list is followed.
const MAX_ENTRY_TOKENS: usize = 8;

/// One true test. Spelling it out is put off, since few are ever needed.
pub(super) struct Feature<'a> {
    /// The same for the same test at the same locus.
    pub(super) key: u64,
    pub(super) locus: Locus,
    /// Whether it names a particular word, and so is more likely to fit by chance.
    pub(super) is_lexical: bool,
    /// Nothing, for the test that always holds.
    pub(super) test: &'a dyn Fn() -> Option<Test>,
}

#[derive(Clone, Copy)]
enum FeatureFamily {
    Always,
    Lexeme,
    Suffix,
    Shape,
    Induced,
    UserList,
    Pos,
    Phrase,
    Edge,
    Length,
    Seen,
    Unseen,
    Confidence,
    Rival,
    RunnerUp,
    Like,
}

/// Lists the tests that hold of a phrase.
pub(super) struct FeatureExtractor<'a> {
    training: &'a TrainingSet<'a>,
    induced: &'a InducedLists<'a>,
    prototypes: Vec<Prototype>,
    /// Whether to leave out the tests that little text makes look better than they are.
    pub(super) is_plain: bool,
    pub(super) tests_posteriors: bool,
    /// The least cosines that `like` tests may have.
    pub(super) likeness_limits: &'static [f32],
    /// The hash of each word type's shape.
    shapes: Vec<u64>,
    /// The user's lists that hold each entry.
    listed: HashMap<u64, Vec<&'a str>>,
}

/// A phrase in its place.
#[derive(Clone, Copy)]
pub(super) struct PhraseInContext<'a> {
    pub(super) document: &'a TrainingDocument<'a>,
    pub(super) chart: &'a Chart,
    pub(super) seen: &'a DocumentLexicon,
    pub(super) id: PhraseId,
}

struct Emitter<'a> {
    locus: Locus,
    is_plain: bool,
    visit: &'a mut dyn FnMut(Feature<'_>),
}

impl Emitter<'_> {
    fn emit(&mut self, family: FeatureFamily, value: u64, test: impl Fn() -> Test) {
        let is_distant = matches!(
            self.locus,
            Locus::LeftContext2 | Locus::RightContext2 | Locus::LeftWord2 | Locus::RightWord2
        );
        let names_no_word = matches!(
            family,
            FeatureFamily::Shape
                | FeatureFamily::Length
                | FeatureFamily::Edge
                | FeatureFamily::Unseen
        );
        if self.is_plain && (is_distant || names_no_word) {
            return;
        }
        let key = mix([self.locus as u64, family as u64, value]);
        let is_lexical = matches!(family, FeatureFamily::Lexeme | FeatureFamily::Suffix);
        let test = || (!matches!(family, FeatureFamily::Always)).then(&test);
        (self.visit)(Feature { key, locus: self.locus, is_lexical, test: &test });
    }
}

impl<'a> FeatureExtractor<'a> {
    pub(super) fn new(
        training: &'a TrainingSet<'a>,
        induced: &'a InducedLists<'a>,
        user_lists: &'a BTreeMap<String, List>,
        prototypes: Vec<Prototype>,
    ) -> Self {
        let words =
            training.train.first().map_or(&[][..], |document| document.passage.lexicon.words());
        let mut listed: HashMap<u64, Vec<&str>> = HashMap::new();
        for (name, list) in user_lists {
            for entry in list.entries.iter() {
                let hash = AtomHash::of(&comparable(entry, false));
                listed.entry(hash.value()).or_default().push(name);
            }
        }
        Self {
            training,
            induced,
            prototypes,
            is_plain: false,
            tests_posteriors: true,
            likeness_limits: LIKENESS_LIMITS,
            shapes: words.iter().map(|word| hash_text(&shape(&word.text))).collect(),
            listed,
        }
    }

    /// Visits the true tests that do not depend on the document's lexicon. One may come twice.
    pub(super) fn of_place(
        &self,
        subject: PhraseInContext<'_>,
        visit: &mut dyn FnMut(Feature<'_>),
    ) {
        let passage = &subject.document.passage;
        let span = subject.chart[subject.id].span;
        for (locus, _) in Locus::SPELLINGS {
            let out = &mut Emitter { locus, is_plain: self.is_plain, visit };
            match (locus, locus.site(passage, span)) {
                (Locus::Span, _) => self.of_span(subject, span, out),
                (Locus::AnyWord, _) => {
                    for token in span.range() {
                        self.of_word(subject.document, Site::inside(token, span), out);
                    }
                }
                (_, Some(site)) => self.of_site(subject, site, out),
                (_, None) => {
                    // `not` holds where there is no word at all.
                    self.induced(ListKind::Word, AtomHash::EMPTY, subject.document.fold, out);
                    if locus.is_context() {
                        out.emit(FeatureFamily::Edge, 0, || Test::Edge);
                    }
                }
            }
        }
    }

    /// Visits the true tests of what the rest of the document has labelled.
    pub(super) fn of_document(
        &self,
        subject: PhraseInContext<'_>,
        visit: &mut dyn FnMut(Feature<'_>),
    ) {
        let PhraseInContext { document: TrainingDocument { passage, .. }, chart, seen, id } =
            subject;
        let span = chart[id].span;
        let own = chart[id].label;
        for label in self.training.gold_labels() {
            let test = || Test::Seen(self.training.labels[label].clone());
            let mut emit = |locus: Locus| {
                Emitter { locus, is_plain: self.is_plain, visit }.emit(
                    FeatureFamily::Seen,
                    label.index() as u64,
                    test,
                )
            };
            for token in span.range() {
                if !seen.has_word(passage, chart, token, label, Some(id)) {
                    continue;
                }
                emit(Locus::AnyWord);
                if token == span.start {
                    emit(Locus::LeftWord1);
                }
                if token + 1 == span.end {
                    emit(Locus::RightWord1);
                }
            }
            if seen.has_span(passage, chart, span, label, Some(id)) {
                emit(Locus::Span);
            } else if label == own {
                Emitter { locus: Locus::Span, is_plain: self.is_plain, visit }.emit(
                    FeatureFamily::Unseen,
                    0,
                    || Test::Not(Box::new(test())),
                );
            }
        }
    }

    fn induced(&self, kind: ListKind, hash: AtomHash, fold: usize, out: &mut Emitter<'_>) {
        let list = |class: ListClass| Test::List(self.induced.name(kind, class));
        match self.induced.class(kind, hash, fold) {
            Some(LabelId::NONE) if kind == ListKind::Word && !self.induced.lists_vocabulary => {}
            Some(label) => out
                .emit(FeatureFamily::Induced, label.index() as u64, || list(ListClass::Is(label))),
            None if self.induced.is_empty() || !self.induced.lists_vocabulary => {}
            None => out.emit(FeatureFamily::Induced, u64::MAX, || {
                Test::Not(Box::new(list(ListClass::Known)))
            }),
        }
    }

    fn likenesses(&self, vector: &[f32], out: &mut Emitter<'_>) {
        let locus = out.locus;
        for (number, prototype) in
            self.prototypes.iter().enumerate().filter(|(_, own)| own.locus == locus)
        {
            let cosine = dot(vector, &prototype.direction);
            for &least in self.likeness_limits.iter().filter(|&&least| cosine >= least) {
                let value = mix([number as u64, least.to_bits().into()]);
                out.emit(FeatureFamily::Like, value, || Test::Like {
                    examples: prototype.examples.clone(),
                    least,
                });
            }
        }
    }

    fn lexeme(&self, document: &TrainingDocument<'_>, span: Span, out: &mut Emitter<'_>) {
        let passage = &document.passage;
        if !self.training.may_quote(passage, span) {
            return;
        }
        out.emit(FeatureFamily::Lexeme, passage.folded_hash(span).value(), || {
            Test::Lexeme(vec![lower_case(&passage.spelling(span)).into()])
        });
    }

    fn user_lists(&self, document: &TrainingDocument<'_>, span: Span, out: &mut Emitter<'_>) {
        for &name in
            self.listed.get(&document.passage.folded_hash(span).value()).into_iter().flatten()
        {
            out.emit(FeatureFamily::UserList, hash_text(name), || Test::List(name.into()));
        }
    }

    /// The tests that `wd-any` has in common with the places.
    fn of_word(&self, document: &TrainingDocument<'_>, site: Site, out: &mut Emitter<'_>) {
        let passage = &document.passage;
        let token = site.token;
        self.lexeme(document, Span::at(token), out);
        self.induced(ListKind::Word, passage.word(token).folded_hash(), document.fold, out);
        if let Some(part) = document.recorded.parts_of_speech.get(token) {
            out.emit(FeatureFamily::Pos, hash_text(part), || Test::Pos(vec![part.to_string()]));
        }
        let runs = || {
            std::iter::successors(Some(site), |at| at.next(passage))
                .map(|at| Span::at(token).union(Span::at(at.token)))
        };
        if !self.listed.is_empty() {
            for span in runs().take(MAX_ENTRY_TOKENS) {
                self.user_lists(document, span, out);
            }
        }
        // There a token is one character, and a word is two or three.
        if passage.word(token).text.starts_with(is_unspaced) {
            let longer = if out.locus == Locus::AnyWord { 1 } else { 2 };
            for span in runs().skip(1).take(longer) {
                self.lexeme(document, span, out);
            }
        }
    }

    fn of_site(&self, subject: PhraseInContext<'_>, site: Site, out: &mut Emitter<'_>) {
        let PhraseInContext { document, chart, id, .. } = subject;
        let token = site.token;
        let word = document.passage.word(token);
        self.of_word(document, site, out);
        if !self.prototypes.is_empty() {
            self.likenesses(document.vectors.of_token(token), out);
        }
        out.emit(FeatureFamily::Shape, self.shapes[document.passage.words[token].index()], || {
            Test::Shape(vec![shape(&word.text).into()])
        });
        let lengths: &[usize] = match (out.locus, word.case) {
            (Locus::LeftWord1, Case::Caseless) => &[2],
            (Locus::RightWord1, Case::Caseless) => &[1, 2],
            (Locus::LeftWord1, _) => &[3],
            (Locus::RightWord1, _) => &[2, 3],
            _ => &[],
        };
        for length in lengths {
            let Some((start, _)) = word.folded().char_indices().nth_back(length - 1) else {
                continue;
            };
            if start == 0 && !self.training.may_quote(&document.passage, Span::at(token)) {
                continue;
            }
            let suffix = &word.folded()[start..];
            out.emit(FeatureFamily::Suffix, hash_text(suffix), || {
                Test::Suffix(vec![suffix.into()])
            });
        }
        if out.locus.is_context()
            && let Some(label) = chart.label_at(token)
        {
            out.emit(FeatureFamily::Phrase, label.index() as u64, || {
                Test::Phrase(self.training.labels[label].clone())
            });
        }
        if self.tests_posteriors && matches!(out.locus, Locus::LeftContext1 | Locus::RightContext1)
        {
            self.rival(document, Span::at(token), chart[id].label, out);
        }
    }

    fn rival(
        &self,
        document: &TrainingDocument<'_>,
        span: Span,
        label: LabelId,
        out: &mut Emitter<'_>,
    ) {
        let posterior = (&*document.recorded).mean_posterior(span, label);
        for limit in RIVAL_LIMITS.into_iter().filter(|&limit| posterior > limit) {
            let value = mix([label.index() as u64, limit.to_bits().into()]);
            out.emit(FeatureFamily::Rival, value, || {
                Test::TaggerGives(self.training.labels[label].clone(), limit)
            });
        }
    }

    fn of_span(&self, subject: PhraseInContext<'_>, span: Span, out: &mut Emitter<'_>) {
        let document = subject.document;
        let own = subject.chart[subject.id].label;
        let passage = &document.passage;
        out.emit(FeatureFamily::Always, 0, || Test::Edge);
        if !self.prototypes.is_empty() {
            self.likenesses(&document.vectors.of_span(span), out);
        }
        self.lexeme(document, span, out);
        self.induced(ListKind::Name, passage.folded_hash(span), document.fold, out);
        self.user_lists(document, span, out);
        let shapes = span
            .range()
            .fold(0, |hash, token| mix([hash, self.shapes[passage.words[token].index()]]));
        out.emit(FeatureFamily::Shape, shapes, || {
            Test::Shape(vec![span.range().map(|token| shape(&passage.word(token).text)).join(" ")])
        });
        out.emit(FeatureFamily::Length, span.len().min(4) as u64, || match span.len() {
            length @ 1..=3 => Test::Length(vec![length as u32]),
            _ => Test::Not(Box::new(Test::Length(vec![1, 2, 3]))),
        });
        if !self.tests_posteriors {
            return;
        }
        let mut evidence = &*document.recorded;
        let Some(runner_up) = evidence.runner_up(span, own) else { return };
        out.emit(FeatureFamily::RunnerUp, runner_up.index() as u64, || {
            Test::RunnerUp(self.training.labels[runner_up].clone())
        });
        let confidence = evidence.mean_posterior(span, own);
        for limit in CONFIDENCE_LIMITS.into_iter().filter(|&limit| confidence < limit) {
            out.emit(FeatureFamily::Confidence, limit.to_bits().into(), || {
                Test::ConfidenceBelow(limit)
            });
        }
        for label in (0..evidence.classes()).map(LabelId::new) {
            if label != own {
                self.rival(document, span, label, out);
            }
        }
    }
}
