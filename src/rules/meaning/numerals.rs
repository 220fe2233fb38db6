//! The predicates that may hold of several tokens together: numbers in words, and numbers with
//! check digits.

use std::sync::LazyLock;

use compact_str::CompactString;
use hashbrown::HashMap;

use crate::lexicon::{Passage, Word, comparable};
use crate::rules::meaning::national_id::{SHORTEST_ID, is_national_id};
use crate::rules::syntax::Predicate;
use crate::text::Span;
use crate::text::category::DIGITS;
use crate::vocabulary::{is_number_word, is_spelled_number};

/// No such predicate holds of more tokens than this.
pub(in crate::rules) const LONGEST_NUMERAL: usize = 34;

/// The length of an IBAN in each country that has long had them. Any other's may be from 15 to 34.
const IBAN_LENGTHS: &str = "AD24 AE23 AL28 AT20 AZ28 BA20 BE16 BG22 BH22 BR29 BY28 CH21 CR22 CY28 \
    CZ24 DE22 DK18 DO28 EE20 EG29 ES24 FI18 FO18 FR27 GB22 GE22 GI23 GL18 GR27 GT28 HR21 HU28 IE22 \
    IL23 IQ23 IS26 IT27 JO30 KW30 KZ20 LB28 LC32 LI21 LT20 LU20 LV21 MC27 MD24 ME22 MK19 MR27 MT31 \
    MU30 NL18 NO15 PK24 PL28 PS29 PT25 QA29 RO24 RS22 SA24 SC31 SE24 SI19 SK24 SM27 ST25 SV28 TL23 \
    TN24 TR26 UA29 VA22 VG24 XK20";

/// What a word does in a number.
#[derive(Clone, Copy, PartialEq)]
enum Numeral {
    Unit,
    Tens,
    Magnitude,
    Hyphen,
    /// `y` in `treinta y uno`.
    AndAfterTens,
    /// `and` in `two hundred and one`.
    AndAfterMagnitude,
}

static NUMERALS: LazyLock<HashMap<CompactString, Numeral>> = LazyLock::new(|| {
    let mut numerals = HashMap::new();
    let mut kind = Numeral::Unit;
    for word in include_str!("../../../rules/lists/number-words.txt").split_whitespace() {
        match word {
            "[units]" => kind = Numeral::Unit,
            "[tens]" => kind = Numeral::Tens,
            "[magnitudes]" => kind = Numeral::Magnitude,
            _ => _ = numerals.insert(comparable(word, false), kind),
        }
    }
    numerals.extend(["y", "e", "et"].map(|word| (word.into(), Numeral::AndAfterTens)));
    numerals.insert("and".into(), Numeral::AndAfterMagnitude);
    numerals.insert("-".into(), Numeral::Hyphen);
    numerals
});

impl Predicate {
    /// Whether it may hold of several tokens together, as a list may.
    pub(in crate::rules) fn is_numeral(self) -> bool {
        matches!(
            self,
            Self::NumberWord | Self::SpelledNumber | Self::Luhn | Self::Iban | Self::NationalId
        )
    }

    /// Whether `word` may be one of the tokens that such a predicate holds of.
    pub(in crate::rules) fn may_include(self, word: &Word) -> bool {
        let mut bytes = word.text.bytes();
        match self {
            Self::NumberWord => NUMERALS.contains_key(word.folded()) || is_in_digits(word),
            Self::SpelledNumber => word.text == "-" || is_number_word(word.folded()),
            Self::Luhn => {
                bytes.all(|byte| byte.is_ascii_digit() || byte == b'-') || is_dotted(&word.text)
            }
            Self::Iban | Self::NationalId if word.has_digit || word.text == "-" => {
                bytes.all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'/'))
            }
            // In lower case, only a whole group is taken for more than a word.
            Self::Iban if word.text.len() == 4 => bytes.all(|byte| byte.is_ascii_alphabetic()),
            Self::Iban => bytes.all(|byte| byte.is_ascii_uppercase()),
            Self::NationalId => word.text.len() == 1 && bytes.all(|byte| byte.is_ascii_uppercase()),
            _ => false,
        }
    }

    /// Whether such a predicate holds of all of `span`.
    pub(crate) fn of_numeral(self, passage: &Passage<'_>, span: Span) -> bool {
        let words = || span.range().map(|token| passage.word(token));
        let has_hope = match self {
            Self::Iban => opens_iban(&passage.word(span.start).text),
            Self::NationalId => passage.bytes(span).len() >= SHORTEST_ID,
            _ => true,
        };
        if !has_hope || span.len() > LONGEST_NUMERAL || !words().all(|word| self.may_include(word))
        {
            return false;
        }
        let joined = || words().map(|word| word.text.as_str()).collect::<CompactString>();
        match self {
            Self::SpelledNumber => is_spelled_number(passage.text, passage.bytes(span)),
            Self::Luhn => passes_luhn(&joined()),
            Self::Iban => {
                passage.word(span.end - 1).text != "-"
                    && is_iban(&joined().replace(['-', '.', '/'], "").to_ascii_uppercase())
            }
            Self::NationalId => is_national_id(&passage.spelling(span)),
            _ => {
                (span.len() == 1 && is_in_digits(passage.word(span.start)))
                    || is_in_words(passage, span)
            }
        }
    }
}

/// Whether `word` is digits, with inner stops or commas.
pub(in crate::rules) fn is_in_digits(word: &Word) -> bool {
    let is_digit = |c: char| c.is_ascii_digit() || (!c.is_ascii() && DIGITS.has(c));
    let mut parts = word.text.split(['.', ',', '٫', '٬']);
    word.has_digit
        && word.text.starts_with(is_digit)
        && parts.all(|part| !part.is_empty() && part.chars().all(is_digit))
}

fn is_in_words(passage: &Passage<'_>, span: Span) -> bool {
    use Numeral::{AndAfterMagnitude, AndAfterTens, Hyphen, Magnitude, Tens, Unit};
    let mut before = None;
    for token in span.range() {
        let Some(&kind) = NUMERALS.get(passage.word(token).folded()) else { return false };
        let fits = match kind {
            Unit | Tens | Magnitude => true,
            Hyphen => {
                matches!(before, Some(Unit | Tens | Magnitude)) && passage.is_tight_hyphen(token)
            }
            AndAfterTens => matches!(before, Some(Tens | Magnitude)),
            AndAfterMagnitude => before == Some(Magnitude),
        };
        if !fits {
            return false;
        }
        before = Some(kind);
    }
    matches!(before, Some(Unit | Tens | Magnitude))
}

/// Whether `text` is three or more groups of digits between full stops, too long for thousands.
fn is_dotted(text: &str) -> bool {
    let is_group = |group: &str| group.len() >= 4 && group.bytes().all(|b| b.is_ascii_digit());
    text.split('.').all(is_group) && text.split('.').count() >= 3
}

/// Whether `word` is a country's two letters, or opens with them and a digit.
fn opens_iban(word: &str) -> bool {
    match word.as_bytes() {
        [first, second, rest @ ..] => {
            first.is_ascii_alphabetic()
                && second.is_ascii_alphabetic()
                && rest.first().is_none_or(u8::is_ascii_digit)
        }
        _ => false,
    }
}

/// ISO/IEC 7812: with every second digit from the right doubled, the digits sum to a multiple of ten.
fn passes_luhn(text: &str) -> bool {
    if text.len() < 2 || text.starts_with('-') || text.ends_with('-') {
        return false;
    }
    let mut sum = 0;
    for (place, digit) in text.chars().rev().filter_map(|c| c.to_digit(10)).enumerate() {
        let weighted = if place % 2 == 1 { 2 * digit } else { digit };
        sum += weighted / 10 + weighted % 10;
    }
    sum % 10 == 0
}

/// ISO 13616: with its first four characters moved to the end and A as 10, it is 1 modulo 97.
fn is_iban(text: &str) -> bool {
    let [b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9', ..] = text.as_bytes() else {
        return false;
    };
    let known =
        IBAN_LENGTHS.split(' ').find_map(|entry| entry.strip_prefix(&text[..2])?.parse().ok());
    if !known.map_or(15..=34, |length| length..=length).contains(&text.len()) {
        return false;
    }
    let mut remainder = 0;
    for value in text[4..].chars().chain(text[..4].chars()).filter_map(|c| c.to_digit(36)) {
        let shift = if value < 10 { 10 } else { 100 };
        remainder = (remainder * shift + value) % 97;
    }
    remainder == 1
}
