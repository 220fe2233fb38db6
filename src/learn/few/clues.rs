//! The plain tests that hold of a phrase: none is negated, distant or of its shape alone.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::learn::TrainingSet;
use crate::learn::features::PhraseInContext;
use crate::lexicon::{AtomHash, LabelId, Passage, comparable, hash_text, lower_case};
use crate::rules::syntax::{Clause, Context, Item, Locus, Phraser, Predicate, Side, Test};
use crate::rules::{List, Site};
use crate::text::{Span, is_unspaced};

/// How far an entry of a user's list is followed.
const LONGEST_ENTRY: usize = 6;
const SUFFIX_LETTERS: [usize; 2] = [3, 4];
const PREDICATES: [Predicate; 2] = [Predicate::Number, Predicate::Capitalized];
pub(super) const PLACES: [Locus; 6] = [
    Locus::Span,
    Locus::RightWord1,
    Locus::LeftWord1,
    Locus::AnyWord,
    Locus::LeftContext1,
    Locus::RightContext1,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum ClueKind {
    Always,
    /// The number of one of the user's lists.
    Listed(usize),
    Words,
    /// The number of letters.
    Suffix(usize),
    /// One of `PREDICATES`.
    Predicate(usize),
    /// The rest of the document has the phrase, with this label.
    Seen(LabelId),
    /// A phrase with this label is next to it.
    Phrase(LabelId),
    /// A word is next to it, and then a phrase with this label.
    WordThenPhrase(LabelId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Clue {
    pub(super) kind: ClueKind,
    pub(super) locus: Locus,
    /// How many tokens it looks at, from the locus on.
    pub(super) width: usize,
    /// The hash of its words or its suffix, if it has any.
    pub(super) words: u64,
}

/// A clue, and the tokens that showed it.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) clue: Clue,
    pub(super) span: Span,
}

pub(super) struct ClueFinder<'a> {
    training: &'a TrainingSet<'a>,
    list_names: Vec<&'a String>,
    /// The numbers of the lists that hold each entry.
    listed: HashMap<u64, Vec<usize>>,
}

fn suffix<'a>(passage: &Passage<'a>, token: usize, letters: usize) -> Option<&'a str> {
    let word = passage.word(token).folded();
    let (start, _) = word.char_indices().nth_back(letters - 1)?;
    Some(&word[start..]).filter(|suffix| start > 1 && suffix.chars().all(char::is_alphabetic))
}

impl<'a> ClueFinder<'a> {
    pub(super) fn new(training: &'a TrainingSet<'a>, lists: &'a BTreeMap<String, List>) -> Self {
        let mut listed: HashMap<u64, Vec<usize>> = HashMap::new();
        for (number, list) in lists.values().enumerate() {
            for entry in list.entries.iter() {
                listed
                    .entry(AtomHash::of(&comparable(entry, false)).value())
                    .or_default()
                    .push(number);
            }
        }
        Self { training, list_names: lists.keys().collect(), listed }
    }

    /// In order of clue, and each once.
    pub(super) fn of(&self, subject: PhraseInContext<'_>) -> Vec<Sighting> {
        let PhraseInContext { document, chart, seen, id } = subject;
        let passage = &document.passage;
        let span = chart[id].span;
        let whole = |kind: ClueKind| Sighting {
            clue: Clue { kind, locus: Locus::Span, width: 0, words: 0 },
            span,
        };
        let mut found = vec![whole(ClueKind::Always)];
        found.extend(self.lists_with(passage, span).map(whole));
        let known = self
            .training
            .gold_labels()
            .filter(|&label| seen.has_span(passage, chart, span, label, Some(id)));
        found.extend(known.map(ClueKind::Seen).map(whole));
        for locus in PLACES {
            match locus {
                Locus::Span => {}
                Locus::AnyWord => {
                    for token in span.range() {
                        self.push_words(passage, locus, Site::inside(token, span), &mut found);
                    }
                }
                _ => {
                    if let Some(site) = locus.site(passage, span) {
                        self.push_words(passage, locus, site, &mut found);
                        push_others(subject, locus, site, &mut found);
                    }
                }
            }
        }
        found.sort_by_key(|sighting| sighting.clue);
        found.dedup_by_key(|sighting| sighting.clue);
        found
    }

    fn lists_with(&self, passage: &Passage<'_>, span: Span) -> impl Iterator<Item = ClueKind> {
        let numbers = self.listed.get(&passage.folded_hash(span).value());
        numbers.into_iter().flatten().map(|&number| ClueKind::Listed(number))
    }

    fn push_words(
        &self,
        passage: &Passage<'_>,
        locus: Locus,
        site: Site,
        found: &mut Vec<Sighting>,
    ) {
        // In an unspaced script a token is one character, and a word is two or three.
        let longest = match passage.word(site.token).text.starts_with(is_unspaced) {
            true => 3,
            false => 1 + usize::from(locus.is_context()),
        };
        let reach = if self.listed.is_empty() { longest } else { LONGEST_ENTRY };
        for at in std::iter::successors(Some(site), |at| at.next(passage)).take(reach) {
            let span = Span::at(site.token).union(Span::at(at.token));
            let mut push = |kind, width, words| {
                found.push(Sighting { clue: Clue { kind, locus, width, words }, span })
            };
            if span.len() <= longest {
                push(ClueKind::Words, span.len(), passage.folded_hash(span).value());
            }
            for kind in self.lists_with(passage, span) {
                push(kind, 1, 0);
            }
        }
    }

    /// Adds to `rule` the test for `sightings`, whose clues differ at most in their words.
    pub(super) fn add_test(&self, rule: &mut Phraser, sightings: &[(&Passage<'_>, Sighting)]) {
        let Clue { kind, locus, .. } = sightings[0].1.clue;
        let label = |label: LabelId| self.training.labels[label].clone();
        let words = || {
            let spelt = sightings
                .iter()
                .map(|(passage, sighting)| lower_case(&passage.spelling(sighting.span)).into());
            Test::Lexeme(spelt.collect())
        };
        let mut tests = match kind {
            ClueKind::Always => return,
            ClueKind::Words => vec![words()],
            ClueKind::WordThenPhrase(next) => vec![words(), Test::Phrase(label(next))],
            ClueKind::Suffix(letters) => {
                let suffixes = sightings.iter().filter_map(|(passage, sighting)| {
                    suffix(passage, sighting.span.start, letters)
                });
                vec![Test::Suffix(suffixes.map(str::to_owned).collect())]
            }
            ClueKind::Listed(number) => vec![Test::List(self.list_names[number].clone())],
            ClueKind::Predicate(number) => vec![Test::Predicate(PREDICATES[number])],
            ClueKind::Seen(known) => vec![Test::Seen(label(known))],
            ClueKind::Phrase(next) => vec![Test::Phrase(label(next))],
        };
        if !locus.is_context() {
            return rule.clauses.push(Clause { locus, test: tests.remove(0) });
        }
        let side = if locus.is_leftward() { Side::Left } else { Side::Right };
        if side == Side::Left {
            tests.reverse();
        }
        let items = tests.into_iter().map(|test| Item::Tests(vec![test])).collect();
        rule.contexts.push(Context { side, is_negated: false, items });
    }
}

/// Appends the clues at `site` that are neither its words nor their lists.
fn push_others(subject: PhraseInContext<'_>, locus: Locus, site: Site, found: &mut Vec<Sighting>) {
    let passage = &subject.document.passage;
    let span = Span::at(site.token);
    let mut push = |kind, width, words| {
        found.push(Sighting { clue: Clue { kind, locus, width, words }, span })
    };
    for (number, predicate) in PREDICATES.iter().enumerate() {
        if predicate.of_word(passage.word(site.token)) {
            push(ClueKind::Predicate(number), 1, 0);
        }
    }
    for letters in SUFFIX_LETTERS.into_iter().filter(|_| locus == Locus::RightWord1) {
        if let Some(suffix) = suffix(passage, site.token, letters) {
            push(ClueKind::Suffix(letters), 1, hash_text(suffix));
        }
    }
    if !locus.is_context() {
        return;
    }
    let beyond = site.next(passage).and_then(|beyond| subject.chart.label_at(beyond.token));
    match (subject.chart.label_at(site.token), beyond) {
        (Some(label), _) => push(ClueKind::Phrase(label), 1, 0),
        (None, Some(label)) => {
            push(ClueKind::WordThenPhrase(label), 2, passage.folded_hash(span).value())
        }
        (None, None) => {}
    }
}
