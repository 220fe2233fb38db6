//! Reads the day on which a text was written, as people and programs spell it.

use super::calendar::Day;
use crate::text::Document;

/// The content of the `field` of a record, unless it is missing or empty.
pub(super) fn field_of(document: &Document, field: &str) -> Option<String> {
    let mut fields = document.passthrough.fields();
    let (_, json) =
        fields.find(|(name, _)| name.trim().to_lowercase() == field.trim().to_lowercase())?;
    let content = serde_json::from_str::<Option<String>>(json).unwrap_or(Some(json.into()))?;
    Some(content).filter(|content| !content.trim().is_empty())
}

/// The day, in UTC, of a count of seconds or milliseconds since 1970.
pub(super) fn of_unix_time(text: &str) -> Option<Day> {
    let digits =
        text.split('.').next().filter(|digits| matches!(digits.len(), 9 | 10 | 12 | 13))?;
    let count: i64 = digits.parse().ok().filter(|_| text.matches('.').count() < 2)?;
    let seconds = if digits.len() > 10 { count / 1000 } else { count };
    Some(Day::new(1970, 1, 1)?.plus(seconds.div_euclid(24 * 60 * 60)))
}

/// `text` up to its time of day, if it has one.
pub(super) fn without_time(text: &str) -> &str {
    let before = text.split_once(':').map(|(before, _)| before.trim_end_matches(char::is_numeric));
    before.map_or(text, |before| before.trim_end_matches(['T', ' ', ',']))
}
