//! An annotated phrase, cut into the atoms that examples are lined up by.

use std::ops::Range;

use crate::induce::{TrainingDocument, TrainingSet};
use crate::lexicon::Case;
use crate::rules::syntax::Predicate;
use crate::text::category::{CURRENCY_SIGNS, DIGITS};
use crate::text::{Span, is_attached, is_blank, is_unspaced};

/// Anything longer is prose. This also keeps an expression far below the limit on its size.
const MOST_CHARACTERS: usize = 72;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Digits,
    Letters,
    /// One letter of a script with no spaces.
    Unspaced,
    /// Any other one character.
    Mark,
}

impl Kind {
    fn of(c: char) -> Self {
        if DIGITS.has(c) {
            Self::Digits
        } else if is_unspaced(c) {
            Self::Unspaced
        } else if c.is_alphabetic() {
            Self::Letters
        } else {
            Self::Mark
        }
    }
}

/// A run of digits or of letters within one token, or one other character.
#[derive(Clone, Debug)]
pub(super) struct Atom {
    bytes: Range<usize>,
    pub(super) kind: Kind,
    pub(super) case: Case,
    pub(super) is_spaced: bool,
    pub(super) starts_token: bool,
    pub(super) is_number_word: bool,
}

impl Atom {
    pub(super) fn is_alphanumeric(&self) -> bool {
        matches!(self.kind, Kind::Digits | Kind::Letters)
    }

    /// Whether it may be a word of a name: it has a capital and a small letter, or no case at all.
    pub(super) fn is_name_word(&self) -> bool {
        self.kind == Kind::Letters && matches!(self.case, Case::Title | Case::Caseless)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Example {
    /// As the text has it, but with one space wherever that has white space.
    pub(super) text: String,
    pub(super) atoms: Vec<Atom>,
    pub(super) may_quote: bool,
    /// A pattern of items cannot match it, if the tokeniser sees the end of a sentence in it.
    pub(super) crosses_sentences: bool,
    /// Whether it is all in capitals, and its sentence is not.
    stands_out: bool,
}

impl Example {
    pub(super) fn new(
        training: &TrainingSet<'_>,
        document: &TrainingDocument<'_>,
        span: Span,
    ) -> Option<Self> {
        let passage = &document.passage;
        let mut example = Self {
            text: String::new(),
            atoms: Vec::new(),
            may_quote: training.may_quote(passage, span),
            stands_out: Case::of(&passage.spelling(span)) == Case::Upper
                && !passage.tokens[span.start].in_headline(),
            crosses_sentences: span.range().skip(1).any(|token| !passage.continues_at(token)),
        };
        for token in span.range() {
            let word = passage.word(token);
            let written = &passage.text[passage.tokens[token].range()];
            example.push_token(
                if written.contains(is_blank) { &word.text } else { written },
                token > span.start && passage.tokens[token].is_spaced(),
                !word.has_digit && Predicate::NumberWord.of_numeral(passage, Span::at(token)),
            );
        }
        for atom in &mut example.atoms {
            let text = &example.text[atom.bytes.clone()];
            let is_capitals = text.chars().all(char::is_uppercase);
            atom.case = if is_capitals { Case::Upper } else { Case::of(text) };
        }
        (example.text.chars().count() <= MOST_CHARACTERS).then_some(example)
    }

    /// Whether it has a name and ends in ordinary words, as `1955 Irish general election` does. Such
    /// words vary too freely for a pattern.
    pub(super) fn is_title(&self) -> bool {
        let is_long = |atom: &Atom| self.text[atom.bytes.clone()].chars().count() >= 4;
        let is_ordinary = |atom: &Atom| atom.case == Case::Lower && atom.is_spaced && is_long(atom);
        self.atoms.iter().any(|atom| atom.case == Case::Title && is_long(atom))
            && self.atoms.iter().filter(|atom| is_long(atom) && !atom.is_number_word).count() >= 3
            && self.atoms.last().is_some_and(is_ordinary)
    }

    fn push_token(&mut self, token: &str, is_spaced: bool, is_number_word: bool) {
        self.text.extend(is_spaced.then_some(' '));
        for (offset, c) in token.char_indices() {
            let start = self.text.len();
            self.text.push(c);
            let kind = Kind::of(c);
            let starts_token = offset == 0;
            if let Some(last) = self.atoms.last_mut().filter(|_| !starts_token)
                && (is_attached(c) || (last.kind == kind && last.is_alphanumeric()))
            {
                last.bytes.end = self.text.len();
                continue;
            }
            self.atoms.push(Atom {
                bytes: start..self.text.len(),
                kind,
                case: Case::Other,
                is_spaced: is_spaced && starts_token,
                starts_token,
                is_number_word,
            });
        }
    }

    pub(super) fn text_of(&self, atoms: Range<usize>) -> &str {
        &self.text[self.atoms[atoms.start].bytes.start..self.atoms[atoms.end - 1].bytes.end]
    }

    /// The text of the atom at `index`, which is empty past the end.
    pub(super) fn text_at(&self, index: usize) -> &str {
        self.atoms.get(index).map_or("", |atom| &self.text[atom.bytes.clone()])
    }

    pub(super) fn has_number(&self) -> bool {
        self.atoms.iter().any(|atom| atom.kind == Kind::Digits)
            || self.text.contains(|c| CURRENCY_SIGNS.has(c))
    }

    /// Whether it is spelt as few names are: all in capitals, or with a mark that words do not have.
    pub(super) fn is_code_like(&self) -> bool {
        self.stands_out || self.text.contains(['_', '/', '\\', '@', '#', ':'])
    }

    /// Equal for examples that plainly have one form.
    pub(super) fn signature(&self) -> String {
        let mut signature = String::new();
        for (index, atom) in self.atoms.iter().enumerate() {
            let text = self.text_at(index);
            let symbol = match (atom.kind, atom.case) {
                (Kind::Mark, _) => text,
                (Kind::Digits, _) if is_year(text) => "y",
                (Kind::Digits, _) => "d",
                _ if atom.is_number_word => "n",
                (Kind::Unspaced, _) => "u",
                (_, Case::Upper) => "X",
                (_, Case::Lower) => "x",
                _ => "w",
            };
            if !(matches!(symbol, "n" | "u" | "w") && signature.ends_with(symbol)) {
                signature += symbol;
            }
        }
        signature
    }
}

pub(super) fn is_year(digits: &str) -> bool {
    digits.len() == 4 && (digits.starts_with("19") || digits.starts_with("20"))
}
