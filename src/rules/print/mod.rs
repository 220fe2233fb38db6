//! From rules to text.
//!
//! `spell` turns a syntax tree into words, and `format` does the same for a file with its comments.
//! `layout` sets either on the page, so what is printed needs no formatting.

mod format;
mod layout;
mod spell;

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;

use super::syntax::{Clause, Context, Item, Predicate, Rule, Test};
use crate::rules::set::{RuleSet, Step};
use layout::LayoutPiece;
use spell::NamedItems;

pub(crate) use format::format_source;

/// Self-contained text, with includes and list files in place, that loads again to the same rules.
/// It leaves out `expect` forms, and every comment but the one on a rule's first line.
impl fmt::Display for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = self.with_predicates_unshadowed();
        let learned_on = set.learned_on.iter().map(|learned| {
            spell::strings_form("learned-on", [&learned.model, &learned.fingerprint])
        });
        let words = [
            ("def-token-split", &set.token_splits),
            ("def-abbreviation", &set.abbreviations),
            ("def-sentence-opener", &set.sentence_openers),
        ]
        .into_iter()
        .filter(|(_, words)| !words.is_empty())
        .map(|(head, words)| spell::strings_form(head, words));
        let lists = set.lists.iter().map(|(name, list)| spell::list(name, list));
        let sections: [Vec<String>; 3] = [
            (learned_on.map(set_out)).chain(set.steps.iter().map(with_heading)).collect(),
            words.map(set_out).collect(),
            lists.map(set_out).collect(),
        ];

        let mut previous: Option<&str> = None;
        for (index, form) in sections.iter().flat_map(|section| section.iter().enumerate()) {
            if previous
                .is_some_and(|above| index == 0 || above.contains('\n') || form.contains('\n'))
            {
                writeln!(f)?;
            }
            writeln!(f, "{form}")?;
            previous = Some(form);
        }
        Ok(())
    }
}

impl RuleSet {
    /// Once all files are one, a list would capture the uses of a predicate of its name in the
    /// others. This renames such lists.
    fn with_predicates_unshadowed(&self) -> Cow<'_, Self> {
        let namesakes =
            self.lists.keys().filter_map(|name| Some((name, Predicate::from_spelling(name)?)));
        let mut set = Cow::Borrowed(self);
        for (name, predicate) in namesakes {
            let is_used =
                self.first_with(|test| *test.core() == Test::Predicate(predicate)).is_some();
            let Self { steps, lists, .. } = set.to_mut();
            if is_used && let Some(list) = lists.remove(name) {
                let mut new_name = format!("{name}-list");
                while lists.contains_key(&new_name) {
                    new_name += "-2";
                }
                for step in steps {
                    step.rule.visit_list_names_mut(&mut |used| {
                        if used == name {
                            used.clone_from(&new_name);
                        }
                    });
                }
                lists.insert(new_name, list);
            }
        }
        set
    }
}

/// `(expect "…")` for marked text.
pub(crate) fn expectation_form(marked: &str) -> String {
    set_out(spell::strings_form("expect", [&marked.to_owned()]))
}

fn with_heading(step: &Step) -> String {
    match step.heading.as_deref().and_then(spell::comment) {
        Some(heading) => format!(";;{heading}\n{step}"),
        None => step.to_string(),
    }
}

fn set_out(form: Vec<LayoutPiece<'_>>) -> String {
    layout::form(form, None)
}

/// The rule's form, with its name, support and remark, and no final line break.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let remark = self.remark.as_deref().and_then(spell::comment);
        let words =
            spell::rule(&self.rule, NamedItems::WrittenOut, self.name.as_deref(), self.support);
        f.write_str(&layout::form(words, remark.as_deref()))
    }
}

/// The rule as a file has it, with no final line break.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&set_out(spell::rule(self, NamedItems::WrittenOut, None, None)))
    }
}

impl Rule {
    /// The rule with its named items by name, so that it loads only beside their definitions.
    pub(crate) fn as_written(&self) -> String {
        set_out(spell::rule(self, NamedItems::ByName, None, None))
    }

    /// The same with no line breaks but those in its strings, however long it is.
    pub(crate) fn one_line(&self) -> String {
        layout::flat(&[LayoutPiece::Group(spell::rule(self, NamedItems::ByName, None, None))])
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&layout::flat(&spell::item(self)))
    }
}

impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&layout::flat(&spell::context(self)))
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} {}", self.locus.spelling(), self.test))
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&layout::flat(&spell::test(self)))
    }
}
