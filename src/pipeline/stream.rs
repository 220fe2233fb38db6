//! Reads, tags on all cores and writes in order.

use super::ordered::{BATCH_BYTES, HandOver, in_order};
use super::writer::DocumentWriter;
use crate::corpus::DocumentReader;
use crate::corpus::write::Written;
use crate::error::{Error, Result};
use crate::text::Document;

pub(super) type Change<'a> = dyn Fn(&mut Document) -> Result<()> + Sync + 'a;

/// Some documents, and the error that came after them.
type Batch<T> = (T, Option<Error>);

fn read_batch(reader: &mut DocumentReader) -> Option<Batch<Vec<Document>>> {
    let mut documents = Vec::new();
    let mut bytes = 0;
    while bytes < BATCH_BYTES {
        // Whoever writes to a pipe may send no more until the documents so far are answered.
        let next = if documents.is_empty() { reader.next() } else { reader.next_at_hand() };
        match next {
            Some(Ok(document)) => {
                bytes += document.weight();
                documents.push(document);
            }
            Some(Err(error)) => return Some((documents, Some(error))),
            None => break,
        }
    }
    (!documents.is_empty()).then_some((documents, None))
}

/// Writes each document of `reader` as `change` leaves it. With 0 `threads` there is one for each
/// core. What the format could not hold is added to the reader's warnings.
pub(super) fn stream(
    reader: &mut DocumentReader,
    DocumentWriter { format, mut sink, mut warnings }: DocumentWriter,
    threads: usize,
    change: &Change<'_>,
) -> Result<()> {
    let writer = &*format;
    let work = |(documents, mut failure): Batch<Vec<Document>>, hand_over: &HandOver<'_, _>| {
        let outlet = |part| hand_over((part, None));
        let mut written = Written::with_outlet(&outlet);
        written
            .bytes
            .reserve(2 * documents.iter().map(|document| document.text.len()).sum::<usize>());
        for mut document in documents {
            if let Err(error) = change(&mut document) {
                failure = Some(error);
                break;
            }
            writer.write_annotations(&document, &mut written);
        }
        (written.take(), failure)
    };
    let finish = |(mut written, failure): Batch<Written<'_>>| {
        warnings.absorb(&mut written.warnings);
        sink.push(writer, &mut written)?;
        failure.map_or(Ok(()), Err)
    };
    let outcome = in_order(threads, || read_batch(reader), work, finish);
    reader.add_warnings(&mut warnings);
    outcome?;
    sink.write(writer.footer().as_bytes())?;
    sink.commit()
}
