//! An explanation, for a terminal and as JSON.

use std::fmt;

use itertools::Itertools;
use serde::{Serialize, Serializer};

use crate::analysis::{
    Explanation, PhraseAction, PhraseEvent, PhraseHistory, Reason, RuleSource, WhyNot, one_line,
};
use crate::text::Entity;

impl Explanation {
    /// What `phraser explain --json` prints for one document.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an explanation holds only strings and numbers")
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(is_english) = self.is_english {
            let language = if is_english { "English" } else { "text that is not all English" };
            writeln!(f, "model: {}, for {language}", one_line(&self.model))?;
        }
        let shown = self.phrases.iter().filter(|phrase| !is_idle_seed(phrase)).collect_vec();
        if shown.is_empty() {
            writeln!(f, "nothing proposed a labelled phrase")?;
        }
        for PhraseHistory { start, end, label, text, kept, steps } in shown {
            let fate = if *kept { "" } else { ", not kept" };
            writeln!(f, "{} {start}..{end}{fate}", one_line(&format!("[{text}]({label})")))?;
            for step in steps {
                writeln!(f, "  {step}")?;
            }
        }
        for answer in &self.why {
            write!(f, "\n{answer}")?;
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

impl fmt::Display for RuleSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", one_line(&self.file), self.line)?;
        if let Some(name) = &self.name {
            write!(f, " ({})", one_line(name))?;
        }
        Ok(())
    }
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
            writeln!(f, "  {}", one_line(&reason.to_string()))?;
        }
        Ok(())
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotInText => f.write_str("the text does not have these words"),
            Self::PartOfToken { whole } => {
                write!(
                    f,
                    "it is only part of {whole:?}, and a phrase is made of whole tokens; def-token-split cuts one"
                )
            }
            Self::Tagged(entity) => write!(f, "it is tagged, as {}", marked(entity)),
            Self::Part(entity, rule) => {
                write!(f, "the rule at {rule} made it a part, as {}", marked(entity))
            }
            Self::Overlaps(entity) => {
                write!(f, "it overlaps {}, and phrases cannot overlap", marked(entity))
            }
            Self::EndedByRule(entity, rule) => {
                write!(f, "it was in {} until the rule at {rule}", marked(entity))
            }
            Self::NeverLabelled(entity) => {
                write!(f, "it was in {}, which no rule gave a label", marked(entity))
            }
            Self::NothingProposed => f.write_str(
                "nothing proposed a phrase here, and a def-phraser only changes phrases; \
                 a def-name, def-pattern or def-seed makes one",
            ),
            Self::InsideLongerPhrase(rule) => write!(
                f,
                "the rule at {rule} matched inside a longer phrase; \
                 `force` after its label would break that one"
            ),
            Self::CrossesSentences => f.write_str(
                "a sentence ends inside it; def-abbreviation declares a full stop that ends none",
            ),
            Self::Posteriors { no_name, chance, label, is_auxiliary } => {
                write!(f, "the tagger gives {no_name:.2} to no name, ")?;
                write!(f, "and {chance:.2} to exactly these words as {label}")?;
                if *is_auxiliary {
                    f.write_str(", a label that this model never gives out")?;
                }
                Ok(())
            }
            Self::DiffersInCase(rule) => write!(
                f,
                "the name at {rule} differs in case; `any-case` after its label would match"
            ),
            Self::DiffersFromTerm(rule, near) => write!(
                f,
                "the table at {rule} has {:?}, which differs only in {}; `{}` would match",
                near.name,
                near.differences.join(" and "),
                near.options.join("` with `")
            ),
            Self::NoTerm(rule) => write!(f, "the table at {rule} has no name like it"),
            Self::NothingToLink(rule) => write!(
                f,
                "the table at {rule} has it, but `link-only` needs a phrase here with the row's label"
            ),
            Self::ClauseFails(rule, clause) => {
                write!(f, "the rule at {rule} did not fire: `{clause}` fails")
            }
            Self::ItemFails { rule, item, inside, matched, next } => {
                write!(f, "the pattern at {rule} did not match: `{item}`")?;
                if let Some(outer) = inside {
                    write!(f, ", in `{outer}`,")?;
                }
                match next {
                    Some(token) => write!(f, " fails at {token:?}")?,
                    None => f.write_str(" fails at the end of the sentence")?,
                }
                if !matched.is_empty() {
                    write!(f, ", after {matched:?}")?;
                }
                Ok(())
            }
            Self::NearestExample(rule, Some(example)) => {
                write!(f, "among the examples at {rule}, it is nearest to {example:?}")
            }
            Self::NearestExample(rule, None) => {
                write!(f, "it is like none of the examples at {rule}")
            }
            Self::OtherBounds(rule, words) => {
                write!(f, "the pattern at {rule} matches {words:?} from here")
            }
            Self::LabelDiffers { rule, wanted, had } => write!(
                f,
                "the rule at {rule} did not fire: \
                 it wants the label {}, and the phrase had {had}",
                wanted.iter().map(|label| label.as_str()).collect::<Vec<_>>().join(" or ")
            ),
        }
    }
}

impl Serialize for Reason {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

fn marked(entity: &Entity) -> String {
    format!("[{}]({})", entity.text(), entity.label())
}
