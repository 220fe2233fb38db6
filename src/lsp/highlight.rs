//! Semantic tokens: which colour each word gets.

use super::project::Project;
use super::text::Position;
use crate::rules::{Entry, Kind, Role, Thing, Word};

/// Names that every editor has colours for.
pub(super) const TYPES: [&str; 10] = [
    "keyword",
    "property",
    "function",
    "macro",
    "variable",
    "type",
    "enumMember",
    "string",
    "number",
    "comment",
];
pub(super) const MODIFIERS: [&str; 1] = ["definition"];

/// Five numbers for each token of the first file: the lines and the code units since the last one
/// started, its length, its type and its modifiers.
pub(super) fn tokens(project: &Project) -> Vec<usize> {
    let file = &project.files[0];
    let seen =
        project.seen_from(0).into_iter().flat_map(|index| &project.files[index].outline.words);
    let lists: hashbrown::HashSet<&str> = seen
        .filter(|word| word.role == Role::Definition(Thing::List))
        .map(|word| word.name.as_str())
        .collect();
    let mut numbers = Vec::new();
    let mut last = Position::default();
    for word in &file.outline.words {
        let name = type_of(word, lists.contains(word.name.as_str()));
        let Some(kind) = TYPES.iter().position(|&each| Some(each) == name) else { continue };
        let modifiers =
            usize::from(matches!(word.role, Role::Definition(Thing::List | Thing::Item)));
        let mut span = word.span.clone();
        if word.role == Role::Use(Thing::List) && file.text.source[span.end..].starts_with('?') {
            span.end += 1;
        } else if matches!(word.role, Role::Include | Role::DataFile) {
            span = span.start - 1
                ..span.end + usize::from(file.text.source[span.end..].starts_with('"'));
        }
        // Not every editor takes a token of several lines.
        let mut start = span.start;
        for piece in file.text.source[span].split('\n') {
            let here = file.text.position(start);
            start += piece.len() + 1;
            if piece.is_empty() {
                continue;
            }
            let shift = here.character - if here.line == last.line { last.character } else { 0 };
            numbers.extend([
                here.line - last.line,
                shift,
                piece.encode_utf16().count(),
                kind,
                modifiers,
            ]);
            last = here;
        }
    }
    numbers
}

fn type_of(word: &Word, names_a_list: bool) -> Option<&'static str> {
    Some(match word.role {
        Role::Keyword(entry) => match entry.kind {
            Kind::Form | Kind::Action | Kind::Item | Kind::Context => "keyword",
            Kind::Header | Kind::Clause | Kind::Option(_) => "property",
            Kind::Test | Kind::Predicate => "function",
            Kind::Bounds | Kind::Fold => "enumMember",
        },
        Role::Use(Thing::List) if !names_a_list && Entry::of_predicate(&word.name).is_some() => {
            "macro"
        }
        Role::Definition(Thing::Label) | Role::Use(Thing::Label) => "type",
        Role::Definition(_) | Role::Use(_) => "variable",
        Role::Tag => "enumMember",
        Role::Include | Role::DataFile | Role::String => "string",
        Role::Number => "number",
        Role::Comment => "comment",
        Role::Other => return None,
    })
}
