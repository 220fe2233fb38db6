//! What one record matches: some strings, or a sequence of tokens.

use serde_json::Value;

use super::condition::{Check, Reason, Test, has_case};
use super::read::Record;
use super::repeat::Repeat;
use super::token::{Token, TokenReader};
use crate::text::Label;

pub(super) enum Pattern {
    /// Any of these strings, as a `def-name` matches them.
    Names {
        strings: Vec<String>,
        any_case: bool,
    },
    Tokens(Vec<Token>),
}

impl Pattern {
    pub(super) fn of(
        record: &Record,
        phrase_attribute: &str,
        reader: &mut TokenReader<'_>,
    ) -> Result<Self, Reason> {
        if record.label == Label::NONE.as_str() {
            return Err("`NONE` is the label of a phrase that is not kept".into());
        }
        let Value::Array(descriptions) = &record.pattern else {
            return Self::phrase(record.pattern.as_str().unwrap_or_default(), phrase_attribute);
        };
        let mut tokens: Vec<Token> = Vec::new();
        for description in descriptions {
            let token = reader.read(description)?;
            if token.alternatives.is_empty() || token.repeat.max == Some(0) {
                continue;
            }
            // An abbreviation may have its full stop in the same token here.
            let is_stop = token.words().is_some_and(|(words, _)| words == ["."]);
            if !is_stop || !tokens.last_mut().is_some_and(Token::append_stop) {
                tokens.push(token);
            }
        }
        if tokens.is_empty() {
            return Err("it has no token that can match".into());
        }
        Ok(as_names(&tokens).unwrap_or(Self::Tokens(tokens)))
    }

    fn phrase(text: &str, attribute: &str) -> Result<Self, Reason> {
        let any_case = match attribute {
            "ORTH" | "TEXT" => false,
            "LOWER" | "NORM" => true,
            _ => return Err(format!("its ruler compares phrases by `{attribute}`")),
        };
        let words: Vec<&str> = text.split_whitespace().collect();
        if words.is_empty() {
            return Err("it is empty".into());
        }
        Ok(Self::Names { strings: vec![words.join(" ")], any_case })
    }
}

impl Token {
    /// The words, and whether they match in any case, if the token is simply one of them, once.
    fn words(&self) -> Option<(&[String], bool)> {
        let [tests] = &self.alternatives[..] else { return None };
        match &tests[..] {
            [Test { check: Check::Words { words, any_case }, holds: true }] => {
                (self.repeat == Repeat::ONCE).then_some((words, *any_case))
            }
            _ => None,
        }
    }

    /// Adds a full stop to each of the token's words, if it is just words.
    fn append_stop(&mut self) -> bool {
        let Some((words, any_case)) = self.words() else { return false };
        if !words.iter().all(|word| word.ends_with(char::is_alphanumeric)) {
            return false;
        }
        let words = words.iter().map(|word| format!("{word}.")).collect();
        self.alternatives =
            vec![vec![Test { check: Check::Words { words, any_case }, holds: true }]];
        true
    }
}

/// The strings that `tokens` spell, if they are one list of words or a run of single words.
fn as_names(tokens: &[Token]) -> Option<Pattern> {
    if let [token] = tokens {
        let (words, any_case) = token.words()?;
        return Some(Pattern::Names { strings: words.to_vec(), any_case });
    }
    let mut string = String::new();
    let mut any_case = None;
    for token in tokens {
        let ([word], own_case) = token.words()? else { return None };
        if has_case(word) && *any_case.get_or_insert(own_case) != own_case {
            return None;
        }
        // The spaces are for the reader, since a string matches with or without them.
        let is_tight = string.is_empty()
            || string.ends_with(['-', '/', '(', '$'])
            || matches!(word.as_str(), "-" | "/" | ")" | "," | "%" | "'s");
        if !is_tight {
            string.push(' ');
        }
        string.push_str(word);
    }
    Some(Pattern::Names { strings: vec![string], any_case: any_case.unwrap_or(false) })
}
