//! Suggestions as the text of a rule file, with their effects in comments.

use std::fmt;

use itertools::Itertools;

use crate::reports::{Advice, Difference, Suggestion, Suggestions, Tally};
use crate::text::one_line;

impl fmt::Display for Suggestions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut whole = String::new();
        for Advice { text, label, suggestions } in &self.0 {
            let phrase = one_line(&format!("[{text}]({label})"));
            let verdict = if suggestions.is_empty() {
                "no single rule was found"
            } else {
                "take one of these"
            };
            whole +=
                &format!(";;; For {phrase}, {verdict}.\n\n{}\n", suggestions.iter().join("\n"));
        }
        writeln!(f, "{}", whole.trim_end())
    }
}

impl fmt::Display for Suggestion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { changed, fixed, broke, still_wrong } = self.others;
        if changed == 0 {
            writeln!(f, "; changes nothing else")?;
        } else {
            write!(f, "; also changes {changed}: fixes {fixed}, breaks {broke}")?;
            if still_wrong > 0 {
                write!(f, ", leaves {still_wrong} wrong")?;
            }
            writeln!(f)?;
        }
        for Difference { effect, context: [left, right], after, .. } in &self.changes {
            writeln!(f, ";   {effect}: {left}{}{right}", one_line(after))?;
        }
        writeln!(f, "{}", self.rule)?;
        if let Some(expect) = &self.expect {
            writeln!(f, "{expect}")?;
        }
        Ok(())
    }
}
