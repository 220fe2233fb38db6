//! Turns the patterns of spaCy's EntityRuler or SpanRuler into a rule file.
//!
//! `read` finds the records, `pattern` and `token` work out what each asks of a text, and `write`
//! spells that in the rule language.

mod condition;
mod flags;
mod pattern;
mod python_regex;
mod read;
mod repeat;
mod spelling;
mod tags;
mod token;
mod tokenization;
mod write;

#[cfg(test)]
mod tests;

use std::path::Path;

use crate::error::{Error, Result};
use pattern::Pattern;
use read::Ruler;
use token::TokenReader;
use write::RuleFile;

/// What a ruler's patterns do not say for themselves.
#[derive(Default)]
pub(crate) struct ImportOptions {
    /// Whether phrase patterns match in any case.
    pub(crate) any_case: bool,
    /// The words that pass `IS_STOP`.
    pub(crate) stop_words: Option<Vec<String>>,
}

pub(crate) struct Imported {
    /// The text of the rule file.
    pub(crate) rules: String,
    pub(crate) patterns: usize,
    pub(crate) left_out: usize,
    /// Each pattern that is left out or only approximated, with its line.
    pub(crate) warnings: Vec<String>,
}

/// Imports a file of patterns, or the folder of a saved ruler or pipeline.
pub(crate) fn import(path: &Path, options: &ImportOptions) -> Result<Imported> {
    convert(Ruler::open(path)?, options)
}

fn convert(mut ruler: Ruler, options: &ImportOptions) -> Result<Imported> {
    if options.any_case {
        ruler.phrase_attribute = "LOWER".into();
    }
    let file = ruler.file.display().to_string();
    if ruler.records.is_empty() {
        return Err(Error::input("there are no patterns here")
            .in_file(file)
            .with_cure("save them with `ruler.to_disk(\"patterns.jsonl\")`"));
    }
    let mut warnings = Vec::from_iter(ruler.warning.take());
    let mut reader = TokenReader::new(options.stop_words.as_deref());
    let mut rules = RuleFile::new(&ruler);
    let mut left_out = 0;
    for record in &ruler.records {
        let pattern = Pattern::of(record, &ruler.phrase_attribute, &mut reader);
        let outcome = pattern.and_then(|pattern| rules.add(record, &pattern));
        let notes = reader.take_notes();
        match outcome {
            Ok(()) => {
                for note in notes {
                    if rules.add_note(record, &note) {
                        warnings.push(format!("{file}:{}: {note}", record.line));
                    }
                }
            }
            Err(reason) => {
                left_out += 1;
                rules.leave_out(record, &reason);
                warnings.push(format!("{file}:{}: left out, since {reason}", record.line));
            }
        }
    }
    Ok(Imported { rules: rules.finish()?, patterns: ruler.records.len(), left_out, warnings })
}
