//! What each word of the language means. The table is `grammar/reference.txt`.

use std::sync::LazyLock;

use crate::rules::syntax::Predicate;

/// Where a word may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Form,
    /// Straight after a rule's first word.
    Header,
    Clause,
    Test,
    Predicate,
    Action,
    Bounds,
    Item,
    Context,
    /// Of the words in this string, which has spaces between them.
    Option(&'static str),
    Fold,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) word: &'static str,
    pub(crate) kind: Kind,
    pub(crate) usage: &'static str,
    pub(crate) meaning: &'static str,
    pub(crate) example: &'static str,
}

/// The row that stands for the predicates of all scripts.
const ANY_SCRIPT: &str = "latin?";

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Vec::new();
    let mut kind = Kind::Form;
    let lines = include_str!("../../grammar/reference.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with(';')) {
        if let Some(heading) = line.strip_prefix("# ") {
            kind = Kind::of_heading(heading);
            continue;
        }
        let mut cells = line.splitn(3, " | ");
        let [usage, meaning, example] = [(); 3].map(|()| cells.next().unwrap_or_default());
        let word = usage.trim_start_matches('(').split(' ').next().unwrap_or_default();
        entries.push(Entry { word, kind, usage, meaning, example });
    }
    entries
});

impl Kind {
    fn of_heading(heading: &'static str) -> Self {
        match heading {
            "form" => Self::Form,
            "header" => Self::Header,
            "clause" => Self::Clause,
            "test" => Self::Test,
            "predicate" => Self::Predicate,
            "action" => Self::Action,
            "bounds" => Self::Bounds,
            "item" => Self::Item,
            "context" => Self::Context,
            "fold" => Self::Fold,
            _ => Self::Option(heading.strip_prefix("option ").expect("the tests read the table")),
        }
    }

    /// The words that take an option of this kind.
    pub(crate) fn owners(self) -> impl Iterator<Item = &'static str> {
        let owners = if let Self::Option(owners) = self { owners } else { "" };
        owners.split_whitespace()
    }

    pub(crate) fn is_option_of(self, owner: &str) -> bool {
        self.owners().any(|each| each == owner)
    }
}

impl Entry {
    /// In the table's order.
    pub(crate) fn all() -> &'static [Self] {
        &ENTRIES
    }

    /// The entry of the predicate that `name` spells, without its question mark.
    pub(crate) fn of_predicate(name: &str) -> Option<&'static Self> {
        let word = match Predicate::from_spelling(name)? {
            Predicate::Script(_) => ANY_SCRIPT.to_owned(),
            _ => format!("{name}?"),
        };
        Self::all().iter().find(|entry| entry.word == word)
    }

    /// What its usage shows after the word, as in `LABEL` and `ITEM…`.
    pub(crate) fn placeholders(&self) -> impl Iterator<Item = &'static str> {
        self.usage.trim_end_matches(')').split(' ').skip(1)
    }
}
