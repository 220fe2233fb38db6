//! The tests that the learner may use, as they hold of one phrase.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use itertools::Itertools;

use super::lists::{Class, Induced, Kind};
use super::{TrainingDocument, TrainingSet};
use crate::lexicon::{AtomHash, Case, LabelId, fold_case, hash_text, mix, shape};
use crate::rules::syntax::{Locus, Test};
use crate::rules::{Chart, DocumentLexicon, Evidence, List, PhraseId, Site, comparable};
use crate::text::{Span, is_unspaced};

const CONFIDENCE_LIMITS: [f32; 5] = [0.6, 0.8, 0.95, 0.99, 0.999];
const RIVAL_LIMITS: [f32; 3] = [0.01, 0.1, 0.3];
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
enum Family {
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
}

pub(super) struct Vocabulary<'a> {
    course: &'a TrainingSet<'a>,
    induced: &'a Induced<'a>,
    /// The hash of each word type's shape.
    shapes: Vec<u64>,
    /// The user's lists that hold each entry.
    listed: HashMap<u64, Vec<&'a str>>,
}

/// A phrase in its place.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) lesson: &'a TrainingDocument<'a>,
    pub(super) chart: &'a Chart,
    pub(super) seen: &'a DocumentLexicon,
    pub(super) id: PhraseId,
}

struct Emitter<'a> {
    locus: Locus,
    visit: &'a mut dyn FnMut(Feature<'_>),
}

impl Emitter<'_> {
    fn emit(&mut self, family: Family, value: u64, test: impl Fn() -> Test) {
        let key = mix([self.locus as u64, family as u64, value]);
        let is_lexical = matches!(family, Family::Lexeme | Family::Suffix);
        let test = || (!matches!(family, Family::Always)).then(&test);
        (self.visit)(Feature { key, locus: self.locus, is_lexical, test: &test });
    }
}

impl<'a> Vocabulary<'a> {
    pub(super) fn new(
        course: &'a TrainingSet<'a>,
        induced: &'a Induced<'a>,
        user_lists: &'a BTreeMap<String, List>,
    ) -> Self {
        let words = course.train.first().map_or(&[][..], |lesson| lesson.passage.lexicon.words());
        let mut listed: HashMap<u64, Vec<&str>> = HashMap::new();
        for (name, list) in user_lists {
            list.entries.iter().for_each(|entry| {
                listed
                    .entry(AtomHash::of(&comparable(entry, false)).value())
                    .or_default()
                    .push(name)
            });
        }
        Self {
            course,
            induced,
            shapes: words.iter().map(|word| hash_text(&shape(&word.text))).collect(),
            listed,
        }
    }

    /// Visits the true tests that do not depend on the document's lexicon. One may come twice.
    pub(super) fn of_place(&self, subject: Subject<'_>, visit: &mut dyn FnMut(Feature<'_>)) {
        let (passage, span) = (&subject.lesson.passage, subject.chart[subject.id].span);
        for (locus, _) in Locus::SPELLINGS {
            let out = &mut Emitter { locus, visit };
            match (locus, locus.site(passage, span)) {
                (Locus::Span, _) => self.of_span(subject, span, out),
                (Locus::AnyWord, _) => span
                    .range()
                    .for_each(|token| self.of_word(subject.lesson, Site::inside(token, span), out)),
                (_, Some(site)) => self.of_site(subject, site, out),
                (_, None) => {
                    // `not` holds where there is no word at all.
                    self.induced(Kind::Word, AtomHash::EMPTY, subject.lesson.fold, out);
                    if locus.is_context() {
                        out.emit(Family::Edge, 0, || Test::Edge);
                    }
                }
            }
        }
    }

    pub(super) fn of_document(&self, subject: Subject<'_>, visit: &mut dyn FnMut(Feature<'_>)) {
        let Subject { lesson: TrainingDocument { passage, .. }, chart, seen, id } = subject;
        let (span, own) = (chart[id].span, chart[id].label);
        for label in self.course.taught() {
            let test = || Test::Seen(self.course.labels[label].clone());
            let mut emit = |locus: Locus| {
                Emitter { locus, visit }.emit(Family::Seen, label.index() as u64, test)
            };
            for token in
                span.range().filter(|&token| seen.has_word(passage, chart, token, label, Some(id)))
            {
                let loci = [
                    (Locus::AnyWord, true),
                    (Locus::LeftWord1, token == span.start),
                    (Locus::RightWord1, token + 1 == span.end),
                ];
                loci.into_iter().filter(|&(_, is_here)| is_here).for_each(|(locus, _)| emit(locus));
            }
            if seen.has_span(passage, chart, span, label, Some(id)) {
                emit(Locus::Span);
            } else if label == own {
                Emitter { locus: Locus::Span, visit }
                    .emit(Family::Unseen, 0, || Test::Not(Box::new(test())));
            }
        }
    }

    fn induced(&self, kind: Kind, hash: AtomHash, fold: usize, out: &mut Emitter<'_>) {
        let list = |class: Class| Test::List(self.induced.name(kind, class));
        match self.induced.class(kind, hash, fold) {
            Some(label) => {
                out.emit(Family::Induced, label.index() as u64, || list(Class::Is(label)))
            }
            None if self.induced.is_empty() => {}
            None => out.emit(Family::Induced, u64::MAX, || Test::Not(Box::new(list(Class::Known)))),
        }
    }

    fn lexeme(&self, lesson: &TrainingDocument<'_>, span: Span, out: &mut Emitter<'_>) {
        let passage = &lesson.passage;
        out.emit(Family::Lexeme, passage.hash(span).value(), || {
            Test::Lexeme(vec![fold_case(&passage.spelling(span)).into()])
        });
    }

    fn user_lists(&self, lesson: &TrainingDocument<'_>, span: Span, out: &mut Emitter<'_>) {
        for &name in self.listed.get(&lesson.passage.hash(span).value()).into_iter().flatten() {
            out.emit(Family::UserList, hash_text(name), || Test::List(name.into()));
        }
    }

    /// The tests that `wd-any` has in common with the places.
    fn of_word(&self, lesson: &TrainingDocument<'_>, site: Site, out: &mut Emitter<'_>) {
        let (passage, token) = (&lesson.passage, site.token);
        self.lexeme(lesson, Span::at(token), out);
        self.induced(Kind::Word, passage.word(token).hash, lesson.fold, out);
        if let Some(part) = lesson.recorded.parts_of_speech.get(token) {
            out.emit(Family::Pos, hash_text(part), || Test::Pos(vec![part.to_string()]));
        }
        let runs = || {
            std::iter::successors(Some(site), |at| at.next(passage))
                .map(|at| Span::at(token).union(Span::at(at.token)))
        };
        if !self.listed.is_empty() {
            runs().take(MAX_ENTRY_TOKENS).for_each(|span| self.user_lists(lesson, span, out));
        }
        // There a token is one character, and a word is two or three.
        if passage.word(token).text.starts_with(is_unspaced) {
            runs()
                .skip(1)
                .take(if out.locus == Locus::AnyWord { 1 } else { 2 })
                .for_each(|span| self.lexeme(lesson, span, out));
        }
    }

    fn of_site(&self, subject: Subject<'_>, site: Site, out: &mut Emitter<'_>) {
        let Subject { lesson, chart, id, .. } = subject;
        let (token, word) = (site.token, lesson.passage.word(site.token));
        self.of_word(lesson, site, out);
        out.emit(Family::Shape, self.shapes[lesson.passage.words[token].index()], || {
            Test::Shape(vec![shape(&word.text).into()])
        });
        let lengths: &[usize] = match (out.locus, word.case) {
            (Locus::LeftWord1, Case::Caseless) => &[2],
            (Locus::RightWord1, Case::Caseless) => &[1, 2],
            (Locus::LeftWord1, _) => &[3],
            (Locus::RightWord1, _) => &[2, 3],
            _ => &[],
        };
        for (at, _) in
            lengths.iter().filter_map(|length| word.key.char_indices().nth_back(length - 1))
        {
            out.emit(Family::Suffix, hash_text(&word.key[at..]), || {
                Test::Suffix(vec![word.key[at..].into()])
            });
        }
        if let Some(label) = chart.label_at(token).filter(|_| out.locus.is_context()) {
            out.emit(Family::Phrase, label.index() as u64, || {
                Test::Phrase(self.course.labels[label].clone())
            });
        }
        if matches!(out.locus, Locus::LeftContext1 | Locus::RightContext1) {
            self.rival(lesson, Span::at(token), chart[id].label, out);
        }
    }

    fn rival(
        &self,
        lesson: &TrainingDocument<'_>,
        span: Span,
        label: LabelId,
        out: &mut Emitter<'_>,
    ) {
        let posterior = (&lesson.recorded).mean_posterior(span, label);
        for limit in RIVAL_LIMITS.into_iter().filter(|&limit| posterior > limit) {
            let value = mix([label.index() as u64, limit.to_bits().into()]);
            out.emit(Family::Rival, value, || {
                Test::TaggerGives(self.course.labels[label].clone(), limit)
            });
        }
    }

    fn of_span(&self, subject: Subject<'_>, span: Span, out: &mut Emitter<'_>) {
        let (lesson, own) = (subject.lesson, subject.chart[subject.id].label);
        let passage = &lesson.passage;
        out.emit(Family::Always, 0, || Test::Edge);
        self.lexeme(lesson, span, out);
        self.induced(Kind::Name, passage.hash(span), lesson.fold, out);
        self.user_lists(lesson, span, out);
        let shapes = span
            .range()
            .fold(0, |hash, token| mix([hash, self.shapes[passage.words[token].index()]]));
        out.emit(Family::Shape, shapes, || {
            Test::Shape(vec![span.range().map(|token| shape(&passage.word(token).text)).join(" ")])
        });
        out.emit(Family::Length, span.len().min(4) as u64, || match span.len() {
            length @ 1..=3 => Test::Length(vec![length as u32]),
            _ => Test::Not(Box::new(Test::Length(vec![1, 2, 3]))),
        });
        let mut evidence = &lesson.recorded;
        let Some(runner_up) = evidence.runner_up(span, own) else { return };
        out.emit(Family::RunnerUp, runner_up.index() as u64, || {
            Test::RunnerUp(self.course.labels[runner_up].clone())
        });
        let confidence = evidence.mean_posterior(span, own);
        for limit in CONFIDENCE_LIMITS.into_iter().filter(|&limit| confidence < limit) {
            out.emit(Family::Confidence, limit.to_bits().into(), || Test::ConfidenceBelow(limit));
        }
        (0..evidence.classes())
            .map(LabelId::new)
            .filter(|&label| label != own)
            .for_each(|label| self.rival(lesson, span, label, out));
    }
}
