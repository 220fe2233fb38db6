//! The hashes of a name's atoms, without making the atoms, which is most of the cost of an index.

use compact_str::CompactString;
use hashbrown::HashMap;

use super::matching::{CaseFolding, Matching, is_punctuation};
use crate::lexicon::hash_text;

/// Enough for the words that recur in a table, such as `Société`.
const MAX_REMEMBERED: usize = 10_000;

pub(super) struct AtomHasher<'a> {
    matching: &'a Matching,
    lower: String,
    /// Words that are not plain ASCII, with their hashes.
    remembered: HashMap<CompactString, Vec<u64>>,
    hashes: Vec<u64>,
}

impl<'a> AtomHasher<'a> {
    pub(super) fn new(matching: &'a Matching) -> Self {
        Self { matching, lower: String::new(), remembered: HashMap::new(), hashes: Vec::new() }
    }

    /// The symbol of each of the `Matching::atoms` of `spelling` that is not skipped.
    pub(super) fn hashes(&mut self, spelling: &str) -> &[u64] {
        self.hashes.clear();
        if is_plain(spelling) {
            self.push_plain(spelling);
            return &self.hashes;
        }
        for word in spelling.split(' ') {
            if is_plain(word) {
                self.push_plain(word);
            } else {
                self.push_other(word);
            }
        }
        &self.hashes
    }

    fn push_plain(&mut self, text: &str) {
        self.lower.clear();
        self.lower.push_str(text);
        if self.matching.case != CaseFolding::None {
            self.lower.make_ascii_lowercase();
        }
        let mut rest = self.lower.as_str();
        while let Some(first) = rest.bytes().next() {
            let letters = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
            let (atom, after) = rest.split_at(letters.max(1));
            rest = after;
            let is_skipped = self.matching.folds_punctuation && is_punctuation(first.into());
            if first != b' ' && !is_skipped {
                self.hashes.push(hash_text(atom));
            }
        }
    }

    fn push_other(&mut self, word: &str) {
        if self.remembered.len() == MAX_REMEMBERED {
            self.remembered.clear();
        }
        let hashes = self.remembered.entry(word.into()).or_insert_with(|| {
            let kept = self.matching.atoms(word).filter(|atom| !atom.is_skipped);
            kept.map(|atom| atom.symbol).collect()
        });
        self.hashes.extend_from_slice(hashes);
    }
}

/// An apostrophe can move the end of an atom, as in `don't`.
fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\'')
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use proptest::prelude::*;

    use super::*;
    use crate::lexicon::comparable;
    use crate::terms::matching::as_compared;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_hashes_are_those_of_the_atoms(
            name in "([ -~]|[À-ÿ]|[a-c ]|n't|[\u{301}東Жœ’]){1,12}",
            case in prop::sample::select(&[CaseFolding::None, CaseFolding::Full][..]),
            folds_accents: bool,
            folds_punctuation: bool,
        ) {
            let matching = Matching { case, folds_accents, folds_punctuation, ..Matching::default() };
            let spelling = comparable(&name, true);
            let kept = matching.atoms(&spelling).filter(|atom| !atom.is_skipped);
            let expected = kept.map(|atom| atom.symbol).collect_vec();
            let mut hasher = AtomHasher::new(&matching);
            prop_assert_eq!(hasher.hashes(&as_compared(&name)), expected);
        }
    }
}
