//! Texts, their tokens and sentences, and the entities in them.
//!
//! Every offset is a byte offset into the text as it was given.

pub(crate) mod category;
mod crossing;
mod document;
mod entity;
mod entity_record;
pub(crate) mod excerpt;
mod language;
pub(crate) mod marked;
mod offsets;
mod passthrough;
mod script;
mod token;
mod tokenizer;
mod value;

#[cfg(test)]
mod arbitrary;

#[cfg(test)]
pub(crate) use arbitrary::{any_text, seeded};
pub(crate) use crossing::Crossing;
pub use document::Document;
pub(crate) use document::GivenTokens;
pub use entity::{Entity, Link};
pub(crate) use entity::{Label, Links, disjoint, with_descendants, with_parents};
pub use entity_record::EntityRecord;
pub(crate) use excerpt::one_line;
pub use excerpt::printable;
pub(crate) use language::{is_english, is_mostly_english};
pub(crate) use offsets::CodePoints;
pub(crate) use passthrough::{Lines, Passthrough, Row};
pub(crate) use script::{
    is_apostrophe, is_attached, is_blank, is_capital, is_later_jamo, is_letter, is_numeral,
    is_plain_letter, is_small, is_superscript, is_unspaced, is_word_character,
    resembles_apostrophe, trim,
};
pub(crate) use token::{Span, Token, Tokens};
pub(crate) use tokenizer::{
    AbbreviationCounts, Abbreviations, Stop, TOKENIZER_VERSION, interruption_end, is_address,
};
pub use value::Value;
