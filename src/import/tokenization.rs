//! The forms that make Phraser cut words and sentences where spaCy's English tokeniser does.
//!
//! They act on the whole pipeline, so a rule file gets only those that its patterns depend on.

use std::collections::HashSet;

use regex::Regex;

use super::condition::{Check, Test, strings};
use super::pattern::{ABBREVIATIONS, Pattern};
use crate::rules::anchored;
use crate::text::marked::quoted;

/// A kind of word that is one token here and several in spaCy.
struct Split {
    /// Its groups are spaCy's tokens.
    expression: &'static str,
    /// Typical pieces. A pattern that can match one needs the split.
    pieces: &'static [&'static str],
    /// A string in which this finds a match needs it too.
    strings: &'static str,
}

const SPLITS: [Split; 5] = [
    Split {
        expression: r"(.*\d)([kdcm]?m[23]?|nm|ha|yd|in|ft|[km]?g|t|lb|oz|kmh|mph|h?Pa|mbar|[kmgt]b|[KMGT]B?)",
        pieces: &["7", "10", "250", "1.5", "km", "kg", "mg"],
        strings: r"^[\d.,]+$|^(km|kg|mg|cm|mm|mph)$|\d (k?m|[km]?g|[cm]m|lb|oz|ft|mph|[KMGT]B)\b",
    },
    Split {
        expression: r"([1-9]|1[0-2])([ap]m|[ap]\.m\.)",
        pieces: &["7", "10", "pm"],
        strings: r"^(\d |\d\d )?[ap](m|\.m\.)$",
    },
    Split {
        expression: r"(\d+)(-)(\d+)(-)(\d+)(?:(-)(\d+))?(?:(-)(\d+))?",
        pieces: &["07", "555", "2024"],
        strings: r"^\d+$",
    },
    Split { expression: "(#)(.+)", pieces: &["#", "news", "News"], strings: r"^#$|^\p{L}" },
    Split {
        expression: "([Cc]an)(not)",
        pieces: &["can", "not"],
        strings: r"^(can|not)$|\bcan not\b",
    },
];

pub(super) struct Tokenization {
    /// For each of `SPLITS` that is not needed yet, its compiled `strings`.
    unneeded: Vec<Option<Regex>>,
    /// Whether some pattern describes a token without naming its words.
    has_classes: bool,
    seen: HashSet<Vec<Test>>,
}

impl Default for Tokenization {
    fn default() -> Self {
        let compile = |split: &Split| Regex::new(split.strings).expect("the expression is sound");
        let unneeded = SPLITS.iter().map(compile).map(Some).collect();
        Self { unneeded, has_classes: false, seen: HashSet::new() }
    }
}

impl Tokenization {
    pub(super) fn allow_for(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Names { strings, .. } => self.allow_for_strings(strings),
            Pattern::Tokens(tokens) => {
                for tests in tokens.iter().flat_map(|token| &token.alternatives) {
                    if self.seen.insert(tests.clone()) {
                        self.allow_for_token(tests);
                    }
                }
            }
        }
    }

    fn allow_for_strings(&mut self, strings: &[String]) {
        for unneeded in &mut self.unneeded {
            unneeded.take_if(|needs| strings.iter().any(|string| needs.is_match(string)));
        }
    }

    fn allow_for_token(&mut self, tests: &[Test]) {
        if let Some(test) = tests.iter().find(|test| test.names_words()) {
            if let Check::Words { words, .. } = &test.check {
                self.allow_for_strings(words);
            }
            return;
        }
        self.has_classes = true;
        let mut expressions = Vec::new();
        for test in tests {
            if let Check::Regex(expression) = &test.check {
                expressions
                    .extend(Regex::new(&anchored(expression)).map(|regex| (regex, test.holds)));
            }
        }
        let passes =
            |piece: &&str| expressions.iter().all(|(regex, holds)| regex.is_match(piece) == *holds);
        for (split, unneeded) in SPLITS.iter().zip(&mut self.unneeded) {
            unneeded.take_if(|_| split.pieces.iter().any(passes));
        }
    }

    /// The forms, each on a line of its own.
    pub(super) fn forms(&self) -> String {
        let mut forms = String::new();
        for (split, unneeded) in SPLITS.iter().zip(&self.unneeded) {
            if unneeded.is_none() {
                forms += &format!("(def-token-split {})\n", quoted(split.expression));
            }
        }
        if self.has_classes {
            forms += &format!("(def-abbreviation {})\n", strings(ABBREVIATIONS.split_whitespace()));
        }
        forms
    }
}
