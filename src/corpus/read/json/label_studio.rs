//! The annotations of a Label Studio task.

use std::collections::HashMap;

use serde_json::Value;

use super::span::push_spans;
use crate::corpus::read::spans::{GivenSpan, nest};
use crate::error::Result;

/// The spans of the last annotation that was not cancelled, if there is one.
pub(super) fn spans(
    mut annotations: Vec<Value>,
    warn: &mut impl FnMut(&str),
) -> Result<Option<Vec<GivenSpan>>> {
    annotations.retain(|annotation| annotation["was_cancelled"] != true);
    if annotations.len() > 1 {
        warn("took the last of a task's several annotations");
    }
    let Some(mut last) = annotations.pop() else { return Ok(None) };
    let results = last.get_mut("result").map(Value::take).unwrap_or_default();
    nested_regions(&regions(results, warn)).map(Some)
}

/// The labelled stretches among the results of one Label Studio annotation.
fn regions(results: Value, warn: &mut impl FnMut(&str)) -> Vec<Value> {
    let Value::Array(results) = results else { return Vec::new() };
    let mut regions = Vec::new();
    for mut result in results {
        if result["value"].get("labels").is_some() {
            let mut region = result["value"].take();
            region["id"] = result["id"].clone();
            region["parentID"] = result["parentID"].clone();
            region["links"] = result["meta"]["links"].clone();
            regions.push(region);
        } else {
            warn("left out a relation, choice or comment");
        }
    }
    regions
}

fn nested_regions(regions: &[Value]) -> Result<Vec<GivenSpan>> {
    let mut spans = Vec::new();
    let mut parents = Vec::new();
    let mut indices = HashMap::new();
    for region in regions {
        let parent = region["parentID"].as_str().and_then(|id| indices.get(id)).copied();
        if let Some(id) = region["id"].as_str() {
            indices.insert(id, spans.len());
        }
        push_spans(std::slice::from_ref(region), 0, &mut spans)?;
        parents.resize(spans.len(), parent);
    }
    Ok(nest(spans, &parents))
}
