//! What the hidden layer reads for a token: a vector in each of eight slots, and the token's situation.

use crate::lexicon::{
    Case, Passage, Piece, PieceId, Word, WordId, WordPieces, WordVectors, character_class,
};
use crate::tagger::features::{DocumentEvidence, SITUATIONS, beside};
use crate::text::{Span, is_unspaced};

/// Five offsets from the token, either side of its anchor, and the token itself where it is only
/// part of a piece.
pub(super) const INPUT_SLOTS: usize = 8;
/// Each has a row of biases. After a word's situations come a character's: its place in its piece,
/// and whether there is a space on either side.
pub(super) const INPUT_SITUATIONS: usize = SITUATIONS + 16;
/// About the size of a vector's larger numbers, so that flags are learned as fast.
const FLAG: f32 = 2.0;

/// What stands in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Filler {
    /// The word beyond each end of a sentence.
    Padding,
    Word(WordId),
    /// Several characters of an unspaced script.
    Piece(PieceId),
}

pub(super) struct TokenInput {
    pub(super) slots: [Option<Filler>; INPUT_SLOTS],
    pub(super) situation: usize,
}

/// These follow the vector in an input. Models depend on their order.
#[derive(Clone, Copy)]
enum Flag {
    Padding,
    Upper,
    Title,
    Lower,
    Caseless,
    NoLetter,
    Digit,
    FullStop,
    InnerCapital,
    OneCharacter,
    Short,
    Unspaced,
    NoPiece,
    OnePiece,
    TwoPieces,
    ManyPieces,
}

const FLAGS: usize = Flag::ManyPieces as usize + 1;

pub(super) fn input_width(vectors: &WordVectors) -> usize {
    vectors.columns() + FLAGS
}

/// What a filler's input is made from.
#[derive(Clone, Copy, Default)]
pub(super) struct InputSource {
    pub(super) pieces: WordPieces,
    /// A bit for each `Flag`.
    flags: u16,
}

impl InputSource {
    pub(super) fn of(vectors: &WordVectors, words: &[Word], filler: Filler) -> Self {
        let bit = |flag: Flag| 1 << flag as u16;
        match filler {
            Filler::Padding => Self { pieces: WordPieces::default(), flags: bit(Flag::Padding) },
            Filler::Piece(piece) => Self {
                pieces: piece.into(),
                flags: bit(Flag::Caseless) | bit(Flag::Unspaced) | bit(Flag::OnePiece),
            },
            Filler::Word(id) => {
                Self::of_word(&words[id.index()], vectors.pieces_of(&words[id.index()]))
            }
        }
    }

    pub(super) fn of_word(word: &Word, pieces: WordPieces) -> Self {
        let mut flags = 0;
        let mut set = |flag: Flag, is_set: bool| flags |= u16::from(is_set) << flag as u16;
        let count = pieces.as_slice().len();
        let length = word.text.chars().take(4).count();
        let has_inner_capital = || word.text.chars().skip(1).any(|c| character_class(c) == 'X');
        set(Flag::Upper, word.case == Case::Upper);
        set(Flag::Title, word.case == Case::Title);
        set(Flag::Lower, word.case == Case::Lower);
        set(Flag::Caseless, word.case == Case::Caseless);
        set(Flag::NoLetter, word.case == Case::Other);
        set(Flag::Digit, word.has_digit);
        set(Flag::FullStop, word.text.bytes().any(|byte| byte == b'.'));
        set(Flag::InnerCapital, word.case == Case::Title && has_inner_capital());
        set(Flag::OneCharacter, length == 1);
        set(Flag::Short, length < 4);
        set(Flag::Unspaced, word.text.starts_with(is_unspaced));
        set(Flag::NoPiece, count == 0);
        set(Flag::OnePiece, count == 1);
        set(Flag::TwoPieces, count == 2);
        set(Flag::ManyPieces, count > 2);
        Self { pieces, flags }
    }

    /// Writes the sum of the pieces' vectors, scaled to a root mean square of 1, and then the flags.
    #[inline(always)]
    pub(super) fn write(&self, vectors: &WordVectors, input: &mut [f32]) {
        let (vector, flags) = input.split_at_mut(vectors.columns());
        for (bit, flag) in flags[..FLAGS].iter_mut().enumerate() {
            *flag = if u32::from(self.flags) >> bit & 1 == 1 { FLAG } else { 0.0 };
        }
        vector.fill(0.0);
        for &piece in self.pieces.as_slice() {
            vectors.add_piece(piece, vector);
        }
        scale_to_one(vector);
    }
}

#[inline(always)]
fn scale_to_one(vector: &mut [f32]) {
    // Eight sums do not wait for one another.
    let mut squares = [0.0; 8];
    let (eights, rest) = vector.as_chunks::<8>();
    for numbers in eights {
        squares = std::array::from_fn(|lane| squares[lane] + numbers[lane] * numbers[lane]);
    }
    for (sum, number) in squares.iter_mut().zip(rest) {
        *sum += number * number;
    }
    let mean_square = squares.iter().sum::<f32>() / vector.len() as f32;
    if mean_square.is_normal() {
        let scale = mean_square.sqrt().recip();
        for number in vector {
            *number *= scale;
        }
    }
}

/// A document cut into pieces. Where each character is a token, the window moves over these.
#[derive(Default)]
pub(super) struct Pieces {
    /// By word type.
    is_unspaced: Vec<bool>,
    has_met_unspaced: bool,
    /// Empty if the document has no unspaced script, as are the next two.
    list: Vec<Piece>,
    /// For each token, the index of its piece, and whether it is the first of it.
    of_token: Vec<usize>,
    pub(super) starts: Vec<bool>,
}

impl Pieces {
    pub(super) fn cut(&mut self, vectors: &WordVectors, passage: &Passage<'_>) {
        for word in &passage.lexicon.words()[self.is_unspaced.len()..] {
            let is_unspaced = word.text.starts_with(is_unspaced);
            self.is_unspaced.push(is_unspaced);
            self.has_met_unspaced |= is_unspaced;
        }
        self.list.clear();
        self.of_token.clear();
        self.starts.clear();
        let is_unspaced = |token: usize| self.is_unspaced[passage.words[token].index()];
        if !self.has_met_unspaced || passage.text.is_ascii() || !(0..passage.len()).any(is_unspaced)
        {
            return;
        }
        let goes_on_run = |token: usize| {
            passage.continues_at(token) && is_unspaced(token) && !passage.tokens[token].is_spaced()
        };
        let mut start = 0;
        while start < passage.len() {
            let mut end = start + 1;
            if is_unspaced(start) {
                while goes_on_run(end) {
                    end += 1;
                }
                vectors.cut(passage, Span::new(start, end), &mut self.list);
            } else {
                self.list.push(Piece { span: Span::at(start), id: None });
            }
            start = end;
        }
        for (index, piece) in self.list.iter().enumerate() {
            self.of_token.extend(piece.span.range().map(|_| index));
            self.starts.extend(piece.span.range().map(|token| token == piece.span.start));
        }
    }

    /// The word or piece at `offset` from that of `token`.
    #[inline(always)]
    fn filler(&self, passage: &Passage<'_>, sentence: Span, token: usize, offset: isize) -> Filler {
        let Some(own) = self.of_token.get(token) else {
            let at = token.wrapping_add_signed(offset);
            let is_inside = sentence.range().contains(&at);
            return if is_inside { Filler::Word(passage.words[at]) } else { Filler::Padding };
        };
        let piece = self.list.get(own.wrapping_add_signed(offset)).copied();
        match piece.filter(|piece| sentence.contains(piece.span)) {
            Some(Piece { span, id: Some(id) }) if span.len() > 1 => Filler::Piece(id),
            Some(piece) => Filler::Word(passage.words[piece.span.start]),
            None => Filler::Padding,
        }
    }

    #[inline]
    pub(super) fn input(
        &self,
        passage: &Passage<'_>,
        sentence: Span,
        token: usize,
        evidence: DocumentEvidence,
    ) -> TokenInput {
        let mut slots = [None; INPUT_SLOTS];
        for (slot, offset) in (-2..=2).enumerate() {
            slots[slot] = Some(self.filler(passage, sentence, token, offset));
        }
        if !self.list.is_empty() && self.is_unspaced[passage.words[token].index()] {
            slots[7] = Some(Filler::Word(passage.words[token]));
            let span = self.list[self.of_token[token]].span;
            let is_spaced = |at: usize| passage.continues_at(at) && passage.tokens[at].is_spaced();
            let bits = [
                token == span.start,
                token + 1 == span.end,
                is_spaced(token),
                is_spaced(token + 1),
            ];
            let place = bits.into_iter().fold(0, |place, bit| 2 * place + usize::from(bit));
            return TokenInput { slots, situation: SITUATIONS + place };
        }
        if let Some(anchor) = evidence.anchor() {
            let filler = |at: Option<usize>| {
                at.map_or(Filler::Padding, |at| Filler::Word(passage.words[at]))
            };
            [slots[5], slots[6]] = beside(passage, anchor).map(|at| Some(filler(at)));
        }
        TokenInput { slots, situation: evidence.situation() }
    }
}
