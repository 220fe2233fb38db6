//! Takes each record of some files through a job, on all cores, and writes it in its place.

use super::output::Output;
use crate::corpus::Warnings;
use crate::corpus::verbatim::{Shape, Verbatim, VerbatimReader};
use crate::error::{Error, Result, Warning};
use crate::pipeline::ordered::{BATCH_BYTES, HandOver, in_order};

/// Runs `prepare` on any thread, and then `finish` on each record in order. With `skips_bad`, a
/// record that cannot be read or prepared is left out.
pub(super) fn rewrite<P: Send>(
    mut reader: VerbatimReader,
    output: &mut Output,
    jobs: usize,
    skips_bad: bool,
    prepare: impl Fn(&Verbatim) -> Result<P> + Sync,
    mut finish: impl FnMut(&Verbatim, P, &mut Output) -> Result<()> + Send,
) -> Result<Vec<Warning>> {
    let prepare_one = |mut record: Verbatim| {
        let placed = |error: Error| error.in_file(&record.file.name);
        let error = match record.damage.take() {
            Some(damage) => damage,
            None => match prepare(&record) {
                Ok(prepared) => return Ok((record, prepared, None)),
                Err(error) => placed(error).at_line(record.line),
            },
        };
        if !skips_bad {
            return Err(error);
        }
        // An array's commas stay, so something must stand between them.
        let is_in_array = matches!(record.shape, Shape::Json { is_in_array: true });
        record.text = if is_in_array { "null" } else { "" }.into();
        record.shape = Shape::Syntax;
        let prepared = prepare(&record)?;
        Ok((record, prepared, Some(error)))
    };
    let work = |batch: Vec<Result<Verbatim>>, _: &HandOver<'_, _>| -> Vec<_> {
        batch.into_iter().map(|record| record.and_then(prepare_one)).collect()
    };
    let mut warnings = Warnings::default();
    let finish_batch = |batch: Vec<Result<(Verbatim, P, Option<Error>)>>| {
        let outcome = batch.into_iter().try_for_each(|one| {
            let (record, prepared, fault) = one?;
            if let Some(fault) = fault {
                let message = fault.to_string();
                warnings.add("left out a bad record", message.lines().next().unwrap_or_default());
            }
            finish(&record, prepared, output)
        });
        output.flush().and(outcome)
    };
    in_order(jobs, || read_batch(&mut reader), work, finish_batch)?;
    reader.warnings.absorb(&mut warnings);
    Ok(reader.warnings.lines())
}

fn read_batch(reader: &mut VerbatimReader) -> Option<Vec<Result<Verbatim>>> {
    let mut batch = Vec::new();
    let mut bytes = 0;
    // Whoever writes to a pipe may send no more until the records so far are answered.
    while bytes < BATCH_BYTES && (batch.is_empty() || !reader.may_wait()) {
        let Some(next) = reader.next().transpose() else { break };
        bytes += size_of::<Verbatim>() + next.as_ref().map_or(0, |record| record.text.len());
        batch.push(next);
    }
    (!batch.is_empty()).then_some(batch)
}
