//! Finds the places of entities that are given as strings with no offsets, as language models give
//! them.

mod words;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use aho_corasick::Anchored;
use aho_corasick::automaton::Automaton;
use aho_corasick::nfa::contiguous::NFA;
use hashbrown::HashMap;
use itertools::Itertools;

use crate::text::{Entity, Label, Span};
use words::{Likeness, SpeltText, Words};

/// Of the uses that end at one place only the longest are kept, so that strings which all contain
/// one another cannot fill the memory.
const MAX_NESTED: usize = 8;

/// What became of a list of strings.
#[derive(Debug, Default)]
pub(crate) struct Placed {
    /// In text order, with no overlaps.
    pub(crate) entities: Vec<Entity>,
    /// For each entity, the index of its string.
    pub(crate) sources: Vec<usize>,
    /// The indices of the strings that were found nowhere.
    pub(crate) unplaced: Vec<usize>,
}

/// Marks each whole-word use of each string, the longer first.
///
/// A string is compared ever more loosely until it has a use: see [`Likeness`]. One that is listed
/// several times gives its labels to its uses in turn, and the last label to any further uses.
pub(crate) fn place_strings(text: &str, strings: &[(&str, Label)]) -> Placed {
    let words = Words::of(text);
    let mut search = Search {
        words: &words,
        is_found: vec![false; strings.len()],
        listings: Vec::new(),
        uses: Vec::new(),
    };
    let spellings = join_pieces(strings);
    for likeness in [Likeness::Same, Likeness::Caseless, Likeness::Affixed, Likeness::Loose] {
        search.look_for(spellings.iter().cloned(), likeness);
        for respell in [without_outer_marks, after_arabic_preposition] {
            let respelt = spellings.iter().filter_map(|(at, string)| Some((*at, respell(string)?)));
            search.look_for(respelt, likeness);
        }
    }
    // A piece shares the fate of its word. If that is not in the text, the parts are of two words.
    for (index, (string, _)) in strings.iter().enumerate().skip(1) {
        if as_piece(string).is_some() {
            search.is_found[index] = search.is_found[index - 1];
        }
    }
    let indexed = || strings.iter().map(|(string, _)| *string).enumerate();
    let openings = indexed().tuple_windows().filter(|(_, (_, next))| as_piece(next).is_some());
    search.look_for(openings.map(|((at, string), _)| (at, string.into())), Likeness::Same);
    let pieces = indexed().filter_map(|(at, string)| Some((at, as_piece(string)?.into())));
    search.look_for(pieces, Likeness::WordEnd);
    search.mark(text, strings)
}

/// The letters of a later piece of a word, which WordPiece writes as `##ington`.
fn as_piece(string: &str) -> Option<&str> {
    string.trim().strip_prefix("##").filter(|rest| rest.starts_with(char::is_alphanumeric))
}

/// Each string with its index, with the pieces of words joined and SentencePiece's spaces restored.
fn join_pieces(strings: &[(&str, Label)]) -> Vec<(usize, String)> {
    let mended = |string: &str| string.trim().replace(" ##", "").replace('▁', " ");
    let mut joined: Vec<(usize, String)> = Vec::new();
    for (index, (string, _)) in strings.iter().enumerate() {
        match (as_piece(string), joined.last_mut()) {
            (Some(piece), Some((_, last))) => last.push_str(&mended(piece)),
            _ => joined.push((index, mended(string))),
        }
    }
    joined
}

/// `string` without the quotes, emphasis or punctuation that came with it, if it has any.
fn without_outer_marks(string: &str) -> Option<String> {
    let bare = string.trim_matches(|c| " .,;:!?*`\"'“”‘’„«»()[]。、，「」『』《》".contains(c));
    (bare != string).then(|| bare.into())
}

/// How a name with the Arabic article is written after `ل`, which takes the article's first letter.
fn after_arabic_preposition(string: &str) -> Option<String> {
    string.strip_prefix("ال").map(|rest| format!("لل{rest}"))
}

/// A run of words that spells a string.
struct Use {
    span: Span,
    /// An index into `Search::listings`.
    listing: usize,
    /// Greater for the uses that a later, looser search found.
    looseness: usize,
}

struct Search<'a> {
    words: &'a Words,
    is_found: Vec<bool>,
    /// For each distinct spelling that was looked for, the indices of the strings that have it.
    listings: Vec<Vec<usize>>,
    uses: Vec<Use>,
}

impl Search<'_> {
    /// Adds the uses of those of the indexed `strings` that have none yet.
    fn look_for(&mut self, strings: impl Iterator<Item = (usize, String)>, likeness: Likeness) {
        let mut wanted: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (index, string) in strings.filter(|(index, _)| !self.is_found[*index]) {
            let letters = SpeltText::new(&Words::of(&string), likeness).letters;
            wanted.entry(letters).or_default().push(index);
        }
        wanted.remove("");
        if wanted.is_empty() {
            return;
        }
        let automaton = NFA::builder()
            .prefilter(false)
            .build(wanted.keys())
            .expect("a record is far smaller than an automaton may be");
        let first_listing = self.listings.len();
        let first_use = self.uses.len();
        let mut is_used = vec![false; wanted.len()];
        let text = SpeltText::new(self.words, likeness);
        // For each state, the strings that end there, the longest first, and those that may have no
        // use yet. To try them all at each place would take their number times the text's length.
        let mut endings = HashMap::new();
        let mut state = automaton.start_state(Anchored::No).expect("it is built for such a search");
        for (end, byte) in (1..).zip(text.letters.bytes()) {
            state = automaton.next_state(Anchored::No, state, byte);
            if !automaton.is_match(state) {
                continue;
            }
            let (nested, unused) = endings.entry(state).or_insert_with(|| {
                let all =
                    (0..automaton.match_len(state)).map(|n| automaton.match_pattern(state, n));
                let all = all.sorted_by_key(|&id| Reverse(automaton.pattern_len(id))).collect_vec();
                (all.clone(), all)
            });
            let words_of = |id| text.words_at(end - automaton.pattern_len(id)..end);
            unused.retain(|&id| {
                is_used[id] = is_used[id] || words_of(id).is_some();
                !is_used[id]
            });
            let fitting = nested.iter().filter_map(|&id| {
                let listing = first_listing + id.as_usize();
                Some(Use { span: words_of(id)?, listing, looseness: first_use })
            });
            self.uses.extend(fitting.take(MAX_NESTED));
        }
        for (indices, is_used) in wanted.into_values().zip(is_used) {
            for &index in &indices {
                self.is_found[index] = is_used;
            }
            self.listings.push(indices);
        }
    }

    fn mark(mut self, text: &str, strings: &[(&str, Label)]) -> Placed {
        let bytes = |found: &Use| self.words.bytes(found.span);
        self.uses.sort_by_key(|found| (Reverse(bytes(found).len()), found.looseness, found.span));
        let mut is_taken = vec![false; self.words.len()];
        self.uses.retain(|Use { span, .. }| {
            // No use lies around a longer one, so only its ends can be taken.
            let is_free = !is_taken[span.start] && !is_taken[span.end - 1];
            if is_free {
                is_taken[span.range()].fill(true);
            }
            is_free
        });
        self.uses.sort_by_key(|found| found.span);
        let mut placed = Placed::default();
        let mut turns = vec![0; self.listings.len()];
        for found in &self.uses {
            let listing = &self.listings[found.listing];
            let source = listing[turns[found.listing].min(listing.len() - 1)];
            turns[found.listing] += 1;
            placed.entities.push(Entity::new(text, bytes(found), strings[source].1.clone()));
            placed.sources.push(source);
        }
        placed.unplaced = self.is_found.iter().positions(|is_found| !is_found).collect();
        placed
    }
}
