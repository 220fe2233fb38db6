//! The table of vectors, and how a word or a run of characters is cut into its pieces.

use compact_str::CompactString;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::kernel::prefetch;
use crate::lexicon::{Case, Passage, SortedHashes, Word};
use crate::sections::{Array, stored_fields};
use crate::text::Span;

pub(super) const MAX_COLUMNS: usize = 1024;
/// The low bits of an entry, below its hash, hold its cost.
const COST_MASK: u64 = 0xFF;
/// A character with no entry costs more than the rarest that has one.
const UNKNOWN_COST: u32 = 200;
pub(super) const MAX_PIECE_BYTES: usize = 40;
const MAX_PIECE_TOKENS: usize = 8;
/// The opening says enough about a very long word.
const MAX_PIECES: usize = 8;

/// The number of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PieceId(u32);

/// Some tokens that are one entry of the table, or one token that may be none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub(crate) span: Span,
    pub(crate) id: Option<PieceId>,
}

#[derive(Clone, Debug)]
pub(crate) struct WordVectors {
    /// For each row, its hash and its cost: eight times the logarithm of its rank.
    entries: SortedHashes,
    /// Four bits a number. A byte holds one of the first half of the columns, and one of the second.
    rows: Array<u8>,
    /// For each column, the distance between two of its sixteen levels.
    steps: Array<f32>,
    /// Set if they were tuned for finding names, and so are unfit for the likeness that rules test.
    pub(crate) is_tuned: Option<bool>,
}

stored_fields!(WordVectors {
    entries: "entries",
    rows: "rows",
    steps: "steps",
    is_tuned: "is-tuned"
});

/// The pieces that a word is cut into.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WordPieces {
    ids: [PieceId; MAX_PIECES],
    count: u8,
}

impl WordPieces {
    pub(crate) fn as_slice(&self) -> &[PieceId] {
        &self.ids[..self.count.into()]
    }

    pub(super) fn is_full(&self) -> bool {
        usize::from(self.count) == MAX_PIECES
    }

    pub(super) fn push(&mut self, piece: PieceId) {
        self.ids[usize::from(self.count)] = piece;
        self.count += 1;
    }
}

impl From<PieceId> for WordPieces {
    fn from(piece: PieceId) -> Self {
        Self { ids: [piece; MAX_PIECES], count: 1 }
    }
}

/// Few words have an entry in capitals, so a long one is cut as if only its first letter were one.
pub(super) fn spelling_to_cut(word: &Word) -> CompactString {
    if word.case != Case::Upper || word.text.chars().nth(3).is_none() {
        return word.text.clone();
    }
    let (first, others) = word.text.split_at(word.text.ceil_char_boundary(1));
    CompactString::from(first) + &others.to_lowercase()
}

#[inline]
pub(super) fn key_of(text: &str, starts_word: bool) -> u64 {
    xxh3_64_with_seed(text.as_bytes(), u64::from(starts_word)) & !COST_MASK
}

impl WordVectors {
    /// `numbers` has an even count of them for each of `words`, of which the commonest come first.
    /// A piece that goes on a word is written `##ing`.
    pub(crate) fn new(words: &[CompactString], numbers: &[f32]) -> Self {
        let columns = numbers.len() / words.len();
        let (means, steps) = means_and_steps(numbers, columns);
        let mut entries = Vec::new();
        for (rank, word) in words.iter().enumerate() {
            let ending = word.strip_prefix("##").filter(|ending| !ending.is_empty());
            entries.push((key_of(ending.unwrap_or(word), ending.is_none()), rank));
        }
        entries.sort_unstable();
        entries.dedup_by_key(|&mut (key, _)| key);

        let mut rows = Vec::with_capacity(entries.len() * columns / 2);
        for &(_, rank) in &entries {
            let level = |column: usize| {
                let centred = numbers[rank * columns + column] - means[column];
                (centred / steps[column] + 8.0).clamp(0.0, 15.0) as u8
            };
            rows.extend((0..columns / 2).map(|low| level(low) | level(low + columns / 2) << 4));
        }
        let with_cost =
            |&(key, rank): &(u64, usize)| key | (8.0 * (rank as f32 + 10.0).ln()) as u64;
        let entries = SortedHashes::new(entries.iter().map(with_cost).collect());
        Self { entries, rows: rows.into(), steps: steps.into(), is_tuned: None }
    }

    pub(crate) fn columns(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn word_count(&self) -> usize {
        self.entries.all().len()
    }

    pub(crate) fn is_sound(&self) -> bool {
        (2..=MAX_COLUMNS).contains(&self.columns())
            && self.columns().is_multiple_of(2)
            && self.rows.len() == self.word_count() * self.columns() / 2
    }

    fn find(&self, text: &str, starts_word: bool) -> Option<(PieceId, u32)> {
        self.find_key(key_of(text, starts_word))
    }

    /// Starts to fetch what `find_key` will read.
    pub(super) fn fetch_keys(&self, keys: impl Iterator<Item = u64> + Clone) {
        self.entries.fetch(keys);
    }

    /// Starts to fetch what `add_piece` will read.
    pub(crate) fn fetch_piece(&self, piece: PieceId) {
        let half = self.columns() / 2;
        prefetch(&self.rows, piece.0 as usize * half);
        prefetch(&self.rows, piece.0 as usize * half + half - 1);
    }

    /// A piece and its cost.
    #[inline]
    pub(super) fn find_key(&self, key: u64) -> Option<(PieceId, u32)> {
        let (row, entry) = self.entries.at_least(key)?;
        (entry - key <= COST_MASK).then_some((PieceId(row as u32), (entry - key) as u32))
    }

    /// Whether the table has `word` whole in lower case, at a rank at most twice that of its own form.
    pub(crate) fn is_ordinary(&self, word: &Word) -> bool {
        // A cost is eight times the logarithm of a rank.
        const TWICE: u32 = 6;
        let Some((_, lower)) = self.find(&word.key, true) else { return false };
        self.find(&word.text, true).is_none_or(|(_, own)| lower <= own + TWICE)
    }

    #[inline(always)]
    pub(crate) fn add_piece(&self, piece: PieceId, vector: &mut [f32]) {
        let half = self.columns() / 2;
        let row = &self.rows[piece.0 as usize * half..][..half];
        let (low_sums, high_sums) = vector.split_at_mut(half);
        let (low_steps, high_steps) = self.steps.split_at(half);
        for ((sum, step), byte) in low_sums.iter_mut().zip(low_steps).zip(row) {
            *sum += (f32::from(byte & 15) - 7.5) * step;
        }
        for ((sum, step), byte) in high_sums.iter_mut().zip(high_steps).zip(row) {
            *sum += (f32::from(byte >> 4) - 7.5) * step;
        }
    }

    /// Adds the rows of the word's pieces.
    pub(crate) fn add_word(&self, word: &Word, vector: &mut [f32]) {
        for &piece in self.pieces_of(word).as_slice() {
            self.add_piece(piece, vector);
        }
    }

    /// Cuts a word from its start, each time taking the longest piece.
    pub(crate) fn pieces_of(&self, word: &Word) -> WordPieces {
        let spelling = spelling_to_cut(word);
        let mut rest = spelling.as_str();
        let mut pieces = WordPieces::default();
        while !pieces.is_full()
            && let Some((piece, length)) = self.longest_piece(rest, pieces.count == 0)
        {
            pieces.push(piece);
            rest = &rest[length..];
        }
        self.or_in_lower_case(word, pieces, rest)
    }

    /// A table of whole words may have them only in lower case. `pieces` left `rest` uncut.
    pub(super) fn or_in_lower_case(
        &self,
        word: &Word,
        pieces: WordPieces,
        rest: &str,
    ) -> WordPieces {
        if pieces.count < 2
            && !rest.is_empty()
            && let Some((piece, _)) = self.find(&word.key, true)
        {
            return piece.into();
        }
        pieces
    }

    fn longest_piece(&self, text: &str, starts_word: bool) -> Option<(PieceId, usize)> {
        let mut ends = (1..=text.len().min(MAX_PIECE_BYTES)).rev();
        ends.find_map(|end| Some((self.find(text.get(..end)?, starts_word)?.0, end)))
    }

    /// Appends the likeliest cut of a `run` of characters into pieces: the one that costs least.
    pub(crate) fn cut(&self, passage: &Passage<'_>, run: Span, pieces: &mut Vec<Piece>) {
        // For each number of tokens: the least cost of cutting so many, and that cut's last piece.
        let mut best = vec![(u64::MAX, Piece { span: run, id: None }); run.len() + 1];
        best[0].0 = 0;
        let mut text = String::new();
        for start in run.range() {
            text.clear();
            for end in start + 1..=run.end.min(start + MAX_PIECE_TOKENS) {
                text.push_str(&passage.word(end - 1).text);
                let (id, cost) = match self.find(&text, true) {
                    Some((id, cost)) => (Some(id), cost),
                    None if end == start + 1 => (None, UNKNOWN_COST),
                    None => continue,
                };
                let cost = best[start - run.start].0 + u64::from(cost);
                if cost < best[end - run.start].0 {
                    best[end - run.start] = (cost, Piece { span: Span::new(start, end), id });
                }
            }
        }
        let first = pieces.len();
        let mut end = run.end;
        while end > run.start {
            let piece = best[end - run.start].1;
            pieces.push(piece);
            end = piece.span.start;
        }
        pieces[first..].reverse();
    }
}

/// For each column, its mean, and the step that fits sixteen levels best to a normal distribution.
fn means_and_steps(numbers: &[f32], columns: usize) -> (Vec<f32>, Vec<f32>) {
    let count = (numbers.len() / columns) as f64;
    let mut sums = vec![(0.0, 0.0); columns];
    for row in numbers.chunks_exact(columns) {
        for ((sum, squares), &number) in sums.iter_mut().zip(row) {
            *sum += f64::from(number);
            *squares += f64::from(number).powi(2);
        }
    }
    let mean_and_step = |(sum, squares): (f64, f64)| {
        let mean = sum / count;
        let deviation = (squares / count - mean * mean).max(1e-24).sqrt();
        (mean as f32, (0.335 * deviation) as f32)
    };
    sums.into_iter().map(mean_and_step).unzip()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::lexicon::{Lexicon, Scan};

    fn table(words: &str) -> WordVectors {
        let words = words.split(' ').map(CompactString::from).collect_vec();
        let mut random = fastrand::Rng::with_seed(1);
        WordVectors::new(&words, &(0..4 * words.len()).map(|_| random.f32()).collect_vec())
    }

    fn vector(table: &WordVectors, spelling: &str) -> (usize, [f32; 4]) {
        let word = Word::new(spelling);
        let mut vector = [0.0; 4];
        table.add_word(&word, &mut vector);
        (table.pieces_of(&word).as_slice().len(), vector)
    }

    #[test]
    fn a_word_is_the_sum_of_its_longest_pieces() {
        let table = table("Os Oslo ##fjord ##f lima L");
        let mut sum = vector(&table, "Oslo").1;
        table.add_piece(table.find("fjord", false).unwrap().0, &mut sum);
        assert_eq!(vector(&table, "Oslofjord"), (2, sum));
        assert_eq!(vector(&table, "OSLO"), vector(&table, "Oslo"));
        assert_eq!(vector(&table, "Lima"), vector(&table, "lima"));
        assert_eq!(vector(&table, "Quito"), (0, [0.0; 4]));
    }

    #[test]
    fn four_bits_keep_a_number_to_within_half_a_step() {
        let table = WordVectors::new(&["a".into(), "b".into()], &[1.0, -30.0, 3.0, 10.0]);
        let [first, second, ..] = vector(&table, "b").1;
        assert!((first - 1.0).abs() < 0.17 && (second - 20.0).abs() < 3.4, "{first} {second}");
    }

    #[test]
    fn a_run_is_cut_into_its_commonest_pieces() {
        let table = table("北京 大学 生 学生 大 京大学");
        let text = "北京大学在";
        let mut lexicon = Lexicon::default();
        let scan = Scan::of(text, &mut lexicon);
        let passage = scan.passage(text, &lexicon);
        let mut pieces = Vec::new();
        table.cut(&passage, Span::new(0, 5), &mut pieces);
        let found =
            pieces.iter().map(|piece| (&text[passage.bytes(piece.span)], piece.id.is_some()));
        assert_eq!(found.collect_vec(), [("北京", true), ("大学", true), ("在", false)]);
    }
}
