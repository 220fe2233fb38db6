//! The table of vectors, and how a word or a run of characters is cut into its pieces.

use compact_str::CompactString;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::columns::Columns;
use crate::error::Result;
use crate::lexicon::{Case, Passage, SortedHashes, Word};
use crate::sections::{Parts, Stored};
use crate::text::Span;

pub(super) const MAX_COLUMNS: usize = 1024;
/// The low bits of an entry, below its hash, hold its cost.
const COST_MASK: u64 = 0xFF;
/// A character with no entry costs more than the rarest that has one.
const UNKNOWN_COST: u32 = 200;
pub(super) const MAX_PIECE_BYTES: usize = 40;
const MAX_PIECE_TOKENS: usize = 8;
/// The pieces that start at so many characters are fetched from memory together.
const STARTS_AT_ONCE: usize = 8;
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
    general: Columns,
    /// Made for finding names. They follow the general columns, and displace as many of the first.
    tuned: Option<Columns>,
}

impl Stored for WordVectors {
    fn write(&self, name: &str, parts: &mut Parts) {
        self.entries.write(&format!("{name}/entries"), parts);
        self.general.write(name, parts);
        self.tuned.write(&format!("{name}/tuned"), parts);
    }

    fn read(name: &str, parts: &mut Parts) -> Result<Self> {
        Ok(Self {
            entries: Stored::read(&format!("{name}/entries"), parts)?,
            general: Stored::read(name, parts)?,
            tuned: Stored::read(&format!("{name}/tuned"), parts)?,
        })
    }
}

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
        let mut entries = Vec::new();
        for (rank, word) in words.iter().enumerate() {
            let ending = word.strip_prefix("##").filter(|ending| !ending.is_empty());
            entries.push((key_of(ending.unwrap_or(word), ending.is_none()), rank));
        }
        entries.sort_unstable();
        entries.dedup_by_key(|&mut (key, _)| key);

        let ranks: Vec<usize> = entries.iter().map(|&(_, rank)| rank).collect();
        let general = Columns::new(numbers, numbers.len() / words.len(), &ranks);
        let with_cost =
            |&(key, rank): &(u64, usize)| key | (8.0 * (rank as f32 + 10.0).ln()) as u64;
        let entries = SortedHashes::new(entries.iter().map(with_cost).collect());
        Self { entries, general, tuned: None }
    }

    /// The same vectors as tuned columns beside those of `shared`, if they have its others.
    pub(crate) fn sharing(&self, shared: &Self) -> Option<Self> {
        let tuned = self.tuned.clone().or_else(|| self.general.beyond(&shared.general))?;
        let has_same_words = self.entries.all() == shared.entries.all();
        has_same_words.then(|| Self { tuned: Some(tuned), ..shared.clone() })
    }

    /// With the columns that rules compare words by.
    pub(crate) fn untuned(&self) -> Self {
        Self { tuned: None, ..self.clone() }
    }

    pub(crate) fn columns(&self) -> usize {
        self.general.count()
    }

    pub(crate) fn word_count(&self) -> usize {
        self.entries.all().len()
    }

    pub(crate) fn is_sound(&self) -> bool {
        (2..=MAX_COLUMNS).contains(&self.columns())
            && self.general.has_rows(self.word_count())
            && self.tuned.as_ref().is_none_or(|tuned| {
                (2..=self.columns() / 2).contains(&tuned.count())
                    && tuned.has_rows(self.word_count())
            })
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
        for columns in std::iter::once(&self.general).chain(&self.tuned) {
            columns.fetch_row(piece.0 as usize);
        }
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
        let displaced = self.tuned.as_ref().map_or(0, Columns::count);
        let (general_sums, tuned_sums) = vector.split_at_mut(self.columns() - displaced);
        self.general.add_row(piece.0 as usize, displaced, general_sums);
        if let Some(tuned) = &self.tuned {
            tuned.add_row(piece.0 as usize, 0, tuned_sums);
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
        let mut text = CompactString::default();
        let mut tries = Vec::with_capacity(MAX_PIECE_TOKENS * run.len().min(STARTS_AT_ONCE));
        for first in run.range().step_by(STARTS_AT_ONCE) {
            for start in first..run.end.min(first + STARTS_AT_ONCE) {
                text.clear();
                for end in start + 1..=run.end.min(start + MAX_PIECE_TOKENS) {
                    text.push_str(&passage.word(end - 1).text);
                    tries.push((key_of(&text, true), Span::new(start, end)));
                }
            }
            self.fetch_keys(tries.iter().map(|&(key, _)| key));
            for (key, span) in tries.drain(..) {
                let (id, cost) = match self.find_key(key) {
                    Some((id, cost)) => (Some(id), cost),
                    None if span.len() == 1 => (None, UNKNOWN_COST),
                    None => continue,
                };
                let cost = best[span.start - run.start].0 + u64::from(cost);
                if cost < best[span.end - run.start].0 {
                    best[span.end - run.start] = (cost, Piece { span, id });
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
    fn tuned_columns_beside_a_shared_table_give_the_same_vectors() {
        let words = ["a", "b", "c"].map(CompactString::from);
        let mut random = fastrand::Rng::with_seed(1);
        let rows = [(); 3].map(|()| [(); 6].map(|()| random.f32()));
        let [shared, whole] = [0..4, 2..6].map(|columns| {
            WordVectors::new(&words, &rows.each_ref().map(|row| &row[columns.clone()]).concat())
        });
        let sharing = whole.sharing(&shared).unwrap();
        assert!(sharing.is_sound() && shared.sharing(&whole).is_none());
        for word in &words {
            assert_eq!(vector(&sharing, word), vector(&whole, word));
            assert_eq!(vector(&sharing.untuned(), word), vector(&shared, word));
        }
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
