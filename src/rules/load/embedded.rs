//! The rule files and word lists that are built into the binary.

/// Each file's path under `rules/`, with `/` between its parts, and its text.
pub(super) type EmbeddedFiles = &'static [(&'static str, &'static str)];

macro_rules! embed {
    ($($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/", $path)))),*]
    };
}

/// To build a file in, add its path here. `"en/names.rules"` is then found as `en/names`. The files
/// that it includes and its list files must be here too.
pub(super) const FILES: EmbeddedFiles = embed![
    "currencies.rules",
    "en/abbreviations.rules",
    "en/appositions.rules",
    "en/contracts.rules",
    "en/dates.rules",
    "en/lists/adjectives.txt",
    "en/lists/common-words.txt",
    "en/lists/given-names.txt",
    "en/lists/organisations.txt",
    "en/lists/places.txt",
    "en/names.rules",
    "en/noun-groups.rules",
    "en/numbers.rules",
    "en/relative-dates.rules",
    "en/times.rules",
    "es/names.rules",
    "es/numbers.rules",
    "iso-dates.rules",
    "ja/lists/places.txt",
    "ja/lists/surnames.txt",
    "ja/names.rules",
    "ja/numbers.rules",
    "lists/currency-codes.txt",
    "lists/doubtful-codes.txt",
    "lists/sign-prefixes.txt",
    "xx/abbreviations.rules",
    "xx/amounts.rules",
    "xx/contacts.rules",
    "xx/dates.rules",
    "xx/east-asian.rules",
    "xx/lists/currencies.txt",
    "xx/lists/date-literals.txt",
    "xx/lists/days.txt",
    "xx/lists/magnitudes.txt",
    "xx/lists/months.txt",
    "xx/lists/short-months.txt",
    "xx/lists/weekdays.txt",
    "xx/numbers.rules",
    "xx/times.rules",
    "zh/names.rules",
    "zh/numbers.rules",
];
