//! Cuts a text into tokens and sentences. It knows no language: abbreviations come from a model or
//! from rules.
//!
//! A corpus's own tokens are cut further in the same way, so that a model sees `Oslo`, `-`, `based`
//! whether it came as raw text or as one token of a column file.

mod abbreviations;
mod address;
mod apostrophe;
mod gap;
mod induce;
mod sentence;
mod word;
mod word_list;

#[cfg(test)]
mod tests;

pub(crate) use abbreviations::{Abbreviations, Stop};
pub(crate) use address::is_address;
pub(crate) use gap::interruption_end;
pub(crate) use induce::AbbreviationCounts;

use super::script::{is_plain_letter, is_word_character, run_end};
use super::{Document, GivenTokens, Token, Tokens};

/// Stored in models. There is one tokeniser, and mending a wrong cut leaves this as it is. It would
/// rise only if ordinary words were cut so differently that stored models had to be trained again.
pub(crate) const TOKENIZER_VERSION: u32 = 1;

impl Tokens {
    /// Replaces these tokens with those of `document`, which is at most `Token::MAX_TEXT_BYTES` long.
    pub(crate) fn fill(&mut self, document: &Document, abbreviations: &Abbreviations) {
        match &document.given {
            Some(given) => self.fill_given(&document.text, given),
            None => self.fill_raw(&document.text, abbreviations),
        }
    }

    pub(crate) fn fill_raw(&mut self, text: &str, abbreviations: &Abbreviations) {
        self.list.clear();
        scan::<true>(text, 0, abbreviations, &mut self.list);
        sentence::mark_starts(text, &mut self.list, abbreviations);
        self.index_sentences();
    }

    pub(crate) fn fill_given(&mut self, text: &str, given: &GivenTokens) {
        self.list.clear();
        let no_abbreviations = Abbreviations::default();
        let mut pieces = Vec::new();
        for sentence in given.sentences() {
            let mut flags = Token::STARTS_SENTENCE | Token::AFTER_CERTAIN_BREAK;
            let mut after_letter = false;
            for range in &given.ranges[sentence] {
                let word = &text[range.clone()];
                let last = self.list.last_mut();
                let attached = last.as_ref().is_some_and(|last| last.end() == range.start);
                // A file with one character a line spells out its numbers and Latin words.
                let is_letter =
                    word.chars().nth(1).is_none() && word.starts_with(is_word_character);
                let continues_word = attached && after_letter && is_letter;
                after_letter = is_letter;
                if continues_word && let Some(last) = last {
                    last.extend_to(range.end);
                    continue;
                }
                if !attached && range.start > 0 {
                    flags |= Token::SPACED;
                }
                pieces.clear();
                scan::<true>(&text[..range.end], range.start, &no_abbreviations, &mut pieces);
                keep_as_given(word, &mut pieces);
                for (index, piece) in pieces.iter().enumerate() {
                    let spaced = if piece.is_spaced() { Token::SPACED } else { 0 };
                    let own = if index == 0 {
                        std::mem::take(&mut flags)
                    } else {
                        Token::GLUED | Token::INSIDE_WORD
                    };
                    self.list.push(Token::new(piece.range(), own | spaced));
                }
            }
        }
        self.index_sentences();
    }
}

/// Undoes the cuts in a corpus's token that the corpus knew better than to make.
fn keep_as_given(word: &str, pieces: &mut Vec<Token>) {
    let is_treebank_bracket = word.len() == 5 && word.starts_with('-') && word.ends_with("B-");
    let has_stop = word.strip_suffix('.').is_some_and(|stem| stem.ends_with(char::is_alphabetic));
    let Some(&last) = pieces.last() else { return };
    if is_treebank_bracket {
        pieces.truncate(1);
    } else if has_stop && last.range().len() == 1 {
        pieces.pop();
    }
    if let Some(kept) = pieces.last_mut() {
        kept.extend_to(last.end());
    }
}

/// Appends the tokens of `text[at..]`. `FAST` adds short cuts for words of plain letters.
fn scan<const FAST: bool>(
    text: &str,
    mut at: usize,
    abbreviations: &Abbreviations,
    tokens: &mut Vec<Token>,
) {
    let bytes = text.as_bytes();
    let mut flags = 0;
    let mut addresses = address::AddressFinder::default();
    loop {
        if FAST {
            let end = plain_letters_end(text, at);
            match bytes.get(end..end + 2) {
                Some([b' ', _]) if end > at => {
                    tokens.push(Token::new(at..end, flags));
                    at = end + 1;
                    flags = Token::SPACED;
                    continue;
                }
                Some([b' ', _]) => {
                    at += 1;
                    flags |= Token::SPACED;
                    continue;
                }
                Some(b", ") if end > at => {
                    tokens.extend([Token::new(at..end, flags), Token::new(end..end + 1, 0)]);
                    at = end + 2;
                    flags = Token::SPACED;
                    continue;
                }
                _ => {}
            }
        }
        let Some(c) = text[at..].chars().next() else { return };
        if let Some(after_gap) = gap::skip(text, at, c, flags) {
            (at, flags) = after_gap;
            continue;
        }
        let may_be_address = !(FAST && address::is_plainly_none(&bytes[at..]));
        let address_end = if may_be_address { addresses.end_of_address(text, at) } else { None };
        let (end, ending) = match address_end {
            Some(end) => (end, 0),
            None => word::token_end(text, at, c, abbreviations),
        };
        tokens.push(Token::new(at..end, flags | ending));
        at = end;
        flags = 0;
    }
}

/// The end of the ASCII and plain letters at `at`. Near the text's end it may stop early.
#[inline]
fn plain_letters_end(text: &str, mut at: usize) -> usize {
    loop {
        at = ascii_letters_end(text.as_bytes(), at);
        if text.as_bytes().get(at).is_none_or(u8::is_ascii) {
            return at;
        }
        match run_end(text, at, is_plain_letter) {
            end if end > at => at = end,
            _ => return at,
        }
    }
}

/// The end of the ASCII letters at `at`, eight bytes a step. Near the text's end it stops early.
fn ascii_letters_end(bytes: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    while let Some(chunk) = bytes[at..].first_chunk::<8>() {
        let chunk = u64::from_le_bytes(*chunk);
        let lower = (chunk | (ONES * 0x20)) & (ONES * 0x7F);
        let from_a = lower + ONES * u64::from(0x80 - b'a');
        let past_z = lower + ONES * u64::from(0x7F - b'z');
        let others = (!from_a | past_z | chunk) & (ONES * 0x80);
        if others != 0 {
            return at + others.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at
}
