//! How a finding names the rule behind it.

use serde::Serialize;

use super::excerpt::one_line;
use crate::rules::Step;

const MAX_RULE_BYTES: usize = 200;

/// A rule, and where it was written.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct RuleSource {
    pub(crate) file: String,
    pub(crate) line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    pub(crate) rule: String,
}

impl RuleSource {
    pub(super) fn of(step: &Step) -> Self {
        let mut rule = one_line(&step.rule.one_line());
        if rule.len() > MAX_RULE_BYTES {
            rule.replace_range(rule.floor_char_boundary(MAX_RULE_BYTES).., "…");
        }
        Self {
            file: step.place.file.to_string(),
            line: step.place.line,
            name: step.name.clone(),
            rule,
        }
    }
}
