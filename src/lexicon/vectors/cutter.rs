//! Cuts many words into pieces at once, as `WordVectors::pieces_of` cuts one.
//!
//! A word takes about ten look-ups, and each waits for memory. So the words take turns: in a round, each
//! names the pieces that it would try next, and all of those are fetched together.

use compact_str::CompactString;

use super::table::{MAX_PIECE_BYTES, WordPieces, WordVectors, key_of, spelling_to_cut};
use crate::lexicon::Word;

/// How many pieces a word tries in a round. In the first it tries only the whole, which is often enough.
const TRIES: usize = 6;

/// A word that is being cut.
struct Cut {
    spelling: CompactString,
    pieces: WordPieces,
    /// The bytes where the next piece starts, and after which it cannot end.
    start: usize,
    limit: usize,
}

impl Cut {
    fn start_piece(&mut self, start: usize) {
        self.start = start;
        let has_room = !self.pieces.is_full();
        self.limit =
            if has_room { self.spelling.len().min(start + MAX_PIECE_BYTES) } else { start };
    }
}

struct Try {
    key: u64,
    cut: usize,
    end: usize,
}

#[derive(Default)]
pub(crate) struct WordCutter {
    cuts: Vec<Cut>,
    unfinished: Vec<usize>,
    tries: Vec<Try>,
}

impl WordCutter {
    /// The pieces of each of `words`, whose rows it starts to fetch.
    pub(crate) fn cut<'a>(
        &'a mut self,
        vectors: &'a WordVectors,
        words: impl Iterator<Item = &'a Word> + Clone,
    ) -> impl Iterator<Item = WordPieces> {
        self.cuts.clear();
        for word in words.clone() {
            let spelling = spelling_to_cut(word);
            let mut cut = Cut { spelling, pieces: WordPieces::default(), start: 0, limit: 0 };
            cut.start_piece(0);
            self.unfinished.push(self.cuts.len());
            self.cuts.push(cut);
        }
        let mut tries = 1;
        while !self.unfinished.is_empty() {
            self.run_round(vectors, tries);
            tries = TRIES;
        }
        let finish = |(cut, word): (&Cut, &Word)| {
            vectors.or_in_lower_case(word, cut.pieces, &cut.spelling[cut.start..])
        };
        self.cuts.iter().zip(words).map(finish)
    }

    fn run_round(&mut self, vectors: &WordVectors, count: usize) {
        let Self { cuts, unfinished, tries } = self;
        tries.clear();
        for &index in unfinished.iter() {
            let Cut { spelling, start, limit, .. } = &mut cuts[index];
            let spelling = spelling.as_str();
            let wanted = tries.len() + count;
            while *limit > *start && tries.len() < wanted {
                if let Some(piece) = spelling.get(*start..*limit) {
                    tries.push(Try { key: key_of(piece, *start == 0), cut: index, end: *limit });
                }
                *limit -= 1;
            }
        }
        vectors.fetch_keys(tries.iter().map(|one| one.key));
        for of_word in tries.chunk_by(|a, b| a.cut == b.cut) {
            let found = of_word.iter().find_map(|one| Some((vectors.find_key(one.key)?.0, one)));
            if let Some((piece, one)) = found {
                vectors.fetch_piece(piece);
                cuts[one.cut].pieces.push(piece);
                cuts[one.cut].start_piece(one.end);
            }
        }
        unfinished.retain(|&index| cuts[index].limit > cuts[index].start);
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn words_are_cut_together_as_each_is_alone(
            entries in prop::collection::vec("(##)?[abAé]{1,3}", 1..60),
            spellings in prop::collection::vec("[abABé]{1,6}|[ab]{20,50}", 0..12),
        ) {
            let entries = entries.into_iter().map(CompactString::from).collect_vec();
            let vectors = WordVectors::new(&entries, &vec![1.0; 2 * entries.len()]);
            let words = spellings.iter().map(|spelling| Word::new(spelling)).collect_vec();
            let together = WordCutter::default().cut(&vectors, words.iter()).collect_vec();
            prop_assert_eq!(together.len(), words.len());
            for (pieces, word) in together.iter().zip(&words) {
                prop_assert_eq!(pieces.as_slice().to_vec(), vectors.pieces_of(word).as_slice().to_vec());
            }
        }
    }
}
