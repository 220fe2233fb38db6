//! Lists drawn from the training text: each word's commonest class, and each name's commonest label.
//!
//! A list that knew the very text being learned from would look perfect, so each fold has its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::{FOLDS, TrainingDocument, TrainingSet};
use crate::lexicon::{AtomHash, LabelId, Passage, lower_case, usual_label};
use crate::rules::{List, Place};
use crate::text::Span;

/// The longest name that is looked for in running text.
const MAX_TERM_TOKENS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum ListKind {
    Word,
    Name,
    /// A name that capitals do not mark, and that is one most of the times that it occurs.
    Term,
    /// A piece of several characters, in a script with no spaces.
    Piece,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum ListClass {
    Is(LabelId),
    /// Any label but `NONE`.
    Labelled,
    Known,
}

#[derive(Default)]
struct ListEntry {
    spelling: String,
    /// The fold and the label of each of its uses.
    uses: Vec<(usize, LabelId)>,
    /// Its class to each fold, and to new text.
    classes: [Option<LabelId>; FOLDS + 1],
}

pub(super) struct InducedLists<'a> {
    entries: HashMap<(ListKind, u64), ListEntry>,
    names: BTreeMap<(ListKind, ListClass), String>,
    pub(super) user_lists: &'a BTreeMap<String, List>,
    /// Whether rules may test lists of all the words that were seen, and of those that are in no name.
    pub(super) lists_vocabulary: bool,
}

impl<'a> InducedLists<'a> {
    pub(super) fn new(
        training: &TrainingSet<'_>,
        user_lists: &'a BTreeMap<String, List>,
        is_wanted: bool,
    ) -> Self {
        let names = list_names(training, user_lists);
        let mut induced =
            Self { entries: HashMap::new(), names, user_lists, lists_vocabulary: false };
        if is_wanted {
            let mut prefixes = HashSet::new();
            for document in training.train {
                induced.count(document, &mut prefixes);
            }
            for document in training.train {
                induced.count_plain_uses_of_terms(document, &prefixes);
                if training.has_pieces {
                    induced.count_pieces(document);
                }
            }
        }
        for entry in induced.entries.values_mut() {
            let uses = std::mem::take(&mut entry.uses);
            entry.classes = std::array::from_fn(|fold| {
                let elsewhere = uses.iter().filter(|(own, _)| *own != fold);
                usual_label(elsewhere.map(|&(_, label)| label)).map(|(label, _)| label)
            });
        }
        induced
    }

    fn add(&mut self, kind: ListKind, document: &TrainingDocument<'_>, span: Span, label: LabelId) {
        let passage = &document.passage;
        // A list would make `Oslo.` an abbreviation, on the strength of one slip in a corpus.
        let key = &passage.word(span.start).key;
        if span.len() == 1
            && key.strip_suffix('.').is_some_and(|stem| stem.len() > 1 && !stem.contains('.'))
        {
            return;
        }
        let new = || ListEntry {
            spelling: lower_case(&passage.spelling(span)).into(),
            ..ListEntry::default()
        };
        let entry = self.entries.entry((kind, document.name(span))).or_insert_with(new);
        entry.uses.push((document.fold, label));
    }

    /// Adds to `prefixes` each run of tokens that a term starts with.
    fn count(&mut self, document: &TrainingDocument<'_>, prefixes: &mut HashSet<u64>) {
        let passage = &document.passage;
        let mut labels = vec![LabelId::NONE; passage.len()];
        for gold in document.gold {
            labels[gold.span.range()].fill(gold.label);
            self.add(ListKind::Name, document, gold.span, gold.label);
            if gold.span.len() <= MAX_TERM_TOKENS
                && !gold.span.range().all(|token| passage.word(token).is_capitalized())
            {
                self.add(ListKind::Term, document, gold.span, gold.label);
                let runs = gold.span.range().map(|last| Span::new(gold.span.start, last + 1));
                prefixes.extend(runs.map(|run| document.name(run)));
            }
        }
        for (token, &label) in labels.iter().enumerate() {
            self.add(ListKind::Word, document, Span::at(token), label);
        }
        for run in capitalized_runs(passage).filter(|&run| document.gold_over(run).is_empty()) {
            self.add(ListKind::Name, document, run, LabelId::NONE);
        }
    }

    fn count_pieces(&mut self, document: &TrainingDocument<'_>) {
        for piece in document.pieces().filter(|piece| piece.len() > 1) {
            let label = document.gold_around(piece).map_or(LabelId::NONE, |gold| gold.label);
            self.add(ListKind::Piece, document, piece, label);
        }
    }

    fn count_plain_uses_of_terms(
        &mut self,
        document: &TrainingDocument<'_>,
        prefixes: &HashSet<u64>,
    ) {
        let passage = &document.passage;
        for start in 0..passage.len() {
            let mut hash = AtomHash::EMPTY;
            for span in (start..passage.len()).map(|last| Span::new(start, last + 1)) {
                hash = hash.then(passage.word(span.end - 1).folded_hash());
                if !prefixes.contains(&hash.value()) {
                    break;
                }
                let is_term = self.entries.contains_key(&(ListKind::Term, hash.value()));
                if is_term && document.gold_around(span).is_none() {
                    self.add(ListKind::Term, document, span, LabelId::NONE);
                }
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn class(&self, kind: ListKind, hash: AtomHash, fold: usize) -> Option<LabelId> {
        self.entries.get(&(kind, hash.value()))?.classes[fold]
    }

    pub(super) fn name(&self, kind: ListKind, class: ListClass) -> String {
        self.names[&(kind, class)].clone()
    }

    /// The list called `name`, as `fold` sees it.
    pub(super) fn list(&self, name: &str, fold: usize) -> List {
        let Some((&(kind, class), _)) = self.names.iter().find(|(_, known)| *known == name) else {
            return self.user_lists[name].clone();
        };
        let is_member = |label: LabelId| match class {
            ListClass::Is(wanted) => label == wanted,
            ListClass::Labelled => label != LabelId::NONE,
            ListClass::Known => true,
        };
        let members = self
            .entries
            .iter()
            .filter(|((own, _), entry)| *own == kind && entry.classes[fold].is_some_and(is_member));
        List {
            values: Arc::default(),
            entries: Arc::new(
                members.map(|(_, entry)| entry.spelling.clone()).sorted_unstable().collect(),
            ),
            place: Place::default(),
        }
    }
}

/// A name for each list that can be induced, such as `loc-word`. None is the name of a user's list.
fn list_names(
    training: &TrainingSet<'_>,
    user_lists: &BTreeMap<String, List>,
) -> BTreeMap<(ListKind, ListClass), String> {
    let mut names = BTreeMap::new();
    for (kind, noun) in [
        (ListKind::Word, "word"),
        (ListKind::Name, "name"),
        (ListKind::Term, "term"),
        (ListKind::Piece, "piece"),
    ] {
        for class in
            training.all_labels().map(ListClass::Is).chain([ListClass::Labelled, ListClass::Known])
        {
            let adjective = match class {
                ListClass::Is(LabelId::NONE) => "plain".into(),
                ListClass::Is(label) => lower_case(training.labels[label].as_str())
                    .replace(|c: char| !c.is_alphanumeric(), "-"),
                ListClass::Labelled => "name".into(),
                ListClass::Known => "known".into(),
            };
            let mut name = format!("{adjective}-{noun}");
            while user_lists.contains_key(&name) || names.values().contains(&name) {
                name += "-2";
            }
            names.insert((kind, class), name);
        }
    }
    names
}

fn capitalized_runs(passage: &Passage<'_>) -> impl Iterator<Item = Span> {
    let capitalized =
        (0..passage.len()).filter(|&token| passage.word(token).is_capitalized()).map(Span::at);
    capitalized.coalesce(|run, next| {
        if run.end == next.start && passage.continues_at(next.start) {
            Ok(run.union(next))
        } else {
            Err((run, next))
        }
    })
}
