//! A vector of length 1 for each token of a passage, for rules that ask what a word is like.

use hashbrown::HashMap;

use super::table::{PieceId, WordVectors};
use crate::lexicon::{Lexicon, Passage, Scan};
use crate::text::{Span, is_unspaced};

/// The row of zeros, for what the table does not know.
const UNKNOWN: u32 = 0;
const NOT_YET: u32 = u32::MAX;

/// Eight sums side by side, which the compiler turns into vector code.
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let (a_blocks, a_rest) = a.as_chunks::<8>();
    let (b_blocks, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// Adds `weight` times `vector` to `sum`.
pub(crate) fn add_scaled(sum: &mut [f32], weight: f32, vector: &[f32]) {
    for (sum, number) in sum.iter_mut().zip(vector) {
        *sum += weight * number;
    }
}

/// Gives `vector` the length 1, unless it is all zeros.
fn scale_to_unit(vector: &mut [f32]) {
    let length = dot(vector, vector).sqrt().max(1e-6);
    for number in vector {
        *number /= length;
    }
}

/// The unit vectors of the word types of one lexicon, and of the pieces that have been met.
#[derive(Default)]
pub(crate) struct UnitVectors {
    columns: usize,
    rows: Vec<f32>,
    by_word: Vec<u32>,
    by_piece: HashMap<PieceId, u32>,
}

impl UnitVectors {
    /// Fills `of_token` with the row of each token. In an unspaced script, that is its piece's.
    pub(crate) fn look_up(
        &mut self,
        table: &WordVectors,
        passage: &Passage<'_>,
        of_token: &mut Vec<u32>,
    ) {
        if self.rows.is_empty() {
            self.columns = table.columns();
            self.rows.resize(self.columns, 0.0);
        }
        self.by_word.resize(passage.lexicon.words().len(), NOT_YET);
        of_token.clear();
        let is_character = |token: usize| passage.word(token).text.starts_with(is_unspaced);
        let goes_on_run = |&token: &usize| {
            passage.continues_at(token) && is_character(token) && !passage.tokens[token].is_spaced()
        };
        let mut pieces = Vec::new();
        while of_token.len() < passage.len() {
            let start = of_token.len();
            if !is_character(start) {
                of_token.push(self.row_of_word(table, passage, start));
                continue;
            }
            let end = start + 1 + (start + 1..).take_while(goes_on_run).count();
            table.cut(passage, Span::new(start, end), &mut pieces);
            for piece in pieces.drain(..) {
                let row = piece.id.map_or(UNKNOWN, |id| self.row_of_piece(table, id));
                of_token.resize(piece.span.end, row);
            }
        }
    }

    fn row_of_word(&mut self, table: &WordVectors, passage: &Passage<'_>, token: usize) -> u32 {
        let word = passage.words[token].index();
        if self.by_word[word] == NOT_YET {
            self.by_word[word] = self.add_row(|row| table.add_word(passage.word(token), row));
        }
        self.by_word[word]
    }

    fn row_of_piece(&mut self, table: &WordVectors, piece: PieceId) -> u32 {
        if let Some(&row) = self.by_piece.get(&piece) {
            return row;
        }
        let row = self.add_row(|row| table.add_piece(piece, row));
        self.by_piece.insert(piece, row);
        row
    }

    fn add_row(&mut self, fill: impl FnOnce(&mut [f32])) -> u32 {
        let start = self.rows.len();
        self.rows.resize(start + self.columns, 0.0);
        fill(&mut self.rows[start..]);
        scale_to_unit(&mut self.rows[start..]);
        (start / self.columns) as u32
    }

    /// `of_token` is what `look_up` filled.
    pub(crate) fn of_passage<'a>(&'a self, of_token: &'a [u32]) -> PassageVectors<'a> {
        PassageVectors { columns: self.columns, rows: &self.rows, of_token }
    }
}

/// The unit vectors of one passage's tokens.
#[derive(Clone, Copy, Default)]
pub(crate) struct PassageVectors<'a> {
    columns: usize,
    rows: &'a [f32],
    of_token: &'a [u32],
}

impl<'a> PassageVectors<'a> {
    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn of_token(&self, token: usize) -> &'a [f32] {
        &self.rows[self.of_token[token] as usize * self.columns..][..self.columns]
    }

    /// The direction of the mean of the tokens' vectors.
    pub(crate) fn of_span(&self, span: Span) -> Vec<f32> {
        let mut sum = vec![0.0; self.columns];
        for token in span.range() {
            add_scaled(&mut sum, 1.0, self.of_token(token));
        }
        scale_to_unit(&mut sum);
        sum
    }

    /// The cosine between `span` and a vector of length 1.
    pub(crate) fn likeness(&self, span: Span, direction: &[f32]) -> f32 {
        if span.len() == 1 {
            dot(self.of_token(span.start), direction)
        } else {
            dot(&self.of_span(span), direction)
        }
    }

    /// The tokens that have their vector together with `token`: its piece, or else itself.
    pub(crate) fn word_around(&self, passage: &Passage<'_>, token: usize) -> Span {
        let is_joined = |later: usize| {
            passage.continues_at(later)
                && !passage.tokens[later].is_spaced()
                && self.of_token[later] == self.of_token[later - 1]
                && self.of_token[later] != UNKNOWN
        };
        let before = (1..=token).rev().take_while(|&later| is_joined(later)).count();
        let after = (token + 1..).take_while(|&later| is_joined(later)).count();
        Span::new(token - before, token + 1 + after)
    }
}

impl WordVectors {
    /// Calls `read` with a `text` that stands alone, such as a rule's example, and its vectors. Tokens
    /// are cut at the bytes `cuts`.
    pub(crate) fn with_text<T>(
        &self,
        text: &str,
        cuts: &[usize],
        read: impl FnOnce(&Passage<'_>, PassageVectors<'_>) -> T,
    ) -> T {
        let mut lexicon = Lexicon::default();
        let mut scan = Scan::default();
        scan.tokens.fill_raw(text, &Default::default());
        scan.tokens.cut_at(cuts);
        let whole = Span::new(0, scan.tokens.list.len());
        scan.tokens.join_sentences_within(Some(whole).filter(|whole| whole.len() > 0).into_iter());
        scan.look_up(text, &mut lexicon);
        let passage = scan.passage(text, &lexicon);
        let mut units = UnitVectors::default();
        let mut of_token = Vec::new();
        units.look_up(self, &passage, &mut of_token);
        read(&passage, units.of_passage(&of_token))
    }

    /// The direction of the mean of `examples`, each of which counts alike.
    pub(crate) fn direction_of(&self, examples: &[String]) -> Vec<f32> {
        let mut sum = vec![0.0; self.columns()];
        for example in examples {
            let own = self.with_text(example, &[], |passage, vectors| {
                vectors.of_span(Span::new(0, passage.len()))
            });
            add_scaled(&mut sum, 1.0, &own);
        }
        scale_to_unit(&mut sum);
        sum
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn a_product_in_lanes_is_the_plain_one(pairs in prop::collection::vec((-1.0..1.0_f32, -1.0..1.0_f32), 0..40)) {
            let (a, b): (Vec<f32>, Vec<f32>) = pairs.iter().copied().unzip();
            let plain: f32 = pairs.iter().map(|(a, b)| a * b).sum();
            prop_assert!((dot(&a, &b) - plain).abs() < 1e-4);
        }
    }
}
