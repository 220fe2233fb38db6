//! An explanation, for a terminal and as JSON.

use std::fmt;

use itertools::Itertools;

use super::history::{Explanation, PhraseAction, PhraseEvent, PhraseHistory};
use super::why_not::WhyNot;
use crate::text::one_line;

impl Explanation {
    /// The same as data, on one line.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an explanation holds only strings and numbers")
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = self.id.as_deref().filter(|&id| id != "<text>");
        if let Some(id) = id {
            writeln!(f, "== {}", one_line(id))?;
        }
        if let Some(is_english) = self.is_english {
            let language = if is_english { "English" } else { "text that is not all English" };
            writeln!(f, "model: {}, for {language}", one_line(&self.model))?;
        }
        let shown = self.phrases.iter().filter(|phrase| !is_idle_seed(phrase)).collect_vec();
        if shown.is_empty() {
            writeln!(f, "nothing proposed a labelled phrase")?;
        }
        for PhraseHistory { start, end, label, text, kept, steps, value } in shown {
            let fate = if *kept { "" } else { ", not kept" };
            writeln!(f, "{} {start}..{end}{fate}", one_line(&format!("[{text}]({label})")))?;
            for step in steps {
                writeln!(f, "  {step}")?;
            }
            if let Some(value) = value {
                writeln!(f, "  its value is {}", one_line(&value.to_string()))?;
            }
        }
        for answer in &self.why {
            write!(f, "\n{answer}")?;
        }
        if id.is_some() {
            writeln!(f)?;
        }
        Ok(())
    }
}

/// A model may seed every capitalised word, for its later rules. Most such seeds tell nothing.
fn is_idle_seed(phrase: &PhraseHistory) -> bool {
    let [first, last] = &phrase.steps[..] else { return false };
    let is_models = first.rule.as_ref().is_some_and(|rule| rule.file.starts_with("<model "));
    is_models && last.action == PhraseAction::Cleared
}

impl fmt::Display for PhraseEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ids: String = self.links.iter().map(|link| format!(" #{}", link.id())).collect();
        let phrase = one_line(&format!("[{}]({}{ids})", self.text, self.label));
        let by = match (&self.rule, self.confidence) {
            (Some(rule), _) => match &self.example {
                Some(example) => format!("{rule}\n      the nearest example is {example:?}"),
                None => format!("{rule}\n      {}", rule.rule),
            },
            (None, Some(confidence)) => format!("the tagger, with confidence {confidence:.2}"),
            (None, None) => "the input".into(),
        };
        match self.action {
            PhraseAction::Proposed => write!(f, "proposed as {phrase} by {by}"),
            PhraseAction::Changed => write!(f, "changed to {phrase} by {by}"),
            PhraseAction::Nested => write!(f, "nested in {phrase} by {by}"),
            PhraseAction::Named => write!(f, "made a part of {phrase} by {by}"),
            PhraseAction::Replaced => write!(f, "replaced with {phrase} by {by}"),
            PhraseAction::Dropped => write!(f, "dropped by {by}"),
            PhraseAction::Cleared => f.write_str("cleared, since its label was still NONE"),
        }
    }
}

impl fmt::Display for WhyNot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "why {:?}", self.text)?;
        if let Some((start, end)) = self.start.zip(self.end) {
            write!(f, " {start}..{end}")?;
        }
        writeln!(f)?;
        if !self.tokens.is_empty() {
            writeln!(
                f,
                "  tokens: {}",
                self.tokens.iter().map(|token| format!("{token:?}")).join(" ")
            )?;
        }
        for reason in &self.reasons {
            writeln!(f, "  {}", one_line(reason))?;
        }
        Ok(())
    }
}
