//! What the words of dates and amounts mean, and in which languages.

mod atom;
mod language;
mod meaning;
mod number_words;
mod table;

pub(crate) use atom::{Atom, AtomKind, atom_before, atoms_in};
pub(crate) use language::{Guess, Languages, is_common_word};
pub(crate) use meaning::{Calendar, DayPart, Era, Joiner, Meaning, Sense, Unit};
pub(crate) use number_words::{NUMBER_WORDS, is_number_word, is_spelled_number, split_compound};
pub(crate) use table::{Vocabulary, Wording, read_row};
