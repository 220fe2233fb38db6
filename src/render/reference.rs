//! The rule language on one screen, and one word of it at length.

use itertools::Itertools;

use crate::rules::{Entry, Kind};

const WIDTH: usize = 100;
/// The width of the titles.
const MARGIN: usize = 13;

pub(crate) fn language_summary() -> String {
    let mut screen = String::new();
    let forms = || Entry::all().iter().filter(|entry| entry.kind == Kind::Form);
    let column = forms().map(|form| form.usage.chars().count()).max().unwrap_or(0);
    for Entry { usage, meaning, .. } in forms() {
        let gist = meaning.split(". ").next().unwrap_or(meaning).trim_end_matches('.');
        screen += &format!("{usage:column$}  {gist}\n");
    }
    screen.push('\n');
    let kinds = Entry::all().iter().map(|entry| entry.kind).dedup();
    for kind in kinds.clone() {
        let (title, opening): (&str, &[&str]) = match kind {
            Kind::Form | Kind::Option(_) => continue,
            Kind::Header => ("any rule", &[]),
            Kind::Clause => ("CLAUSE", &["CONTEXT"]),
            Kind::Test => ("TEST", &[]),
            Kind::Predicate => ("predicates", &[]),
            Kind::Action => ("ACTION", &[]),
            Kind::Bounds => ("BOUNDS", &[]),
            Kind::Item => ("ITEM", &["\"…\"", "LIST?", "NAME", "(TEST…)"]),
            Kind::Context => ("CONTEXT", &[]),
            Kind::Fold => ("FOLD", &[]),
        };
        let entries = Entry::all().iter().filter(|entry| entry.kind == kind);
        screen +=
            &paragraph(title, opening.iter().copied().chain(entries.map(|entry| entry.usage)));
    }
    screen += "\nOptions of\n";
    let options_of = |owner: &&str| {
        let options = Entry::all().iter().filter(|entry| entry.kind.is_option_of(owner));
        options.map(|entry| entry.usage).collect_vec()
    };
    for (options, mut owners) in &kinds.flat_map(Kind::owners).unique().chunk_by(options_of) {
        screen += &paragraph(&owners.join(", "), options.into_iter());
    }
    screen
}

/// As many `usages` to a line as fit.
fn paragraph<'a>(title: &str, usages: impl Iterator<Item = &'a str>) -> String {
    let mut lines = String::new();
    let mut line = format!("{title:0$}", MARGIN - 2);
    for usage in usages {
        if line.chars().count() + 2 + usage.chars().count() > WIDTH {
            lines += &format!("{line}\n");
            line = " ".repeat(MARGIN - 2);
        }
        line += &format!("  {usage}");
    }
    format!("{lines}{line}\n")
}

/// It reads well both as it is and as Markdown.
pub(crate) fn entry_text(entry: &Entry) -> String {
    let Entry { usage, meaning, example, .. } = entry;
    format!("    {usage}\n\n{meaning}\n\n    {example}\n")
}
