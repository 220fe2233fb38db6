//! The annotations of a Label Studio task.

use std::collections::HashMap;

use itertools::Itertools;
use serde_json::Value;

use super::record::JsonRecord;
use super::span::push_spans;
use super::strings::quoted;
use crate::corpus::read::spans::{GivenSpan, OffsetUnit, fitting, nest};
use crate::corpus::write::push_field;
use crate::error::{Error, Result};

/// No more of a task's texts are compared with its regions.
const MAX_TEXTS: usize = 32;

pub(super) struct Task<'a, 'r> {
    /// The text that is read. The task may show others beside it.
    pub(super) text: &'a str,
    pub(super) record: &'a JsonRecord<'r>,
}

impl Task<'_, '_> {
    /// The spans of the annotation that is marked as the truth, or else of the last one that was not
    /// cancelled, if there is one. Its other results are added to `fields`.
    pub(super) fn spans(
        &self,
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
        let (mut regions, mut others): (Vec<Value>, Vec<Value>) =
            results.into_iter().partition(|result| result["value"].get("labels").is_some());
        let elsewhere = self.other_targets(&regions)?;
        for region in regions
            .extract_if(.., |region| elsewhere.iter().any(|name| region["to_name"] == **name))
        {
            warn(
                "left out a span that is on another text of its task (<opt:field> picks the text)",
            );
            others.push(region);
        }
        // Relations, choices and comments may cite the regions by their ids.
        let keeps_ids = !others.is_empty();
        if keeps_ids {
            push_field(fields, "other_results", &Value::Array(others).to_string());
        }
        nested_regions(regions, keeps_ids).map(Some)
    }

    /// Each `to_name` of `regions` that stands for another text.
    fn other_targets(&self, regions: &[Value]) -> Result<Vec<String>> {
        let targets = regions.iter().filter_map(|region| region["to_name"].as_str());
        let targets = targets.unique().take(MAX_TEXTS + 1).collect_vec();
        let data = self.record.task_data()?;
        let is_own = |name: &&str| self.is_own(name, regions, &data);
        let verdicts = targets.iter().map(is_own).collect_vec();
        let is_doubtful = verdicts.contains(&None) && !verdicts.contains(&Some(true));
        if targets.len() > MAX_TEXTS || (targets.len() > 1 && is_doubtful) {
            let names = targets.iter().take(5).map(|name| quoted(name)).join(", ");
            let cause =
                format!("the spans are on several texts, {names}, and none is plainly this one");
            return Err(
                Error::input(cause).with_cure("give each `to_name` as its text's key in `data`")
            );
        }
        let is_other = |verdict: Option<bool>| !verdict.unwrap_or(targets.len() == 1);
        let others = targets.iter().zip(verdicts).filter(|&(_, verdict)| is_other(verdict));
        Ok(others.map(|(&name, _)| name.to_owned()).collect())
    }

    /// Whether the regions on `target` are on this text, if anything shows it. A template names its
    /// texts as it likes, but mostly by their keys in `data`.
    fn is_own(&self, target: &str, regions: &[Value], data: &Value) -> Option<bool> {
        let named = data[target].as_str();
        if named == Some(self.text) {
            return Some(true);
        }
        let own = regions.iter().filter(|region| region["to_name"] == target);
        let values = own.map(|region| region["value"].clone()).collect_vec();
        let mut spans = Vec::new();
        let are_quoted = push_spans(&values, 0, &mut spans).is_ok()
            && spans.iter().all(|span| span.quote.is_some());
        let fit =
            |text: &str| are_quoted && fitting(text, &spans, OffsetUnit::CodePoint) == spans.len();
        if let Some(other) = named {
            return Some(fit(self.text) && !fit(other));
        }
        if fit(self.text) {
            return Some(true);
        }
        let texts = data.as_object()?.values().filter_map(Value::as_str);
        texts.take(MAX_TEXTS).any(fit).then_some(false)
    }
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
