//! What a word means, in Markdown. A user's text is only ever in an indented block, where nothing is markup.

use itertools::Itertools;

use super::project::{File, Project};
use crate::error::counted;
use crate::render::entry_text;
use crate::rules::{Entry, Role, Thing, Word};
use crate::text::Label;

/// Of a definition, and of the rules that give a label.
const MAX_LINES: usize = 10;
const MAX_LINE_CHARS: usize = 120;

/// `model_labels` are those that the model gives.
pub(super) fn hover(project: &Project, word: &Word, model_labels: &[String]) -> Option<String> {
    if let Role::Keyword(entry) = word.role {
        return Some(entry_text(entry));
    }
    let Some(symbol) = project.symbol(word) else {
        return Entry::of_predicate(&word.name)
            .filter(|_| word.thing() == Some(Thing::List))
            .map(entry_text);
    };
    let definitions = project.definitions(symbol);
    if symbol.thing != Thing::Label {
        let (file, name) = definitions.first()?;
        return Some(definition_text(file, name));
    }
    let mut text = String::from("A label.");
    if word.name == Label::NONE.as_str() {
        text += " It marks a candidate, which is removed unless a rule gives it another.";
    } else if model_labels.contains(&word.name) {
        text += " The model gives it.";
    }
    let places = definitions.iter().map(|(file, word)| place(file, word)).dedup().collect_vec();
    if !places.is_empty() {
        text += &format!(" It is given in {}:\n\n", counted(places.len(), "place"));
        text += &block(places.iter().map(String::as_str));
    }
    Some(text)
}

/// The place and the text of the form that defines `name`.
fn definition_text(file: &File, name: &Word) -> String {
    let form =
        file.outline.form_at(name.span.start).map_or("", |form| &file.text.source[form.clone()]);
    let comment = format!("; {}", place(file, name));
    block([comment.as_str()].into_iter().chain(form.lines()))
}

fn place(file: &File, word: &Word) -> String {
    let name = file.name().replace(char::is_control, " ");
    format!("{name}:{}", file.text.position(word.span.start).line + 1)
}

fn block<'a>(mut lines: impl Iterator<Item = &'a str>) -> String {
    let mut text = String::new();
    for line in lines.by_ref().take(MAX_LINES) {
        let start: String = line.chars().take(MAX_LINE_CHARS).collect();
        text += &format!("    {start}{}\n", if start.len() < line.len() { "…" } else { "" });
    }
    if lines.next().is_some() {
        text += "    …\n";
    }
    text
}
