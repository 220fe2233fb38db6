//! Refuses a record that would take too much memory to tag, before that memory is spent.
//!
//! A long text may be prose, or have a phrase for every other byte, and only the model and the rules
//! can say which. So a sample of it is tagged.

use super::entities::Analysis;
use super::input::Input;
use super::routing::Router;
use crate::error::{Error, Result};
use crate::lexicon::{hash_text, mix};
use crate::text::{Entity, with_descendants};

const MOST_BYTES: usize = 1536 << 20;
/// A text up to this long is not sampled.
pub(crate) const SHORT_TEXT: usize = 1 << 20;
const SAMPLES: usize = 128;
const SAMPLE_BYTES: usize = 256;
/// What each takes, with the room that growing lists leave spare.
pub(crate) const BYTES_FOR_BYTE: usize = 3;
const BYTES_FOR_TOKEN: usize = 30;
const BYTES_FOR_PHRASE: usize = 320;
pub(super) const BYTES_FOR_VALUE: usize = 560;

/// Refuses a record that would take so many `bytes`, if they are too many.
pub(crate) fn check_room(bytes: usize) -> Result<()> {
    if bytes <= MOST_BYTES {
        return Ok(());
    }
    let gibibytes = |bytes: usize| (10.0 * bytes as f64 / f64::from(1 << 30)).ceil() / 10.0;
    let cause = format!(
        "this record would take about {} GiB of memory, and the limit is {} GiB",
        gibibytes(bytes),
        gibibytes(MOST_BYTES)
    );
    let cure = "split it into shorter records, or save it as plain text, which is read in pieces";
    Err(Error::input(cause).with_cure(cure))
}

/// About how much memory it takes to tag `text`, and then `extra` bytes for each entity. A short text
/// counts for nothing.
pub(super) fn bytes_to_tag(router: &Router, text: &str, extra: usize) -> usize {
    if text.len() <= SHORT_TEXT {
        return 0;
    }
    let sample = sample_of(text);
    let taken = router.analyze(Input::text(&sample), |analysis| bytes_taken(analysis, extra));
    (taken as f64 * text.len() as f64 / sample.len() as f64) as usize
}

/// A stretch from each part of `text`. Its place there varies, so as to keep step with no table's rows.
fn sample_of(text: &str) -> String {
    let seed = hash_text(text);
    let part = text.len() / SAMPLES;
    let mut sample = String::new();
    for number in 0..SAMPLES {
        let start = number * part + mix([seed, number as u64]) as usize % (part - SAMPLE_BYTES);
        sample +=
            &text[text.ceil_char_boundary(start)..text.ceil_char_boundary(start + SAMPLE_BYTES)];
        sample += "\n\n";
    }
    sample
}

fn bytes_taken(analysis: &mut Analysis<'_>, extra: usize) -> usize {
    let entities = analysis.entities(None);
    let of_entity = |entity: &Entity| size_of::<Entity>() + entity.label().len() + extra;
    BYTES_FOR_BYTE * analysis.passage.text.len()
        + BYTES_FOR_TOKEN * analysis.passage.len()
        + BYTES_FOR_PHRASE * analysis.chart.history().len()
        + with_descendants(&entities).map(of_entity).sum::<usize>()
}
