//! Refuses a record that would take too much memory to redact, before that memory is spent.

use super::formats;
use super::mention::Joined;
use super::part::{Part, fields};
use crate::corpus::verbatim::Shape;
use crate::error::Result;
use crate::recognize::{BYTES_FOR_BYTE, Recognizer, SHORT_TEXT, check_room};

/// What each value of a record takes, however short it is: to be held, and to be redacted.
pub(super) const BYTES_TO_HOLD: usize = 400;
pub(super) const BYTES_TO_REDACT: usize = 1024;
/// What each byte takes in the search for other uses of what was found.
const BYTES_FOR_SEARCH: usize = 12;
const BYTES_FOR_MENTION: usize = 200;

/// The parts of a record, unless they are too many at so many bytes for `each`.
pub(super) fn checked_parts(record: &str, shape: &Shape, each: usize) -> Result<Vec<Part>> {
    if record.len() > SHORT_TEXT {
        let separators = record.bytes().filter(|byte| b",;|\t\n<".contains(byte));
        check_room(each * separators.count())?;
    }
    formats::parts(record, shape)
}

/// Refuses `parts` if their texts are too much for `recognizer`. Each is read after its key, so they
/// may be far longer than their record.
pub(super) fn check_texts(recognizer: &Recognizer, parts: &[Part]) -> Result<()> {
    let fields = fields(parts);
    let length: usize = fields.iter().map(|(text, field)| field.key.len() + text.len() + 4).sum();
    if length <= SHORT_TEXT {
        return Ok(());
    }
    let held = BYTES_TO_REDACT * fields.len() + BYTES_FOR_SEARCH * length;
    check_room(held + BYTES_FOR_BYTE * length)?;
    check_room(held + recognizer.bytes_to_tag(&Joined::of(&fields).text, BYTES_FOR_MENTION))
}
