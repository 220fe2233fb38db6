//! What a change of rules does, for a terminal.

use std::fmt;

use super::evaluation::percent;
use crate::explain::RuleSource;
use crate::reports::{Diff, Difference, Effect, Tally};
use crate::text::one_line;

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fixed => "fixed",
            Self::Broke => "broke",
            Self::StillWrong => "still wrong",
            Self::Changed => "changed",
        })
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = one_line(self.id.as_deref().unwrap_or("text"));
        let [left, right] = &self.context;
        let link = if self.effect == Effect::StillWrong { "after" } else { "by" };
        writeln!(f, "{id}: {} {link} {}", self.effect, cause_name(self.rule.as_ref()))?;
        writeln!(f, "  - {left}{}{right}", one_line(&self.before))?;
        writeln!(f, "  + {left}{}{right}", one_line(&self.after))
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for change in &self.changes {
            writeln!(f, "{change}")?;
        }
        let has_gold = self.f1.is_some();
        for each in &self.rules {
            writeln!(f, "{}: {}", cause_name(each.rule.as_ref()), counts(&each.tally, has_gold))?;
        }
        write!(f, "in all: {}", counts(&self.total, has_gold))?;
        if let Some([old, new]) = self.f1 {
            writeln!(f, "; F1 {} to {}", percent(old), percent(new))?;
            write!(f, "labels counted: {}", one_line(&self.labels.join(", ")))?;
        }
        writeln!(f)
    }
}

pub(super) fn cause_name(rule: Option<&RuleSource>) -> String {
    rule.map_or("a change in the tokens".into(), RuleSource::to_string)
}

fn counts(tally: &Tally, has_gold: bool) -> String {
    let Tally { fixed, broke, changed, still_wrong } = tally;
    if *still_wrong > 0 {
        format!("changed {changed}, fixed {fixed}, broke {broke}, still wrong {still_wrong}")
    } else if has_gold {
        format!("changed {changed}, fixed {fixed}, broke {broke}")
    } else {
        format!("changed {changed}")
    }
}
