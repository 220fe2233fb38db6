//! The annotations of a Label Studio task.

use std::collections::HashMap;

use serde_json::Value;

use super::span::push_spans;
use crate::corpus::read::spans::{GivenSpan, nest};
use crate::corpus::write::push_field;
use crate::error::Result;

/// The spans of the annotation that is marked as the truth, or else of the last one that was not
/// cancelled, if there is one. Its other results are added to `fields`.
pub(super) fn spans(
    mut annotations: Vec<Value>,
    fields: &mut String,
    warn: &mut impl FnMut(&str),
) -> Result<Option<Vec<GivenSpan>>> {
    annotations.retain(|annotation| annotation["was_cancelled"] != true);
    let is_truth = |annotation: &Value| annotation["ground_truth"] == true;
    if annotations.iter().any(is_truth) {
        annotations.retain(is_truth);
    }
    if annotations.len() > 1 {
        warn("took the last of a task's several annotations");
    }
    let Some(mut last) = annotations.pop() else { return Ok(None) };
    let Some(Value::Array(results)) = last.get_mut("result").map(Value::take) else {
        return Ok(Some(Vec::new()));
    };
    let (regions, others): (Vec<Value>, Vec<Value>) =
        results.into_iter().partition(|result| result["value"].get("labels").is_some());
    // Relations, choices and comments may cite the regions by their ids.
    let keeps_ids = !others.is_empty();
    if keeps_ids {
        push_field(fields, "other_results", &Value::Array(others).to_string());
    }
    nested_regions(regions, keeps_ids).map(Some)
}

fn nested_regions(regions: Vec<Value>, keeps_ids: bool) -> Result<Vec<GivenSpan>> {
    let mut spans = Vec::new();
    let mut parents = Vec::new();
    let mut indices = HashMap::new();
    for mut region in regions {
        let parent = region["parentID"].as_str().and_then(|id| indices.get(id)).copied();
        let mut span = region["value"].take();
        span["links"] = region["meta"]["links"].clone();
        if let Some(id) = region["id"].as_str() {
            indices.insert(id.to_owned(), spans.len());
            if keeps_ids {
                span["id"] = id.into();
            }
        }
        push_spans(&[span], 0, &mut spans)?;
        parents.resize(spans.len(), parent);
    }
    Ok(nest(spans, &parents))
}
