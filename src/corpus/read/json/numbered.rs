//! Tags and labels that are numbers, as `datasets` and doccano's older export have them.

use serde_json::Value;

use super::span::{label_mut, label_of, offsets};
use crate::corpus::ReadOptions;
use crate::error::{Error, Result};

/// How the words start in the names of fields of tags, of grammar, and of a model's inputs.
const TAG_STEMS: [&str; 6] = ["ner", "entit", "label", "tag", "bio", "iob"];
const GRAMMAR_STEMS: [&str; 9] =
    ["pos", "upos", "xpos", "chunk", "dep", "head", "srl", "morph", "lang"];
const INPUT_STEMS: [&str; 6] = ["input", "mask", "token", "word", "space", "sent"];

/// Whether the field `name`, which has one of `cells` for each token, holds tags of names as numbers.
/// If there are `label_names`, it need only fit them.
pub(super) fn are_numbered_tags(name: &str, cells: &[String], label_names: &[String]) -> bool {
    let name = name.to_lowercase();
    let has = |stems: &[&str]| {
        name.split(['_', '-', ' ']).any(|word| stems.iter().any(|stem| word.starts_with(stem)))
    };
    let numbers: Result<Vec<i64>, _> = cells.iter().map(|cell| cell.parse()).collect();
    let Ok(numbers) = numbers else { return false };
    let has_name = |&number: &i64| number < label_names.len() as i64;
    let fits_names = !label_names.is_empty() && numbers.iter().all(has_name);
    !has(&GRAMMAR_STEMS) && (has(&TAG_STEMS) || (fits_names && !has(&INPUT_STEMS)))
}

/// Whether `item` has offsets, and a number for a label.
pub(super) fn is_numbered_span(item: &Value) -> bool {
    let is_number = |label: &Value| label.is_u64() || label[0].is_u64();
    label_of(item).is_some_and(is_number) && offsets(item).is_some()
}

/// Puts names in place of the numbers, and returns whether `label_names` gave any.
pub(super) fn name_labels(items: &mut [Value], options: &ReadOptions) -> Result<bool> {
    let mut has_used_names = false;
    for item in items {
        let labels = match label_mut(item) {
            Some(Value::Array(labels)) => labels.as_mut_slice(),
            Some(label) => std::slice::from_mut(label),
            None => &mut [],
        };
        for label in labels {
            // A string is a label as it stands, unless there are names to look it up in.
            let digits = label.as_str().filter(|_| !options.label_names.is_empty());
            if let Some(number) = label.as_u64().or_else(|| digits?.parse().ok()) {
                *label = name_of(number, options)?.into();
                has_used_names |= !options.label_names.is_empty();
            }
        }
        if let Some(Value::Array(children)) = item.get_mut("children") {
            has_used_names |= name_labels(children, options)?;
        }
    }
    Ok(has_used_names)
}

/// The number stays if the user renames it, which is done later.
fn name_of(number: u64, options: &ReadOptions) -> Result<String> {
    let names = &options.label_names;
    let digits = number.to_string();
    if let Some(name) = usize::try_from(number).ok().and_then(|index| names.get(index)) {
        return Ok(name.clone());
    }
    if options.map.renamed.iter().any(|(old, _)| old.as_str() == digits) {
        return Ok(digits);
    }
    let cause = match names.len() {
        0 => format!("the label {number} is a number, with no name"),
        count => format!("the label {number} is not among the {count} label names"),
    };
    Err(Error::input(cause).with_cure(format!(
        "name each, as in <opt:map={number}=PER>, or all from 0, as in <opt:label_names=LOC,PER>"
    )))
}
