//! The one-of-many word feature that both generative taggers pair with each word.

use crate::lexicon::character_class;

/// Stored models depend on the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WordFeature {
    TwoDigits = 0,
    FourDigits = 1,
    OneDigit = 2,
    Decade = 3,
    DigitAndLetter = 4,
    DigitAndDash = 5,
    DigitAndSlashes = 6,
    DigitAndSlash = 7,
    DigitAndComma = 8,
    DigitAndPeriod = 9,
    OtherNumber = 10,
    AllCaps = 11,
    Initial = 12,
    Abbreviation = 13,
    DottedAbbreviation = 14,
    Hiragana = 15,
    Katakana = 16,
    Han = 17,
    Caseless = 18,
    FirstWord = 19,
    Capitalized = 20,
    LowerCase = 21,
    Other = 22,
}

impl WordFeature {
    /// `fine` adds Zhou and Su's distinctions to Nymble's.
    pub(super) fn of(word: &str, opens_sentence: bool, fine: bool) -> Self {
        if word.contains(char::is_numeric) {
            return Self::of_number(word, fine);
        }
        let is_capitalized = word.starts_with(char::is_uppercase);
        let last = word.chars().next_back().unwrap_or(' ');
        match character_class(last) {
            _ if word.chars().all(char::is_uppercase) => Self::AllCaps,
            '.' if is_capitalized && word.chars().count() == 2 => Self::Initial,
            '.' if is_capitalized && fine => match word.matches('.').count() {
                1 => Self::Abbreviation,
                _ => Self::DottedAbbreviation,
            },
            'h' => Self::Hiragana,
            'k' => Self::Katakana,
            'c' if matches!(last, '\u{3400}'..='\u{9FFF}' | '\u{20000}'..='\u{3FFFF}') => Self::Han,
            'c' => Self::Caseless,
            _ if is_capitalized && opens_sentence => Self::FirstWord,
            _ if is_capitalized => Self::Capitalized,
            _ if word.starts_with(char::is_lowercase) => Self::LowerCase,
            _ => Self::Other,
        }
    }

    fn of_number(word: &str, fine: bool) -> Self {
        let digits = |text: &str| text.chars().all(char::is_numeric).then(|| text.chars().count());
        match digits(word) {
            Some(2) => Self::TwoDigits,
            Some(4) => Self::FourDigits,
            Some(1) if fine => Self::OneDigit,
            _ if fine && word.strip_suffix("0s").and_then(digits) == Some(3) => Self::Decade,
            _ if word.contains(char::is_alphabetic) => Self::DigitAndLetter,
            _ if word.contains('-') => Self::DigitAndDash,
            _ if fine && word.matches('/').count() > 1 => Self::DigitAndSlashes,
            _ if word.contains('/') => Self::DigitAndSlash,
            _ if word.contains(',') => Self::DigitAndComma,
            _ if word.contains('.') => Self::DigitAndPeriod,
            _ => Self::OtherNumber,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::WordFeature::{self, *};

    #[test]
    fn the_first_feature_that_fits_wins() {
        let words = [
            "90", "1990", "1990s", "A8956", "11/9/89", "1.00", "BBN", "M.", "St.", "Sally", "can",
            "東", ",",
        ];
        let coarse = [
            TwoDigits,
            FourDigits,
            DigitAndLetter,
            DigitAndLetter,
            DigitAndSlash,
            DigitAndPeriod,
            AllCaps,
            Initial,
            Capitalized,
            Capitalized,
            LowerCase,
            Han,
            Other,
        ];
        assert_eq!(words.map(|word| WordFeature::of(word, false, false)), coarse);
        let fine =
            ["1990s", "11/9/89", "St.", "Sally"].map(|word| WordFeature::of(word, true, true));
        assert_eq!(fine, [Decade, DigitAndSlashes, Abbreviation, FirstWord]);
    }
}
