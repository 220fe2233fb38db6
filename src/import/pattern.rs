//! What one record matches: some strings, or a sequence of tokens.

use itertools::Itertools;
use regex::Regex;
use serde_json::Value;

use super::condition::{Check, Reason, Test, has_case};
use super::read::Record;
use super::repeat::Repeat;
use super::token::{Token, TokenReader};
use crate::rules::anchored;
use crate::text::Label;

/// Titles and months that spaCy keeps with their full stops, and that are not also ordinary words.
pub(super) const ABBREVIATIONS: &str = "mr. mrs. ms. dr. prof. messrs. adm. gen. gov. rep. rev. sen. st. mt. \
    vs. jan. feb. apr. jun. jul. aug. sep. sept. oct. nov. dec.";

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
            if is_stop && tokens.last_mut().is_some_and(Token::append_stop) {
                continue;
            }
            if let Some(last) = tokens.last_mut().filter(|_| token.repeat.min == 0) {
                last.allow_stop(&token);
            }
            tokens.push(token);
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

    /// Lets its words take a full stop that the optional token `next` could match. Each then becomes an
    /// abbreviation, so unless `next` names the stop, only the usual ones do.
    fn allow_stop(&mut self, next: &Self) {
        let may_abbreviate = |word: &&String| {
            let is_usual = ABBREVIATIONS
                .split_whitespace()
                .any(|known| known.trim_end_matches('.').eq_ignore_ascii_case(word));
            let takes_stop = |tests: &Vec<Test>| {
                (is_usual || tests.iter().any(Test::names_words)) && tests.iter().all(passes_stop)
            };
            word.ends_with(char::is_alphabetic) && next.alternatives.iter().any(takes_stop)
        };
        for tests in &mut self.alternatives {
            if let [Test { check: Check::Words { words, .. }, holds: true }] = &mut tests[..] {
                let stopped: Vec<String> =
                    words.iter().filter(may_abbreviate).map(|word| format!("{word}.")).collect();
                words.extend(stopped);
                *words = words.drain(..).unique().collect();
            }
        }
    }
}

/// Whether a full stop is sure to pass `test`.
fn passes_stop(test: &Test) -> bool {
    let is_match = match &test.check {
        Check::Words { words, .. } => words.iter().any(|word| word == "."),
        Check::Regex(expression) => {
            Regex::new(&anchored(expression)).is_ok_and(|regex| regex.is_match("."))
        }
        _ => return false,
    };
    is_match == test.holds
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
