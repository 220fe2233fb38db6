//! Renames a list, an item or a label in every file that has it, unless the rules would change their meaning.

use std::sync::Arc;

use itertools::Itertools;

use super::project::{File, Project, Symbol};
use crate::rules::{Entry, Location, Outline, RuleSet, Thing, Word, is_symbol};
use crate::text::Label;

/// Why it cannot be done.
type Refusal = String;

/// Refuses a `symbol` that is not the user's own. `model_labels` are those that the model gives.
pub(super) fn check_old(
    project: &Project,
    symbol: Symbol<'_>,
    model_labels: &[String],
) -> Result<(), Refusal> {
    let name = symbol.name;
    if symbol.thing == Thing::Label && is_taken(name, model_labels) {
        return Err(format!(
            "the label `{name}` belongs to the model or to the language, and keeps its name"
        ));
    }
    match project.occurrences(symbol).iter().find(|(file, _)| file.is_built_in()) {
        Some((file, _)) => Err(format!("`{name}` is in {}, which cannot be changed", file.name())),
        None => Ok(()),
    }
}

fn is_taken(label: &str, model_labels: &[String]) -> bool {
    label == Label::NONE.as_str() || model_labels.iter().any(|given| given == label)
}

/// The words to replace with `new`, by file. `project` has the first file's neighbours.
pub(super) fn rename<'a>(
    project: &'a Project,
    symbol: Symbol<'a>,
    new: &str,
    model_labels: &[String],
) -> Result<Vec<(&'a File, Vec<&'a Word>)>, Refusal> {
    check_old(project, symbol, model_labels)?;
    if new == symbol.name {
        return Ok(Vec::new());
    }
    check_new(project, symbol, new, model_labels)?;
    let dependants = project.dependants(symbol.home.unwrap_or(0)).collect_vec();
    for file in dependants
        .iter()
        .flat_map(|&index| project.seen_from(index))
        .map(|index| &project.files[index])
    {
        if file.outline.has_slips && file.text.source.contains(symbol.name) {
            return Err(format!("mend the quotes and parentheses of {} first", file.name()));
        }
    }
    let mut edits = Vec::new();
    let mut renamed = (*project.unsaved).clone();
    for (_, words) in &project.occurrences(symbol).into_iter().chunk_by(|(file, _)| &file.identity)
    {
        let (files, words): (Vec<&File>, Vec<&Word>) = words.unzip();
        let text = replaced(files[0], &words, new);
        let roles = |outline: &Outline| outline.words.iter().map(|word| word.role).collect_vec();
        if roles(&Outline::of(&text)) != roles(&files[0].outline) {
            return Err(format!("`{new}` would be read as a keyword in {}", files[0].name()));
        }
        renamed.insert(files[0].identity.clone(), text.into());
        edits.push((files[0], words));
    }
    if symbol.thing == Thing::Label {
        let renamed = Arc::new(renamed);
        for index in dependants {
            let Location::Disk(path) = &project.files[index].location else { continue };
            let steps =
                RuleSet::from_unsaved(path, &renamed).map(|set| set.steps).unwrap_or_default();
            let mut given =
                steps.iter().flat_map(|step| step.rule.gives().chain(step.rule.roles()));
            if given.any(|label| label.as_str() == symbol.name) {
                let name = symbol.name;
                return Err(format!(
                    "`{name}` is also in a table or a regular expression; change it there first"
                ));
            }
        }
    }
    Ok(edits)
}

fn check_new(
    project: &Project,
    symbol: Symbol<'_>,
    new: &str,
    model_labels: &[String],
) -> Result<(), Refusal> {
    let thing = symbol.thing;
    if !is_symbol(new) || new.ends_with('?') || new.contains(['[', ']', '\\']) {
        return Err(
            "a name is one word, with no quotes, brackets, backslash or question mark".into()
        );
    }
    if thing == Thing::List && Entry::of_predicate(new).is_some() {
        return Err(format!("`{new}?` is a built-in predicate, which the list would hide"));
    }
    if thing != Thing::List && Entry::all().iter().any(|entry| entry.word == new) {
        return Err(format!("`{new}` is a keyword"));
    }
    let is_in_use = match symbol.home {
        Some(home) => {
            project.dependants(home).any(|index| project.home(index, thing, new).is_some())
        }
        None => {
            is_taken(new, model_labels)
                || !project.definitions(Symbol { name: new, ..symbol }).is_empty()
        }
    };
    if is_in_use { Err(format!("the name `{new}` is already in use")) } else { Ok(()) }
}

fn replaced(file: &File, words: &[&Word], new: &str) -> String {
    let mut text = String::new();
    let mut passed = 0;
    for word in words {
        text += &file.text.source[passed..word.span.start];
        text += new;
        passed = word.span.end;
    }
    text + &file.text.source[passed..]
}
