//! The class of characters that some strings are drawn from.

use itertools::Itertools;
use unicode_script::{Script, UnicodeScript};

use crate::text::category::DIGITS;
use crate::text::{is_attached, is_unspaced};

/// So many letters, none of them past `f`, are no chance.
const LEAST_HEXADECIMAL_LETTERS: usize = 4;

#[derive(Default)]
pub(super) struct Alphabet {
    pub(super) has_digits: bool,
    has_capitals: bool,
    has_small_letters: bool,
    is_ascii: bool,
    is_hexadecimal: bool,
    is_unspaced: bool,
    /// Whether some letters have marks that are characters of their own.
    has_marks: bool,
    /// Of the letters that have no case.
    pub(super) scripts: Vec<Script>,
}

impl Alphabet {
    /// That of the letters and digits of `strings`.
    pub(super) fn of<'a>(strings: impl Iterator<Item = &'a str>) -> Self {
        let mut alphabet = Self { is_ascii: true, is_hexadecimal: true, ..Self::default() };
        let mut letters = 0;
        for c in strings.flat_map(str::chars) {
            if DIGITS.has(c) {
                alphabet.has_digits = true;
            } else if is_attached(c) {
                alphabet.has_marks = true;
            } else if c.is_alphabetic() {
                letters += 1;
                alphabet.add_letter(c);
            }
        }
        alphabet.is_hexadecimal &= alphabet.has_digits && letters >= LEAST_HEXADECIMAL_LETTERS;
        alphabet
    }

    fn add_letter(&mut self, c: char) {
        self.is_ascii &= c.is_ascii();
        self.is_hexadecimal &= c.is_ascii_hexdigit();
        if c.is_uppercase() {
            self.has_capitals = true;
        } else if c.is_lowercase() {
            self.has_small_letters = true;
        } else {
            self.is_unspaced |= is_unspaced(c);
            let script = if c == 'ー' { Script::Katakana } else { c.script() };
            if !self.scripts.contains(&script) {
                self.scripts.push(script);
            }
        }
    }

    /// What it takes to say which of its characters one is.
    pub(super) fn bits(&self) -> f32 {
        let cases = usize::from(self.has_capitals) + usize::from(self.has_small_letters);
        let size = 10 * usize::from(self.has_digits)
            + cases * if self.is_hexadecimal { 6 } else { 26 }
            + self.scripts.len() * if self.is_unspaced { 500 } else { 40 };
        (size.max(1) as f32).log2()
    }

    /// The expression for one of its characters.
    pub(super) fn expression(&self) -> String {
        let (capitals, small_letters) = match (self.is_hexadecimal, self.is_ascii) {
            (true, _) => ("A-F", "a-f"),
            (_, true) => ("A-Z", "a-z"),
            _ => (r"\p{Lu}", r"\p{Ll}"),
        };
        let mut members = Vec::new();
        members.extend(self.has_capitals.then(|| capitals.to_owned()));
        members.extend(self.has_small_letters.then(|| small_letters.to_owned()));
        for &script in &self.scripts {
            match script {
                // The expressions' tables may be older than the scripts'.
                _ if regex_syntax::parse(&class_of(script)).is_err() => members.push(r"\w".into()),
                Script::Katakana => members.extend([class_of(script), "ー".into()]),
                _ => members.push(class_of(script)),
            }
        }
        members.extend(self.has_marks.then(|| r"\p{M}".to_owned()));
        members.extend(self.has_digits.then(|| r"\d".to_owned()));
        match &members[..] {
            [class] if class.starts_with('\\') => class.clone(),
            _ => format!("[{}]", members.iter().join("")),
        }
    }
}

fn class_of(script: Script) -> String {
    format!(r"\p{{{}}}", script.full_name())
}
